/* Fitting an order to made-up ladders of errors. */
#include "analysis/order/order_fit.h"
#include "support.h"

#include <math.h>

enum { LEVELS = 14, TRIALS = 500 };

typedef struct {
    PopLevel levels[LEVELS];
} Ladder;

/* The errors are h^order*(1 + bend*h) + plateau, for h from 1/2 down. */
static Ladder make_ladder(double order, double bend, double plateau)
{
    Ladder ladder;
    for (int i = 0; i < LEVELS; i++) {
        double h = ldexp(0.5, -i);
        ladder.levels[i] = (PopLevel){h, pow(h, order) * (1 + bend * h) + plateau, 0};
    }
    return ladder;
}

START_TEST(a_pure_power_gives_its_exponent_over_the_whole_ladder)
{
    Ladder ladder = make_ladder(2.5, 0, 0);
    PopOrderFit fit = pop_order_fit(ladder.levels, LEVELS);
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
        Ladder ladder = make_ladder(order, bend, 0);
        PopOrderFit fit = pop_order_fit(ladder.levels, count);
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
    Ladder ladder = make_ladder(4, 1, 0);
    for (int i = 0; i < LEVELS; i++) {
        ladder.levels[i].noise = 1e-12;
        ladder.levels[i].error += random_between(0, 1e-12);
    }
    PopOrderFit fit = pop_order_fit(ladder.levels, LEVELS);
    ck_assert(fit.settled);
    ck_assert_double_gt(ladder.levels[fit.last].error, 1e-11);
    ASSERT_CLOSE(fit.order, 4, fit.uncertainty);
}
END_TEST

START_TEST(coarse_levels_that_broke_down_are_left_out)
{
    Ladder ladder = make_ladder(2, 0, 0);
    ladder.levels[0].error = NAN;
    ladder.levels[1].error = INFINITY;
    ladder.levels[2].error = 1e30;
    PopOrderFit fit = pop_order_fit(ladder.levels, LEVELS);
    ck_assert(fit.settled);
    ck_assert_uint_eq(fit.first, 3);
    ASSERT_CLOSE(fit.fitted, 2, 1e-12);
}
END_TEST

static void assert_unsettled(Ladder ladder, size_t count)
{
    ck_assert(!pop_order_fit(ladder.levels, count).settled);
    ck_assert(!pop_order_trend(ladder.levels, count).settled);
}

START_TEST(errors_that_level_off_above_the_noise_have_no_order)
{
    assert_unsettled(make_ladder(2, 0, 1e-5), LEVELS);
    assert_unsettled(make_ladder(0, 1, 0), LEVELS);
}
END_TEST

START_TEST(errors_that_grow_have_no_order)
{
    assert_unsettled(make_ladder(-1, 0, 0), LEVELS);
}
END_TEST

START_TEST(a_breakdown_at_the_finest_level_has_the_last_word)
{
    Ladder ladder = make_ladder(2, 0, 0);
    ladder.levels[LEVELS - 1].error = NAN;
    assert_unsettled(ladder, LEVELS);
}
END_TEST

START_TEST(too_few_levels_or_exact_results_have_no_order)
{
    for (size_t count = 0; count < 3; count++)
        assert_unsettled(make_ladder(2, 0, 0), count);
    assert_unsettled(make_ladder(INFINITY, 0, 0), LEVELS);
}
END_TEST

START_TEST(uneven_errors_have_a_trend)
{
    Ladder ladder = make_ladder(1, 0, 0);
    for (int i = 0; i < LEVELS; i += 2)
        ladder.levels[i].error *= 1.6;
    ck_assert(!pop_order_fit(ladder.levels, LEVELS).settled);
    PopOrderFit trend = pop_order_trend(ladder.levels, LEVELS);
    ck_assert(trend.settled);
    ASSERT_CLOSE(trend.order, 1, trend.uncertainty);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_pure_power_gives_its_exponent_over_the_whole_ladder);
    tcase_add_test(tests, the_uncertainty_covers_the_true_order);
    tcase_add_test(tests, the_round_off_floor_is_left_out);
    tcase_add_test(tests, coarse_levels_that_broke_down_are_left_out);
    tcase_add_test(tests, errors_that_level_off_above_the_noise_have_no_order);
    tcase_add_test(tests, errors_that_grow_have_no_order);
    tcase_add_test(tests, a_breakdown_at_the_finest_level_has_the_last_word);
    tcase_add_test(tests, too_few_levels_or_exact_results_have_no_order);
    tcase_add_test(tests, uneven_errors_have_a_trend);
}
