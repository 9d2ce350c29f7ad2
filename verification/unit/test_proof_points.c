/* Near misses for the proofs about points that are given by a condition. */
#include "proof_fixture.h"

#define ROOTS(rate) "param a = 1, b = 1; state x = 1; x' = " rate "; point E where x > 0"
#define SIS                                                                                        \
    "param b = 2; state S = 1, I = 1; S' = 1 - b*S*I - S; I' = b*S*I - I; point E where I > 0"

static const NearMisses COUNTS[] = {
    {SIS,
     "for b in (0, inf); check exists(E) iff @",
     {"b > 1", "b >= 1", "b > 1.0001", "b > 0.9999"}},
    /* Descartes' rule, and the discriminant of a quadratic and of a cubic. */
    {ROOTS("@ + a*x - x^2"),
     "for a in (-inf, inf), b in (0, inf); check equilibria(x > 0) == 1",
     {"b", "0", "b - 1e-9"}},
    {ROOTS("a*x - 1 - x^2"),
     "for a in @; check equilibria(x > 0) == 2",
     {"(2, inf)", "[2, inf)", "(-inf, -2)"}},
    {ROOTS("a*x - 1 - x^2"), "for a in @; check not exists(E)", {"(-inf, 2)", "(-inf, 2]"}},
    {ROOTS("a*x - 2 - x^3"),
     "for a in @; check equilibria(x > 0) == 2",
     {"(3, inf)", "[3, inf)", "(2.999, inf)"}},
    {ROOTS("a*x - b - x^2"),
     "for a, b in (0, inf); check equilibria(x > 0) @",
     {"<= 2", "< 2", "<= 1.999"}},
    /* Three changes of sign promise one root, and no more than that. */
    {ROOTS("1 - a*x + a*x^4 - x^5"),
     "for a in (0, inf); check @",
     {"exists(E)", "equilibria(x > 0) == 1", "equilibria(x > 0) == 3"}},
    /* A bound on the last unknown. */
    {ROOTS("a - x - x^3"),
     "for a in @; check equilibria(0 < x < 1) == 1",
     {"(0, 2)", "(0, 2]", "[0, 2)"}},
    /* At a = 0 every state is at rest. */
    {ROOTS("a*(1 - x)"), "for a in @; check equilibria(x > 0) == 1", {"(0, 1]", "[0, 1]"}},
    {ROOTS("(1 - x)/(x - a)"), "for a in @; check exists(E)", {"[-2, -1]", "[0.5, 2]"}},
};

START_TEST(a_count_must_be_exact)
{
    assert_near_misses(&COUNTS[_i]);
}
END_TEST

static const NearMisses STATEMENTS[] = {
    /* Stability at each says nothing where there is none. */
    {SIS, "for b in @; check stable(E)", {"(1, inf)", "[1, inf)", "(0, inf)"}},
    {SIS, "for b in @; check not stable(E)", {"(0, 1]", "(0, 1.0001]"}},
    {SIS, "for b in @; check E.S == 1/b", {"(1, inf)", "[1, inf)"}},
    {SIS, "for b in (1, inf); check E.I < @", {"1", "0.9999"}},
    /* Of two equilibria, one is stable and the other is not. */
    {ROOTS("a*x - 1 - x^2"),
     "for a in (2, inf); check @",
     {"exists(E)", "stable(E)", "unstable(E)", "E.x > 0"}},
    {ROOTS("3*x - 1 - x^2"),
     "check @",
     {"hyperbolic(E)", "stable(E)", "unstable(E)", "E.x > 0", "abscissa(E) < 9"}},
    /* A premise holds for its own conclusion alone. */
    {SIS,
     "for b in (0, inf); check @",
     {"b > 2 implies E.S < 0.5", "b > 2 or E.S < 0.5", "b > 1 implies E.S < 0.5"}},
    {SIS "; scheme s; S[n+1] = S[n] + dt*(1 - b*S[n]*I[n] - S[n]); I[n+1] = I[n] + dt*(b*S[n]*I[n] "
         "- I[n])*(@)",
     "for b, dt in (0, inf); check equilibria(s) == equilibria()",
     {"1 + I[n]", "1 - 2*I[n]"}},
};

START_TEST(a_statement_must_hold_at_each_equilibrium)
{
    assert_near_misses(&STATEMENTS[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_count_must_be_exact, 0, POP_COUNT(COUNTS));
    tcase_add_loop_test(tests, a_statement_must_hold_at_each_equilibrium, 0, POP_COUNT(STATEMENTS));
}
