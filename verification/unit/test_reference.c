/* The reference solver against closed forms: it is accurate, and its estimate bounds its error. */
#include "model_fixture.h"

enum { SAMPLES = 23, MOST_STATES = 2 };

static long double fast_decay(long double t)
{
    return expl(-13 * t);
}

static long double logistic(long double t)
{
    return 1 / (1 + 99 * expl(-t));
}

static long double near_blow_up(long double t)
{
    return 1 / (1 - t);
}

static long double two_speeds(long double t)
{
    return expl(-t) + expl(-1e6L * t);
}

static long double lockdown(long double t)
{
    return expl(t < 1 ? t : 3 - 2 * t);
}

static long double saturation(long double t)
{
    return t < logl(10) ? expl(t) / 10 : 1 + t - logl(10);
}

static long double staircase(long double t)
{
    return floorl(t) * (floorl(t) - 1) / 2 + floorl(t) * (t - floorl(t));
}

static long double pulse(long double t)
{
    return 1 + sqrtl(acosl(-1)) / 200 * (1 + erfl(100 * (t - 30)));
}

static long double culling(long double t)
{
    return expl(fmodl(t, logl(2)));
}

static long double close_events(long double t)
{
    return t < 1 ? t : 1 + 2e-6L + 6 * (t - 1 - 1e-6L);
}

static long double extinction(long double t)
{
    return t < 2 ? (1 - t / 2) * (1 - t / 2) : 0;
}

static long double recovery(long double t)
{
    return expl(10 * t * (t - 10));
}

/* The first state is compared. It must be good to a millionth of its size, or of `scale`. */
static const struct {
    const char *model;
    long double (*exact)(long double);
    double until, scale;
} PROBLEMS[] = {
    {"state x = 1\nx' = -13*x", fast_decay, 5, 0},
    {"state x = 0.01\nx' = x*(1 - x)", logistic, 30, 0},
    {"state x = 1\nx' = x^2", near_blow_up, 0.999, 0},
    {"state x = 1, y = 0\nx' = y\ny' = -x", cosl, 100, 1},
    {"state x = 1\nx' = -1e7*(x - cos(t)) - sin(t)", cosl, 10, 1},
    {"state x = 2, y = 1\nx' = -1e6*(x - y) - y\ny' = -y", two_speeds, 20, 0},
    {"state x = 1\nx' = if(t < 1, x, -2*x)", lockdown, 3, 0},
    {"state x = 0.1\nx' = min(x, 1)", saturation, 5, 0},
    {"state x = 0\nx' = floor(t)", staircase, 7.5, 1},
    {"state x = 1\nx' = exp(-1e4*(t - 30)^2)", pulse, 100, 0},
    {"state x = 1\nx' = x\nwhen x > 2: x = x/2", culling, 10, 0},
    {"param v = 1\nstate x = 0\nx' = v\nwhen x > 1: v = 2*v\nwhen x > 1.000002: v = 3*v",
     close_events, 3, 0},
    {"state x = 1\nx' = -sqrt(x)", extinction, 4, 1e-3},
    {"state x = 1\nx' = 20*(t - 5)*x", recovery, 10, 0}};

static PopReference *start_reference(const char *model, double until, PopEffort effort)
{
    Fixture fixture =
        open_model(pop_format(test_arena, "model\n%s\nwith until = %.17g\n", model, until));
    return pop_reference_new(test_arena, recipe_of(&fixture, NULL).flow, fixture.one->inputs, until,
                             effort);
}

static void assert_estimate_bounds_error(int problem, PopEffort effort)
{
    double until = PROBLEMS[problem].until;
    PopReference *reference = start_reference(PROBLEMS[problem].model, until, effort);
    for (int k = 1; k <= SAMPLES; k++) {
        double time = fmin(until, until * k / SAMPLES);
        double y[MOST_STATES];
        double errors[MOST_STATES];
        ck_assert_msg(pop_reference_at(reference, time, y, errors), "no value at t = %g", time);
        long double exact = PROBLEMS[problem].exact(time);
        ck_assert_msg(fabsl(y[0] - exact) <= errors[0], "at t = %g, %.17g +- %g is off by %Lg",
                      time, y[0], errors[0], y[0] - exact);
        ck_assert_msg(errors[0] <= 1e-6 * fmaxl(fabsl(exact), PROBLEMS[problem].scale),
                      "at t = %g, %g +- %g is too vague", time, y[0], errors[0]);
    }
}

START_TEST(the_first_estimate_bounds_the_error)
{
    assert_estimate_bounds_error(_i, POP_ESTIMATED);
}
END_TEST

START_TEST(the_careful_estimate_bounds_the_error)
{
    assert_estimate_bounds_error(_i, POP_CAREFUL);
}
END_TEST

/* No explicit method of a dozen stages is stable beyond a step of 3e-5 here. */
START_TEST(a_stiff_problem_takes_fewer_steps_than_an_explicit_method_could)
{
    PopReference *reference =
        start_reference("state x = 1\nx' = -1e7*(x - cos(t)) - sin(t)", 10, POP_QUICK);
    while (pop_reference_advance(reference, 10))
        ck_assert_uint_lt(reference->fine->steps, 30000);
    ASSERT_CLOSE(reference->fine->time, 10, 0);
    ASSERT_CLOSE(reference->fine->y[0], cos(10), 1e-8);
}
END_TEST

START_TEST(a_run_does_not_pass_a_blow_up)
{
    PopReference *reference = start_reference("state x = 1\nx' = x^2", 2, POP_ESTIMATED);
    double x = 0;
    double error = 0;
    ck_assert(!pop_reference_at(reference, 2, &x, &error));
    ASSERT_CLOSE(reference->fine->time, 1, 1e-6);
    ck_assert(pop_reference_solution_ends(reference));
}
END_TEST

/* The solution is exp(-t), but round-off grows as exp(50*t). */
START_TEST(an_unstable_solution_is_not_trusted)
{
    PopReference *reference =
        start_reference("state x = 1\nx' = 50*(x - exp(-t)) - exp(-t)", 2, POP_ESTIMATED);
    double x = 0;
    double error = 0;
    ck_assert(pop_reference_at(reference, 2, &x, &error));
    ASSERT_CLOSE(x, exp(-2), error);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_first_estimate_bounds_the_error, 0, POP_COUNT(PROBLEMS));
    tcase_add_loop_test(tests, the_careful_estimate_bounds_the_error, 0, POP_COUNT(PROBLEMS));
    tcase_add_test(tests, a_stiff_problem_takes_fewer_steps_than_an_explicit_method_could);
    tcase_add_test(tests, a_run_does_not_pass_a_blow_up);
    tcase_add_test(tests, an_unstable_solution_is_not_trusted);
}
