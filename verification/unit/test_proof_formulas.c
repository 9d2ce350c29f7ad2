/* Near misses for the side conditions of the proofs of formulas. */
#include "proof_fixture.h"

static const NearMisses FORMULAS[] = {
    {"param k = 1; state x = 1; x' = -x", "for k in @; check k/k == 1", {"(0, 1]", "[0, 1]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check sqrt(k) - sqrt(k) == 0 and 0*log(k + 1) == 0",
     {"[0, 1]", "[-1e-400, 1]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check sqrt(k^2) == k",
     {"[0, 1]", "[-1e-30, 1]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check log(k^2) == 2*log(k) and exp(log(k)) == k",
     {"(0, 1]", "[0, 1]", "[-2, -1]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check (k^2)^1.5 == k^3",
     {"[0, 1]", "[-1, 1]"}},
    {"param k = 1; state x = 1; x' = -x", "for k in @; check k^(1/3) >= 0", {"[0, 1]", "[-1, 1]"}},
    {"param k = 1; state x = 1; x' = -x", "for k in @; check 0^k == 0", {"(0, 1]", "[0, 1]"}},
    {"param k = 1, j = 1; state x = 1; x' = -x",
     "for k in @, j in @; check sqrt(k*j) == sqrt(k)*sqrt(j)",
     {"[0, 1]", "[-1, 0]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check sin(k) > 0",
     {"(0, 3.14159]", "[0, 3]", "(0, pi]", "(0, 3.1416]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check exp(k) > 1 + k",
     {"(0, inf)", "[0, inf)"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check tan(k)*cos(k) == sin(k)",
     {"{1}", "[1, 2]"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in @; check (k > 0) + (k < 0) == 1",
     {"(0, 1]", "[-1, 1]"}},
    /* A comparison with an undefined side has no value, in a box too. */
    {"param k = 1; state x = 1; x' = -x",
     "for k in [@, 2]; check (acosh(k) > 0.5) + 1 > 0",
     {"1.1", "0.9"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in [@, 2]; check if(acosh(k) > 0.5, 1, 2) > 0",
     {"1.1", "0.9"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in [@, 2]; check (acosh(k) > 0.5 or k < 0) + 1 > 0",
     {"1.1", "0.9"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in [0.1, @]; check k - floor(k) < 0.9 + asin(0.01)",
     {"0.8", "1.1"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in [1, @); check atan(k) < 1.570796326794",
     {"1e9", "inf"}},
};

START_TEST(a_formula_must_be_defined)
{
    assert_near_misses(&FORMULAS[_i]);
}
END_TEST

static const NearMisses HYPOTHESES[] = {
    {"param k = 1; state x = 1; x' = -x",
     "for k in [-1, 1]; given k @ 0; check k^2 > 0",
     {"!=", ">="}},
    {"param k = 1, j = 1; state x = 1; x' = -x",
     "for k in [-1, 1], j in [-1, 1]; given @; check k > 0",
     {"k*j > 0 and j >= 0", "k*j > 0", "k*j >= 0 and j >= 0"}},
    {"param k = 1; state x = 1; x' = -x",
     "for k in [-1, 1]; given @; check k > 0",
     {"log(k) < 1", "k < 0 or log(k) < 1", "if(k > 0, log(k), 0) < 1"}},
    {"param k = 1, q = @; state x = 1; x' = -x",
     "for k in [0, 1]; given q > 0.5; check k > 0",
     {"k", "1/k"}},
    {"param k = 1, j = 1; state x = 1; x' = -x",
     "for k in [0, 1], j in @; check j < k or k == 0",
     {"[0, k)", "[0, k]"}},
    /* A box that fails on the way to a proof of one case of a list excuses no other case. */
    {"param k = 1, j = 1; state x = 1; x' = -abs(k)*j*x - j*x; point O = (0)",
     "for k in [-1, 1], j in {1, @}; check stable(O) or k > 0.5",
     {"2", "-2"}},
};

START_TEST(hypotheses_and_lists_leave_no_case_out)
{
    assert_near_misses(&HYPOTHESES[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_formula_must_be_defined, 0, POP_COUNT(FORMULAS));
    tcase_add_loop_test(tests, hypotheses_and_lists_leave_no_case_out, 0, POP_COUNT(HYPOTHESES));
}
