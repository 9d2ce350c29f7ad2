/* Seeded families of delay systems whose stability is known, with rates from 1e-6 to 1e6. */
#include "model_fixture.h"

#include "harness/eigenvalue/stability_delay.h"

#define FORMAT(...) pop_format(test_arena, __VA_ARGS__)

enum { SEEDS = 6, SYSTEMS = 10 };

static double some_rate(void)
{
    return pow(10, (double)random_below(13) - 6) * (double)(1 + random_below(3));
}

static PopStability stability_of(const char *states, const char *equations, PopStabilityNeed need)
{
    Fixture fixture = open_model(FORMAT("model\nstate %s\n%s\n", states, equations));
    const PopStabilityPlan *plan = NULL;
    PopError error;
    ASSERT_OK(pop_stability_plan(fixture.setup, NULL, &plan, &error), error);
    return pop_stability(plan, fixture.one, pop_balls_new(test_arena, fixture.model->state_count),
                         need);
}

/* Returns whether it is decided. A wrong answer fails the test, in the roots that are listed too.
 */
static bool is_decided(const char *states, const char *equations, bool is_stable)
{
    PopStability stability = stability_of(states, equations, POP_NEED_LEADER);
    ck_assert_msg(pop_is_stable(&stability) != pop_truth(!is_stable), "%s", equations);
    if (stability.spectrum.count > 0)
        ck_assert_msg(
            !(is_stable ? arb_is_positive : arb_is_negative)(stability.spectrum.roots[0].real),
            "%s", equations);
    return pop_is_stable(&stability) != POP_UNSURE;
}

/* A loop of positive couplings is stable at every delay just if its gain is below 1 (Smith,
 * "Monotone Dynamical Systems", chapter 5). A state beside it adds a root that decays. */
START_TEST(a_metzler_loop_is_stable_just_if_its_gain_is_below_one)
{
    static const double gains[] = {1e-3, 0.5, 0.999, 1.001, 2, 1e3};
    seed_random(_i);
    size_t decided = 0;
    for (int k = 0; k < SYSTEMS; k++) {
        double gain = gains[random_below(POP_COUNT(gains))];
        double losses[] = {some_rate(), some_rate(), some_rate(), some_rate()};
        double link = some_rate();
        double delay =
            fmin(some_rate(), 10 / fmax(fmax(losses[0], losses[1]), fmax(losses[2], losses[3])));
        const char *equations = FORMAT(
            "u' = %.17g*w(t - %g) - %g*u\nv' = %g*u - %g*v\nw' = v(t - %g) - %g*w\nz' = u - %g*z",
            gain * losses[0] * losses[1] * losses[2] / link, delay, losses[0], link, losses[1],
            delay * (double)random_below(3) / 2, losses[2], losses[3]);
        decided += is_decided("u = 0, v = 0, w = 0, z = 0", equations, gain < 1);
    }
    ck_assert_uint_eq(decided, SYSTEMS);
}
END_TEST

/* x' = -a x(t - tau) is stable just if a tau < pi/2. Such blocks in a row, equal or all but equal,
 * have multiple roots or clusters. */
START_TEST(blocks_in_a_row_are_stable_just_if_each_is)
{
    static const double gaps[] = {0, 1e-12, 1e-7, 1e-3, 0.5};
    seed_random(_i);
    size_t decided = 0;
    for (int k = 0; k < SYSTEMS; k++) {
        double delay = some_rate();
        double first = (double)(random_below(2) * 2) - 1;
        first *= pow(10, -1 - (double)random_below(7));
        double second =
            first + gaps[random_below(POP_COUNT(gaps))] * (random_below(2) ? 1 : -1) * 1.1;
        const char *equations =
            FORMAT("u' = -pi/2*(1 + %.17g)/%g*u(t - %g)\nv' = %g*u - pi/2*(1 + %.17g)/%g*v(t - %g)",
                   first, delay, delay, some_rate(), second, delay, delay);
        decided += is_decided("u = 0, v = 0", equations, first < 0 && second < 0);
    }
    ck_assert_uint_eq(decided, SYSTEMS);
}
END_TEST

/* The loop crosses at two phases that lie closer together than a sweep can tell. */
START_TEST(crossings_are_found_whatever_the_units)
{
    PopStability stability = stability_of(
        "u = 0, v = 0, w = 0",
        "u' = 1.5e10*w(t - 1e-4) - 3000*u\nv' = 2000*u - 1e5*v\nw' = v(t - 1e-4) - 100*w",
        POP_NEED_INERTIA);
    const PopDelayCrossings *crossings = &stability.delay->crossings;
    ck_assert(crossings->is_known);
    ck_assert_uint_eq(crossings->count, 2);
    /* The modulus of the characteristic equation gives the frequency. */
    double frequency = crossings->items[0].frequency;
    ASSERT_CLOSE(hypot(frequency, 3000) * hypot(frequency, 1e5) * hypot(frequency, 100) / 3e13, 1,
                 1e-9);
}
END_TEST

START_TEST(a_multiple_root_is_listed_as_often_as_it_counts)
{
    PopStability stability = stability_of(
        "u = 0, v = 0, w = 0, z = 0",
        "u' = -u/4\nv' = u(t - 1) - v/4\nw' = v(t - 2) - w/4\nz' = w - z", POP_NEED_MANY);
    ck_assert_uint_eq(stability.spectrum.count, 4);
    for (size_t k = 0; k < 4; k++)
        ASSERT_CLOSE(pop_ball_value(stability.spectrum.roots[k].real), k < 3 ? -0.25 : -1, 1e-10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_metzler_loop_is_stable_just_if_its_gain_is_below_one, 0, SEEDS);
    tcase_add_loop_test(tests, blocks_in_a_row_are_stable_just_if_each_is, 0, SEEDS);
    tcase_add_test(tests, crossings_are_found_whatever_the_units);
    tcase_add_test(tests, a_multiple_root_is_listed_as_often_as_it_counts);
}
