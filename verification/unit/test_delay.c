/* The reference solver with each kind of delay, against closed forms. */
#include "model_fixture.h"

#include "analysis/spectrum/delay_crossings.h"
#include "harness/eigenvalue/stability_delay.h"

static double steps_of_one(double t)
{
    double sum = 0;
    for (int k = 0; k <= (int)t + 1; k++)
        sum += pow(k - 1 - t, k) / tgamma(k + 1);
    return sum;
}

static double wave(double t)
{
    return 2 + sin(t);
}

/* Each model but the first has the solution 2 + sin(t), and damps what strays from it. */
#define WAVE "state y = 2\nhistory y = 2 + sin(t)\nlet u(s) = 2 + sin(s)\ny' = cos(t) + u(t) - y + "

static const struct {
    const char *kind, *model;
    double (*solution)(double);
    double until;
} PROBLEMS[] = {
    {"breaking points", "state y = 1\ny' = -y(t - 1)", steps_of_one, 9.5},
    {"constant", WAVE "(y(t - 1) - u(t - 1) + y(t - 2) - u(t - 2))/4", wave, 60},
    {"shorter than a step", WAVE "(y(t - 0.001) - u(t - 0.001))/2", wave, 60},
    {"time-dependent", WAVE "(y(t - 2 - sin(t)/2) - u(t - 2 - sin(t)/2))/2", wave, 60},
    {"vanishing", WAVE "(y(t/2) - u(t/2))/2", wave, 60},
    {"state-dependent", WAVE "(y(t - y/2) - u(t - u(t)/2))/2", wave, 60},
    {"neutral", WAVE "(y'(t - 3) - cos(t - 3))/4", wave, 60},
    {"distributed", WAVE "(integral(s, 0, 2, y(t - s)) - 4 - cos(t - 2) + cos(t))/4", wave, 60},
};

static Fixture open_delayed(const char *lines)
{
    return open_model(pop_format(test_arena, "model\n%s\n", lines));
}

static PopIntegration *solve(const char *model, double until, double tolerance)
{
    Fixture fixture = open_delayed(model);
    PopIntegration *run =
        pop_integration_new(test_arena, recipe_of(&fixture, NULL).flow, fixture.one->inputs,
                            (PopIntegrationSettings){until, tolerance, 1, 1e-290, 0});
    while (pop_integration_advance(run, until))
        ;
    ck_assert_int_eq(run->progress, POP_RUNNING);
    return run;
}

/* A method of order 8 gains six digits for 10^(6/8) = 5.6 times the steps. */
START_TEST(six_more_digits_cost_the_steps_of_the_full_order)
{
    double until = PROBLEMS[_i].until;
    const PopIntegration *loose = solve(PROBLEMS[_i].model, until, 1e-6);
    const PopIntegration *tight = solve(PROBLEMS[_i].model, until, 1e-12);
    ASSERT_CLOSE(loose->y[0], PROBLEMS[_i].solution(until), 1e-5);
    ASSERT_CLOSE(tight->y[0], PROBLEMS[_i].solution(until), 1e-11);
    ck_assert_msg(tight->steps < 6 * loose->steps, "%s: %zu steps, then %zu", PROBLEMS[_i].kind,
                  loose->steps, tight->steps);
}
END_TEST

START_TEST(a_long_run_keeps_a_short_past)
{
    const PopIntegration *run = solve(PROBLEMS[1].model, 2000, 1e-12);
    ASSERT_CLOSE(run->y[0], wave(2000), 1e-11);
    ck_assert_uint_gt(run->steps, 3000);
    ck_assert_uint_lt(pop_dense_past_size(run->past), 100);
}
END_TEST

static const PopDelaySystem *system_of(const char *model)
{
    Fixture fixture = open_delayed(model);
    const PopDelayPlan *plan = pop_delay_plan(fixture.setup->graph, fixture.model, NULL);
    PopDelaySystem system =
        pop_delay_system(test_arena, plan, fixture.one->slots,
                         pop_balls_new(test_arena, fixture.model->state_count), 256);
    ck_assert_ptr_null(system.trouble);
    return POP_COPY(test_arena, PopDelaySystem, &system, 1);
}

/* The three share no step but the linearisation. */
START_TEST(collocation_the_argument_principle_and_the_crossings_agree)
{
    seed_random(_i);
    PopText model = {.arena = test_arena};
    pop_text_format(&model, "param tau = %.3f\nstate x = 0, y = 0\n", random_between(0.1, 8));
    for (int row = 0; row < 2; row++)
        pop_text_format(
            &model,
            "%c' = %.3f*x + %.3f*y + %.3f*x(t - tau) + %.3f*y(t - tau) + %.3f*x'(t - tau)\n",
            "xy"[row], random_between(-2, 1), random_between(-2, 1), random_between(-1, 1),
            random_between(-1, 1), _i % 2 * random_between(-0.5, 0.5));
    const PopDelaySystem *system = system_of(model.bytes);
    PopDelayCrossings crossings = pop_delay_crossings(test_arena, system);
    PopDelayRoots roots = pop_delay_roots(test_arena, system, (PopRootRequest){0, 0, 256});
    ck_assert(crossings.is_known);
    ck_assert_ptr_null(roots.trouble);
    ck_assert_uint_eq(roots.inertia.growing,
                      pop_inertia_at_delay(&crossings, crossings.delay).growing);
    ck_assert_int_eq(pop_count_roots(pop_characteristic_new(test_arena, system), 0),
                     (long)roots.inertia.growing);
}
END_TEST

/* For y' = -y(t - tau), a pair crosses at each tau = pi/2 + 2 pi k. */
START_TEST(the_count_refuses_a_line_through_a_root)
{
    ck_assert_int_eq(
        pop_count_roots(
            pop_characteristic_new(test_arena, system_of("state y = 0\ny' = -y(t - 100)")), 0),
        32);
    ck_assert_int_eq(
        pop_count_roots(
            pop_characteristic_new(test_arena, system_of("state y = 0\ny' = -y(t - pi/2)")), 0),
        -1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, six_more_digits_cost_the_steps_of_the_full_order, 0,
                        POP_COUNT(PROBLEMS));
    tcase_add_test(tests, a_long_run_keeps_a_short_past);
    tcase_add_loop_test(tests, collocation_the_argument_principle_and_the_crossings_agree, 0, 40);
    tcase_add_test(tests, the_count_refuses_a_line_through_a_root);
}
