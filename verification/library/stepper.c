/* Steppers for a -> b at rate 2 and b -> a at rate 1. The total is 1, and a - 1/3 decays at rate 3,
 * so each stepper is known by the factor that it gives that gap. */
#include "suites.h"

#include <math.h>
#include <string.h>

static pop_study *study;

static void open_study(double dt)
{
    study = pop_study_parse("model\nstate a = 1, b = 0\na' = b - 2*a\nb' = 2*a - b\n"
                            "point rest = (1/3, 2/3)\npoint start = (1, 0)\nwith until = 4\n");
    ck_assert_int_eq(pop_study_set(study, "dt", dt), POP_STATUS_OK);
}

/* The Taylor polynomial of exp(-3 dt) of the degree in `data`. */
static int taylor(double t, double dt, const double *y, double *next, void *data)
{
    (void)t;
    double factor = 1;
    for (int degree = *(const int *)data; degree > 0; degree--)
        factor = 1 - 3 * dt * factor / degree;
    double moved = (1 - factor) * (y[0] - (y[0] + y[1]) / 3);
    next[0] = y[0] - moved;
    next[1] = y[1] + moved;
    return 0;
}

static int euler(double t, double dt, const double *y, double *next, void *data)
{
    (void)data;
    return taylor(t, dt, y, next, &(int){1});
}

static int too_slow(double t, double dt, const double *y, double *next, void *data)
{
    return euler(t, 0.9 * dt, y, next, data);
}

static int leaky(double t, double dt, const double *y, double *next, void *data)
{
    int status = euler(t, dt, y, next, data);
    next[1] *= 1 - *(const double *)data;
    return status;
}

static int forgetful(double t, double dt, const double *y, double *next, void *data)
{
    double both[2];
    int status = euler(t, dt, y, both, data);
    next[0] = both[0];
    return status;
}

static int failing(double t, double dt, const double *y, double *next, void *data)
{
    return euler(t, dt, y, next, data) || t > 1;
}

START_TEST(the_order_is_the_degree)
{
    open_study(0.25);
    int degree = _i;
    pop_assert_order(study, taylor, &degree, degree, 0.1);
    const pop_finding *higher = pop_stepper_order(study, taylor, &degree, degree + 1, 0.1);
    ck_assert_int_eq(higher->verdict, POP_VERDICT_REFUTED);
    ck_assert_double_eq_tol(higher->values[0].value, degree, 0.1);
    pop_study_free(study);
}
END_TEST

START_TEST(a_stepper_for_another_model_has_order_zero)
{
    open_study(0.25);
    const pop_finding *found = pop_stepper_order(study, too_slow, NULL, 1, 0.1);
    ck_assert_int_eq(found->verdict, POP_VERDICT_REFUTED);
    ck_assert_double_eq_tol(found->values[0].value, 0, 0.05);
    pop_study_free(study);
}
END_TEST

/* The second state is a million times the smaller, and decays at the rate in `data`. */
static int unequal(double t, double dt, const double *y, double *next, void *data)
{
    (void)t;
    next[0] = y[0] - dt * y[0];
    next[1] = y[1] - dt * *(const double *)data * y[1];
    return 0;
}

static int in_single_precision(double t, double dt, const double *y, double *next, void *data)
{
    int status = euler(t, dt, y, next, data);
    for (size_t i = 0; i < 2; i++)
        next[i] = (float)next[i];
    return status;
}

START_TEST(a_slight_slip_in_a_small_state_is_found)
{
    study = pop_study_parse("model\nstate N = 1e6, p = 1\nN' = -N\np' = -p\n");
    pop_assert_order(study, unequal, &(double){1}, 1, 0.05);
    const pop_finding *found = pop_stepper_order(study, unequal, &(double){1.00001}, 1, 0.05);
    ck_assert_int_eq(found->verdict, POP_VERDICT_REFUTED);
    ck_assert_ptr_nonnull(strstr(found->reason, "move p at"));
    pop_study_free(study);
    open_study(0.1);
    pop_assert_order(study, in_single_precision, NULL, 1, 0.1);
    pop_study_free(study);
}
END_TEST

START_TEST(an_exact_or_failing_stepper_has_no_order)
{
    open_study(0.25);
    ck_assert_int_eq(pop_stepper_order(study, taylor, &(int){30}, 1, 0.1)->verdict,
                     POP_VERDICT_UNDECIDED);
    ck_assert_int_eq(pop_stepper_order(study, failing, NULL, 1, 0.1)->verdict,
                     POP_VERDICT_UNDECIDED);
    pop_study_free(study);
}
END_TEST

/* The first step gives a = 1 - 2 dt. */
START_TEST(euler_is_positive_up_to_a_half)
{
    open_study(0.4);
    pop_assert_positive(study, euler, NULL);
    ck_assert_int_eq(pop_stepper_positive(study, forgetful, NULL)->verdict, POP_VERDICT_REFUTED);
    ck_assert_int_eq(pop_stepper_positive(study, failing, NULL)->verdict, POP_VERDICT_REFUTED);
    ck_assert_int_eq(pop_study_set(study, "dt", 1), POP_STATUS_OK);
    const pop_finding *found = pop_stepper_positive(study, euler, NULL);
    ck_assert_int_eq(found->verdict, POP_VERDICT_REFUTED);
    ck_assert_ptr_nonnull(strstr(found->reason, "a = -1 at step 1"));
    ck_assert_double_eq_tol(found->values[0].value, 0.5, 1e-6);
    pop_study_free(study);
}
END_TEST

START_TEST(a_leak_is_refuted_unless_it_may_be_round_off)
{
    open_study(0.25);
    pop_assert_conserves(study, euler, NULL, "a + b");
    ck_assert_int_eq(pop_stepper_conserves(study, euler, NULL, "a - b")->verdict,
                     POP_VERDICT_REFUTED);
    ck_assert_int_eq(pop_stepper_conserves(study, leaky, &(double){1e-8}, "a + b")->verdict,
                     POP_VERDICT_REFUTED);
    ck_assert_int_eq(pop_stepper_conserves(study, leaky, &(double){1e-13}, "a + b")->verdict,
                     POP_VERDICT_UNDECIDED);
    pop_study_free(study);
}
END_TEST

START_TEST(the_radius_is_that_of_the_factor)
{
    static const struct {
        double dt, radius;
        pop_verdict verdict;
    } cases[] = {{0.5, 0.5, POP_VERDICT_HOLDS},
                 {1, 2, POP_VERDICT_REFUTED},
                 {2.0 / 3, 1, POP_VERDICT_UNDECIDED}};
    open_study(cases[_i].dt);
    const pop_finding *found = pop_stepper_stable(study, euler, NULL, "rest");
    ck_assert_int_eq(found->verdict, cases[_i].verdict);
    ck_assert_double_eq_tol(found->values[0].value, cases[_i].radius, 1e-6);
    ck_assert_int_eq(pop_stepper_stable(study, euler, NULL, "start")->verdict, POP_VERDICT_REFUTED);
    pop_study_free(study);
}
END_TEST

static void assert_not_made(const pop_finding *found, const char *cause)
{
    ck_assert_int_eq(found->verdict, POP_VERDICT_UNDECIDED);
    ck_assert(!found->as_expected);
    ck_assert_msg(strstr(found->reason, cause) && strstr(pop_study_error(study), cause), "%s",
                  found->reason);
}

START_TEST(a_test_that_cannot_be_made_is_undecided)
{
    open_study(0.25);
    assert_not_made(pop_stepper_stable(study, euler, NULL, "absent"), "no point 'absent'");
    assert_not_made(pop_stepper_conserves(study, euler, NULL, "a + c"), "'c'");
    assert_not_made(pop_stepper_positive(study, NULL, NULL), "NULL");
    assert_not_made(pop_stepper_order(study, euler, NULL, 1, 0), "tolerance");
    pop_study_free(study);
    study = pop_study_parse("model\nstate x = 1\nx' = -x(t - 1)\n");
    assert_not_made(pop_stepper_positive(study, euler, NULL), "delay");
    pop_study_free(study);
}
END_TEST

START_TEST(each_assertion_can_fail)
{
    open_study(1);
    if (_i == 0)
        pop_assert_order(study, euler, NULL, 2, 0.1);
    else if (_i == 1)
        pop_assert_positive(study, euler, NULL);
    else if (_i == 2)
        pop_assert_conserves(study, euler, NULL, "a");
    else if (_i == 3)
        pop_assert_stable(study, euler, NULL, "rest");
    else
        pop_assert_claims(study);
}
END_TEST

void add_stepper_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_order_is_the_degree, 1, 5);
    tcase_add_test(tests, a_stepper_for_another_model_has_order_zero);
    tcase_add_test(tests, a_slight_slip_in_a_small_state_is_found);
    tcase_add_test(tests, an_exact_or_failing_stepper_has_no_order);
    tcase_add_test(tests, euler_is_positive_up_to_a_half);
    tcase_add_test(tests, a_leak_is_refuted_unless_it_may_be_round_off);
    tcase_add_loop_test(tests, the_radius_is_that_of_the_factor, 0, 3);
    tcase_add_test(tests, a_test_that_cannot_be_made_is_undecided);
}

void add_failing_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_assertion_can_fail, 0, FAILING_TESTS);
}
