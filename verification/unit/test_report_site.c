/* The HTML report and its plots, written to a scratch folder with the real gnuplot. */
#include "report_fixture.h"

#include "base/file.h"
#include "report/html/site.h"
#include "report/plot/gnuplot.h"
#include "report/plot/thin.h"

#include <float.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 24, OPEN_FOLDERS = 8 };

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)facts;
    (void)kind;
    (void)place;
    return remove(path);
}

static void remove_tree(void *folder)
{
    (void)nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static const char *scratch_folder(void)
{
    static const char pattern[] = "/tmp/popcheck-report-XXXXXX";
    char *folder = POP_COPY(test_arena, char, pattern, sizeof pattern);
    ck_assert_ptr_nonnull(mkdtemp(folder));
    pop_arena_defer(test_arena, remove_tree, folder);
    return folder;
}

static const char *inside(const char *folder, const char *name)
{
    return pop_format(test_arena, "%s/%s", folder, name);
}

static bool exists(const char *folder, const char *name)
{
    return access(inside(folder, name), F_OK) == 0;
}

static const char *contents(const char *folder, const char *name)
{
    PopText text = {.arena = test_arena};
    PopError error;
    ck_assert_int_eq(pop_file_read(inside(folder, name), LARGEST_FILE, &text, &error), POP_OK);
    return pop_text_string(&text);
}

static void put_file(const char *folder, const char *name, const char *string)
{
    PopText text = {.arena = test_arena};
    pop_text_add(&text, string);
    PopError error;
    ck_assert_int_eq(pop_file_write(inside(folder, name), &text, &error), POP_OK);
}

/* Returns the warning. */
static const char *write_report(const char *folder, const PopStudyFindings *studies, size_t count)
{
    const char *warning = NULL;
    PopError error;
    ck_assert_int_eq(pop_report_write(folder, studies, count, &warning, &error), POP_OK);
    return warning;
}

static const char *write_with_path(const char *folder, const PopStudyFindings *study,
                                   const char *path)
{
    const char *usual = getenv("PATH");
    usual = pop_format(test_arena, "%s", usual ? usual : "");
    ck_assert_int_eq(setenv("PATH", path, 1), 0);
    const char *warning = write_report(folder, study, 1);
    ck_assert_int_eq(setenv("PATH", usual, 1), 0);
    return warning;
}

START_TEST(hostile_text_stays_text)
{
    const char *folder = inside(scratch_folder(), HOSTILE);
    PopStudyFindings study = sample_study(HOSTILE "/a.pop", HOSTILE);
    /* Labels are cut short, so the end of the text gets a label of its own. */
    study.findings[0].evidence.exhibits[0].plot->x_label = strchr(HOSTILE, '$');
    ck_assert_ptr_null(write_report(folder, &study, 1));
    static const char *const files[] = {"index.html", "a.html", "a-files/plot-1.svg"};
    for (size_t i = 0; i < POP_COUNT(files); i++) {
        const char *text = contents(folder, files[i]);
        ASSERT_HAS(text, "`touch ran` @m \\input{x}");
        ASSERT_LACKS(text, "<script");
        ASSERT_LACKS(text, "&#x;");
        ASSERT_LACKS(text, "]]>");
        ck_assert_ptr_null(strpbrk(text, "\033\xff"));
    }
    ck_assert_ptr_null(strpbrk(contents(folder, "a-files/plot-1.gp"), "`@"));
    ck_assert(!exists(folder, "a-files/ran"));
}
END_TEST

START_TEST(pages_repeat_exactly_and_share_no_id)
{
    const char *folder = scratch_folder();
    PopStudyFindings study = sample_study("a.pop", "the id='x' stays");
    ck_assert_ptr_null(write_report(folder, &study, 1));
    const char *page = contents(folder, "a.html");
    ck_assert_uint_eq(occurrences(page, "<svg "), 2);
    ASSERT_HAS(page, ">the id='x' stays<");
    ASSERT_HAS(page, "href='#p2-gpPt");
    ASSERT_LACKS(page, "href='#gp");
    ck_assert_uint_eq(occurrences(page, "id='p1-gpDot'"), 1);
    ck_assert_uint_eq(occurrences(page, "id='p2-gpDot'"), 1);

    const char *other = scratch_folder();
    ck_assert_ptr_null(write_report(other, &study, 1));
    ck_assert(pop_same(page, contents(other, "a.html")));
}
END_TEST

START_TEST(studies_never_overwrite_each_other)
{
    static const char *const names[][2] = {{"x/a.pop", "a.html"},     {"y/A.pop", "a-2.html"},
                                           {"a-2.pop", "a-2-2.html"}, {"index.pop", "index-2.html"},
                                           {"β.pop", "study.html"},   {"../..", "study-2.html"}};
    PopStudyFindings studies[POP_COUNT(names)];
    for (size_t i = 0; i < POP_COUNT(names); i++)
        studies[i] = (PopStudyFindings){.file = names[i][0]};
    const char *folder = scratch_folder();
    ck_assert_ptr_null(write_report(folder, studies, POP_COUNT(studies)));
    for (size_t i = 0; i < POP_COUNT(names); i++) {
        ASSERT_HAS(contents(folder, names[i][1]), pop_format(test_arena, "<h1>%s<", names[i][0]));
        ASSERT_HAS(contents(folder, "index.html"), pop_format(test_arena, "\"%s\"", names[i][1]));
    }
    ASSERT_LACKS(contents(folder, "a.html"), "<h2>");
    ASSERT_LACKS(contents(folder, "index.html"), "0</b> claims");
}
END_TEST

START_TEST(extreme_and_empty_ranges_are_drawn)
{
    static const double ranges[][2] = {
        {0, 0},           {1, 1},           {1, 1 + DBL_EPSILON}, {1, 1 + 1e-8},
        {1e-300, 1},      {1e-300, 2e-300}, {0, DBL_TRUE_MIN},    {-DBL_MAX, DBL_MAX},
        {1e308, DBL_MAX}, {2, HUGE_VAL},    {3.1, 3.2},           {DBL_TRUE_MIN, DBL_MAX}};
    PopStudyFindings study = {.file = "a.pop", .overview.arena = test_arena};
    for (size_t i = 0; i < 2 * POP_COUNT(ranges); i++) {
        const double *range = ranges[i / 2];
        PopPlot *plot = sample_plot(&study.overview, "x", (PopPlotPoint){range[0], range[0]},
                                    (PopPlotPoint){range[1], range[1]});
        plot->log_y = i % 2 == 1;
    }
    const char *folder = scratch_folder();
    ck_assert_ptr_null(write_report(folder, &study, 1));
    const char *page = contents(folder, "a.html");
    /* Only zero on a log axis has nothing to show. */
    ck_assert_uint_eq(occurrences(page, "No point lies"), 1);
    ck_assert_uint_eq(occurrences(page, "<svg "), 2 * POP_COUNT(ranges) - 1);
    for (size_t i = 3; i <= 2 * POP_COUNT(ranges); i++) {
        /* One mark is the key's; another must be a point. */
        const char *svg = contents(folder, pop_format(test_arena, "a-files/plot-%zu.svg", i));
        ck_assert_msg(occurrences(svg, "transform='translate") >= 2, "plot %zu is empty", i);
    }
}
END_TEST

START_TEST(thinning_keeps_a_single_dip)
{
    enum { COUNT = 100000, DIP = 54321 };
    PopEvidence evidence = {.arena = test_arena};
    PopPlot *plot = pop_evidence_plot(&evidence, "", "t", "S");
    PopSeries *series = pop_plot_add_series(&evidence, plot, NULL, POP_STYLE_LINE, 0);
    for (size_t i = 0; i < COUNT; i++)
        pop_series_add(&evidence, series, (double)i, i == DIP ? -0.1 : pop_scatter(1, i));
    PopAxes axes;
    ck_assert(pop_axes_fit(plot, &axes));
    static const PopSeriesStyle styles[] = {POP_STYLE_LINE, POP_STYLE_POINTS};
    for (size_t i = 0; i < POP_COUNT(styles); i++) {
        series->style = styles[i];
        const bool *keep = pop_series_thin(test_arena, series, &axes);
        size_t kept = 0;
        for (size_t j = 0; j < COUNT; j++)
            kept += keep[j];
        ck_assert(keep[0] && keep[DIP]);
        ck_assert_uint_le(kept, POP_MOST_DRAWN);
    }
}
END_TEST

START_TEST(without_gnuplot_the_tables_remain)
{
    const char *folder = scratch_folder();
    PopStudyFindings study = sample_study("a.pop", "x");
    ck_assert_ptr_null(write_report(folder, &study, 1));
    const char *warning = write_with_path(folder, &study, scratch_folder());
    ck_assert_ptr_nonnull(warning);
    ASSERT_HAS(contents(folder, "index.html"), warning);
    const char *page = contents(folder, "a.html");
    ASSERT_HAS(page, warning);
    ASSERT_HAS(page, "Table 1.");
    ASSERT_LACKS(page, "<svg");
    ck_assert(exists(folder, "a-files/table-1.csv") && exists(folder, "a-files/table-1.tex"));
    ck_assert(exists(folder, "a-files/plot-1.gp") && !exists(folder, "a-files/plot-1.svg"));
}
END_TEST

START_TEST(half_a_picture_is_not_used)
{
    const char *folder = scratch_folder();
    put_file(folder, "gnuplot", "#!/bin/sh\necho '<?xml?><svg></svg>'\nexit 1\n");
    ck_assert_int_eq(chmod(inside(folder, "gnuplot"), S_IRWXU), 0);
    PopStudyFindings study = sample_study("a.pop", "x");
    const char *warning = write_with_path(folder, &study, folder);
    ck_assert_ptr_nonnull(warning);
    ASSERT_HAS(warning, "failed");
    ASSERT_LACKS(contents(folder, "a.html"), "<svg");
}
END_TEST

START_TEST(a_failing_script_costs_only_its_own_plot)
{
    const char *folder = scratch_folder();
    put_file(folder, "good.gp", "set terminal svg\nplot x\n");
    put_file(folder, "bad.gp", "set terminal svg\nplot x\nnonsense\n");
    const char *const scripts[] = {"good.gp", "bad.gp", "good.gp"};
    const char *pictures[POP_COUNT(scripts)];
    ck_assert_ptr_nonnull(
        pop_gnuplot_draw(test_arena, folder, scripts, POP_COUNT(scripts), pictures));
    ck_assert(pictures[0] && !pictures[1] && pictures[2]);
}
END_TEST

/* Things in the way, and not permissions, which would not stop a test that runs as root. */
START_TEST(an_unwritable_place_is_an_error_that_names_it)
{
    const char *folder = scratch_folder();
    PopStudyFindings study = sample_study("a.pop", "x");
    const char *warning = NULL;
    PopError error;
    put_file(folder, "file", "");
    ck_assert_int_eq(pop_report_write(inside(folder, "file/report"), &study, 1, &warning, &error),
                     POP_FAILED);
    ASSERT_HAS(error.message, "file/report");

    ck_assert_int_eq(pop_folder_create(inside(folder, "a.html"), &error), POP_OK);
    ck_assert_int_eq(pop_report_write(folder, &study, 1, &warning, &error), POP_FAILED);
    ASSERT_HAS(error.message, "a.html");
    ck_assert(!exists(folder, "index.html"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, hostile_text_stays_text);
    tcase_add_test(tests, pages_repeat_exactly_and_share_no_id);
    tcase_add_test(tests, studies_never_overwrite_each_other);
    tcase_add_test(tests, extreme_and_empty_ranges_are_drawn);
    tcase_add_test(tests, thinning_keeps_a_single_dip);
    tcase_add_test(tests, without_gnuplot_the_tables_remain);
    tcase_add_test(tests, half_a_picture_is_not_used);
    tcase_add_test(tests, a_failing_script_costs_only_its_own_plot);
    tcase_add_test(tests, an_unwritable_place_is_an_error_that_names_it);
}
