/* Sampling the values of a `for` line. */
#include "model_fixture.h"

enum { SAMPLES = 200 };

static const PopAxis *read_axis(const char *range)
{
    const char *text = pop_format(
        test_arena, "model\nstate x = 1\nx' = 0\nclaim \"c\"\nfor p in %s\ncheck p > 0\n", range);
    return read_subject(text).study->claims[0].axes;
}

static double sample(const PopAxis *axis, const double *values, double unit)
{
    PopCoordinate coordinate = {.unit = unit};
    ck_assert_msg(pop_axis_resolve(axis, values, 1, &coordinate), "nothing at %g", unit);
    return coordinate.value;
}

static bool admits(const PopAxis *axis, const double *values, double value)
{
    return pop_axis_resolve(axis, values, 1, &(PopCoordinate){.is_value = true, .value = value});
}

static const struct {
    const char *text;
    double ends[2];
} INTERVALS[] = {{"[1, 2]", {1, 2}},
                 {"(1, 2)", {1, 2}},
                 {"[0, 1)", {0, 1}},
                 {"(0, 1]", {0, 1}},
                 {"[-3, 5]", {-3, 5}},
                 {"(-2, 0)", {-2, 0}},
                 {"[1e-30, 1e30]", {1e-30, 1e30}},
                 {"(1, 1.000001)", {1, 1.000001}},
                 {"(1000, 1000.00001)", {1000, 1000.00001}},
                 {"(0, inf)", {0, INFINITY}},
                 {"[5, inf)", {5, INFINITY}},
                 {"(-inf, inf)", {-INFINITY, INFINITY}}};

START_TEST(samples_rise_within_the_interval_and_take_its_closed_ends)
{
    const PopAxis *axis = read_axis(INTERVALS[_i].text);
    const double *ends = INTERVALS[_i].ends;
    double first = sample(axis, ends, 0);
    double last = sample(axis, ends, 1);
    ck_assert(axis->open_low ? first > ends[0] : first == ends[0]);
    ck_assert(axis->open_high ? last < ends[1] : last == ends[1]);
    double previous = first;
    for (int k = 1; k <= SAMPLES; k++) {
        double value = sample(axis, ends, (double)k / SAMPLES);
        ck_assert_double_gt(value, previous);
        previous = value;
    }
}
END_TEST

START_TEST(a_narrow_interval_is_even_and_a_wide_one_logarithmic)
{
    ASSERT_CLOSE(sample(read_axis("[2, 6]"), (double[]){2, 6}, 0.25), 3, 0);
    ASSERT_CLOSE(sample(read_axis("[1, 1e4]"), (double[]){1, 1e4}, 0.25), 10, 0);
}
END_TEST

START_TEST(an_unbounded_interval_states_a_span_that_covers_the_usual_value)
{
    static const double usual[] = {1e-12, 1, 1e12};
    PopCoordinate coordinate = {.unit = 0.5};
    ck_assert(
        pop_axis_resolve(read_axis("(0, inf)"), (double[]){0, INFINITY}, usual[_i], &coordinate));
    ck_assert(coordinate.span.low > 0 && coordinate.span.low < usual[_i] / 100);
    ck_assert(isfinite(coordinate.span.high) && coordinate.span.high > usual[_i] * 100);
}
END_TEST

START_TEST(a_list_gives_each_value_exactly_and_no_other)
{
    const PopAxis *axis = read_axis("{0.1, 1/3, 7}");
    const double values[] = {0.1, 1. / 3, 7};
    for (size_t k = 0; k < POP_COUNT(values); k++) {
        PopCoordinate coordinate = {.unit = (double)k / 2};
        ck_assert(pop_axis_resolve(axis, values, 1, &coordinate));
        ck_assert(coordinate.value == values[k] && coordinate.exact == axis->values[k]);
    }
    ck_assert(admits(axis, values, 7) && !admits(axis, values, 1));
}
END_TEST

START_TEST(a_value_outside_or_at_an_open_end_is_refused)
{
    const PopAxis *axis = read_axis("(1, 2]");
    const double ends[] = {1, 2};
    ck_assert(admits(axis, ends, 2) && admits(axis, ends, 1.5));
    ck_assert(!admits(axis, ends, 1) && !admits(axis, ends, 2.001) && !admits(axis, ends, NAN));
    ck_assert(!admits(axis, (double[]){2, 1}, 1.5));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, samples_rise_within_the_interval_and_take_its_closed_ends, 0,
                        POP_COUNT(INTERVALS));
    tcase_add_test(tests, a_narrow_interval_is_even_and_a_wide_one_logarithmic);
    tcase_add_loop_test(tests, an_unbounded_interval_states_a_span_that_covers_the_usual_value, 0,
                        3);
    tcase_add_test(tests, a_list_gives_each_value_exactly_and_no_other);
    tcase_add_test(tests, a_value_outside_or_at_an_open_end_is_refused);
}
