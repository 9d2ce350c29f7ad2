/* Fitting an order to made-up refinements of errors. */
#include "analysis/order/order_fit.h"
#include "support.h"

#include <math.h>

enum { LEVELS = 14, TRIALS = 500 };

typedef struct {
    PopLevel levels[LEVELS];
} Refinement;

/* The errors are h^order*(1 + bend*h) + plateau, for h from 1/2 down. */
static Refinement make_refinement(double order, double bend, double plateau)
{
    Refinement refinement;
    for (int i = 0; i < LEVELS; i++) {
        double h = ldexp(0.5, -i);
        refinement.levels[i] = (PopLevel){h, pow(h, order) * (1 + bend * h) + plateau, 0};
    }
    return refinement;
}

START_TEST(a_pure_power_gives_its_exponent_over_the_whole_refinement)
{
    Refinement refinement = make_refinement(2.5, 0, 0);
    PopOrderFit fit = pop_order_fit(refinement.levels, LEVELS);
    ck_assert(fit.settled);
    ck_assert_uint_eq(fit.first, 0);
    ASSERT_CLOSE(fit.order, 2.5, 1e-12);
    ASSERT_CLOSE(fit.fitted, 2.5, 1e-12);
    ASSERT_CLOSE(fit.uncertainty, 0, 1e-12);
}
END_TEST

START_TEST(the_uncertainty_covers_the_true_order)
{
    int settled = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double order = random_between(0.5, 5);
        double bend = random_between(-1.5, 8);
        size_t count = 6 + random_below(LEVELS - 5);
        Refinement refinement = make_refinement(order, bend, 0);
        PopOrderFit fit = pop_order_fit(refinement.levels, count);
        settled += fit.settled;
        ck_assert_msg(!fit.settled || fabs(fit.order - order) <= fit.uncertainty + 1e-12,
                      "order %g, bend %g, %zu levels: %g +- %g", order, bend, count, fit.order,
                      fit.uncertainty);
    }
    ck_assert_int_gt(settled, TRIALS * 9 / 10);
}
END_TEST

START_TEST(the_round_off_floor_is_left_out)
{
    Refinement refinement = make_refinement(4, 1, 0);
    for (int i = 0; i < LEVELS; i++) {
        refinement.levels[i].noise = 1e-12;
        refinement.levels[i].error += random_between(0, 1e-12);
    }
    PopOrderFit fit = pop_order_fit(refinement.levels, LEVELS);
    ck_assert(fit.settled);
    ck_assert_double_gt(refinement.levels[fit.last].error, 1e-11);
    ASSERT_CLOSE(fit.order, 4, fit.uncertainty);
}
END_TEST

START_TEST(coarse_levels_that_broke_down_are_left_out)
{
    Refinement refinement = make_refinement(2, 0, 0);
    refinement.levels[0].error = NAN;
    refinement.levels[1].error = INFINITY;
    refinement.levels[2].error = 1e30;
    PopOrderFit fit = pop_order_fit(refinement.levels, LEVELS);
    ck_assert(fit.settled);
    ck_assert_uint_eq(fit.first, 3);
    ASSERT_CLOSE(fit.fitted, 2, 1e-12);
}
END_TEST

static void assert_unsettled(Refinement refinement, size_t count)
{
    ck_assert(!pop_order_fit(refinement.levels, count).settled);
    ck_assert(!pop_order_trend(refinement.levels, count).settled);
}

START_TEST(errors_that_level_off_above_the_noise_have_no_order)
{
    assert_unsettled(make_refinement(2, 0, 1e-5), LEVELS);
    assert_unsettled(make_refinement(0, 1, 0), LEVELS);
}
END_TEST

START_TEST(errors_that_grow_have_no_order)
{
    assert_unsettled(make_refinement(-1, 0, 0), LEVELS);
}
END_TEST

START_TEST(a_breakdown_at_the_finest_level_has_the_last_word)
{
    Refinement refinement = make_refinement(2, 0, 0);
    refinement.levels[LEVELS - 1].error = NAN;
    assert_unsettled(refinement, LEVELS);
}
END_TEST

START_TEST(too_few_levels_or_exact_results_have_no_order)
{
    for (size_t count = 0; count < 3; count++)
        assert_unsettled(make_refinement(2, 0, 0), count);
    assert_unsettled(make_refinement(INFINITY, 0, 0), LEVELS);
}
END_TEST

START_TEST(uneven_errors_have_a_trend)
{
    Refinement refinement = make_refinement(1, 0, 0);
    for (int i = 0; i < LEVELS; i += 2)
        refinement.levels[i].error *= 1.6;
    ck_assert(!pop_order_fit(refinement.levels, LEVELS).settled);
    PopOrderFit trend = pop_order_trend(refinement.levels, LEVELS);
    ck_assert(trend.settled);
    ASSERT_CLOSE(trend.order, 1, trend.uncertainty);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_pure_power_gives_its_exponent_over_the_whole_refinement);
    tcase_add_test(tests, the_uncertainty_covers_the_true_order);
    tcase_add_test(tests, the_round_off_floor_is_left_out);
    tcase_add_test(tests, coarse_levels_that_broke_down_are_left_out);
    tcase_add_test(tests, errors_that_level_off_above_the_noise_have_no_order);
    tcase_add_test(tests, errors_that_grow_have_no_order);
    tcase_add_test(tests, a_breakdown_at_the_finest_level_has_the_last_word);
    tcase_add_test(tests, too_few_levels_or_exact_results_have_no_order);
    tcase_add_test(tests, uneven_errors_have_a_trend);
}
