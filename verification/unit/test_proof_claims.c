/* Seeded theorems with a known edge. The prover is asked alone, so no sample can cover for it. */
#include "proof_fixture.h"

enum { SEEDS = 12 };

/* With EDGE as 0 the claim is true, and as anything positive it is false. */
static void assert_sharp(const char *model, const char *claim)
{
    ck_assert_msg(is_proved(FORMAT("param EDGE = 0\n%s", model), claim), "%s\n%s", model, claim);
    ck_assert_msg(!is_proved(FORMAT("param EDGE = 1e-%zu\n%s", 3 + random_below(40), model), claim),
                  "%s\n%s", model, claim);
}

static int some_number(void)
{
    return 1 + (int)random_below(9);
}

START_TEST(euler_is_positive_up_to_its_largest_step)
{
    seed_random(_i);
    int loss = some_number();
    assert_sharp(
        FORMAT("param k = 1\nstate x = %d, y = 0\nx' = -%d*k*x\ny' = %d*k*x - k*y", some_number(),
               loss, some_number()),
        FORMAT(
            "for k in (0, inf), dt in (0, inf)\ngiven %d*k*dt <= 1 + EDGE\ncheck positive(euler)",
            loss));
}
END_TEST

START_TEST(the_orthant_is_kept_unless_a_face_leaks)
{
    seed_random(_i);
    int rate = some_number();
    assert_sharp(FORMAT("param b = 1\nstate S = %d, I = 1\nS' = %d*I - b*S*I/(S + I) - EDGE\nI' = "
                        "b*S*I/(S + I) - %d*I",
                        some_number(), rate, rate + 1),
                 "for b in (0, inf)\ncheck positive()");
    assert_sharp(FORMAT("param b = 1\nstate x = 1\nx' = %d*b*x + EDGE*x^2", rate),
                 "for b in (0, inf)\ncheck positive()");
}
END_TEST

START_TEST(a_total_is_conserved_unless_a_flow_is_lost)
{
    static const char *const schemes[] = {"euler", "rk4", "heun", "ssprk3"};
    seed_random(_i);
    int weight = some_number();
    assert_sharp(
        FORMAT("param b = 1\nstate S = 1, I = 2\nS' = %d*(I - b*S*I)\nI' = b*S*I - (1 + EDGE)*I",
               weight),
        FORMAT("for b in (0, inf), dt in (0, inf)\ncheck conserved(S + %d*I, %s)", weight,
               schemes[_i % 4]));
}
END_TEST

/* The cubic z^3 + a z^2 + b z + p is stable for 0 < p < a b. */
START_TEST(a_flow_is_stable_up_to_its_hopf_point)
{
    seed_random(_i);
    int a = some_number();
    int b = some_number();
    const char *model = FORMAT("param p = 1\nstate x = 1, y = 0, z = 0\nx' = y\ny' = z\nz' = -p*x "
                               "- %d*y - %d*z + x^2\npoint O = (0, 0, 0)",
                               b, a);
    assert_sharp(model, FORMAT("for p in (0, %d + EDGE)\ncheck stable(O)", a * b));
    assert_sharp(model,
                 FORMAT("for p in (%d - EDGE, inf)\ncheck saddle(O) and not stable(O)", a * b));
    ck_assert(!is_proved(model, FORMAT("for p in (0, %d]\ncheck stable(O)", a * b)));
}
END_TEST

/* The eigenvalues are -a +- b i, so Euler's multipliers leave the unit circle at dt = 2a/(a^2 +
 * b^2). */
START_TEST(a_scheme_is_stable_up_to_its_largest_step)
{
    seed_random(_i);
    int a = some_number();
    int b = some_number();
    const char *model = FORMAT(
        "state x = 1, y = 1\nx' = -%d*x - %d*y\ny' = %d*x - %d*y\npoint O = (0, 0)", a, b, b, a);
    assert_sharp(
        model, FORMAT("for dt in (0, %d/%d + EDGE)\ncheck stable(O, euler)", 2 * a, a * a + b * b));
    assert_sharp(
        model,
        FORMAT("for dt in (%d/%d - EDGE, inf)\ncheck source(O, euler) and stable(O, trapezoid)",
               2 * a, a * a + b * b));
}
END_TEST

/* Two equilibria meet at the edge. */
START_TEST(equilibria_are_counted_up_to_a_fold)
{
    seed_random(_i);
    int r = some_number();
    assert_sharp(FORMAT("param h = 1\nstate x = 1\nx' = %d*x - x^2 - h", 2 * r),
                 FORMAT("for h in (0, %d + EDGE)\ncheck equilibria() == 2", r * r));
    assert_sharp(
        FORMAT("state x = 1, y = 1\nx' = x^2 + y^2 - %d + EDGE\ny' = x*y - %d", 2 * r * r, r * r),
        "check equilibria() == 1");
}
END_TEST

START_TEST(a_closed_form_and_an_order_are_exact)
{
    seed_random(_i);
    int k = some_number();
    const char *model = FORMAT(
        "param r = 1\nstate x = 1\nx' = r*x*(1 - x/%d)\nsolution u = (%d/(1 + %d*exp(-(r + "
        "EDGE)*t)))\n"
        "scheme s\nlet f(v) = r*v*(1 - v/%d)\nx[n+1] = x[n] + dt*f(x[n] + (1/2 + EDGE)*dt*f(x[n]))",
        k, k, k + 1, k);
    assert_sharp(model, "for r in (0, inf)\ncheck solves(u)");
    assert_sharp(model, "for r in (0, inf)\ncheck truncation_order(s) == 2");
}
END_TEST

/* With an edge, the right side has a spike of width 1e-8. */
START_TEST(a_box_is_covered_unless_it_has_a_narrow_dip)
{
    seed_random(_i);
    const char *claim = FORMAT("for p in [0, 3], q in [1, 2]\ncheck sin(p*q)^2 + 1/1000 > "
                               "EDGE*1e44*exp(-((p - %.9f)/1e-8)^2)",
                               random_between(0.1, 2.9));
    assert_sharp("param p = 1, q = 1\nstate x = 1\nx' = -x", claim);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, euler_is_positive_up_to_its_largest_step, 0, SEEDS);
    tcase_add_loop_test(tests, the_orthant_is_kept_unless_a_face_leaks, 0, SEEDS);
    tcase_add_loop_test(tests, a_total_is_conserved_unless_a_flow_is_lost, 0, SEEDS);
    tcase_add_loop_test(tests, a_flow_is_stable_up_to_its_hopf_point, 0, SEEDS);
    tcase_add_loop_test(tests, a_scheme_is_stable_up_to_its_largest_step, 0, SEEDS);
    tcase_add_loop_test(tests, equilibria_are_counted_up_to_a_fold, 0, SEEDS);
    tcase_add_loop_test(tests, a_closed_form_and_an_order_are_exact, 0, SEEDS);
    tcase_add_loop_test(tests, a_box_is_covered_unless_it_has_a_narrow_dip, 0, SEEDS / 3);
}
