/* Reports on models with space: heat maps, drawn by the real gnuplot, and their notation. */
#include "report_fixture.h"

#include "report/html/exhibits.h"
#include "report/html/mathml.h"
#include "report/plot/axis.h"
#include "report/plot/gnuplot.h"
#include "report/plot/heat_map.h"
#include "report/plot/plot.h"
#include "report/plot/svg.h"
#include "report/plot/svg_path.h"
#include "report/terminal.h"

#include <float.h>

static PopPlot *map_plot(const char *text, size_t columns, size_t rows, double level, double swing)
{
    PopEvidence evidence = {.arena = test_arena};
    PopPlot *plot = pop_evidence_plot(&evidence, text, "x", "y");
    PopHeatMap *map = pop_plot_add_heat_map(&evidence, plot, text, columns, rows);
    map->last = (PopPlotPoint){(double)columns - 1, (double)rows - 1};
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < columns; column++)
            map->values[row * columns + column] =
                level + swing * cos((double)column / 9) * cos((double)row / 13);
    }
    return plot;
}

static const char *replaced(const char *text, const char *part, const char *by)
{
    const char *at = strstr(text, part);
    ck_assert_ptr_nonnull(at);
    return pop_format(test_arena, "%.*s%s%s", (int)(at - text), text, by, at + strlen(part));
}

/* The picture as it stands in a page. */
static const char *drawn(const PopPlot *plot, bool with_png)
{
    PopText script = {.arena = test_arena};
    PopText data = {.arena = test_arena};
    ck_assert(pop_plot_script(&script, &data, plot, "map.dat"));
    const char *text = pop_text_string(&script);
    if (!with_png)
        text = replaced(replaced(text, "GPVAL_TERMINALS", "'svg'"), "image", "image pixels");
    scratch_file("map.dat", data.bytes, data.length);
    scratch_file("map.gp", text, strlen(text));
    const char *name = "map.gp";
    const char *picture = NULL;
    ck_assert_ptr_null(pop_gnuplot_draw(test_arena, scratch_path("."), &name, 1, &picture));
    PopText out = {.arena = test_arena};
    pop_svg_inline(&out, pop_heat_map_shrink(test_arena, plot, picture), "p-", "map");
    return pop_text_string(&out);
}

START_TEST(a_full_map_is_small_and_its_label_stays_text)
{
    PopPlot *plot = map_plot(HOSTILE, POP_HEAT_MAP_SIDE, POP_HEAT_MAP_SIDE, 0, 1);
    /* Nothing compresses worse than noise. */
    for (size_t i = 0; i < plot->heat_map->columns * plot->heat_map->rows; i++)
        plot->heat_map->values[i] = random_between(0, 1);
    const char *svg = drawn(plot, true);
    ck_assert_uint_eq(occurrences(svg, "data:image/png;base64,"), 2);
    ck_assert_uint_lt(strlen(svg), 40000);
    ASSERT_HAS(svg, "`touch ran` @m");
    ASSERT_LACKS(svg, "<script");
}
END_TEST

START_TEST(awkward_maps_are_drawn)
{
    const PopPlot *plots[] = {map_plot("u", 1, 1, 0, 0),        map_plot("u", 40, 1, 0, 1),
                              map_plot("u", 1, 40, 0, 1),       map_plot("u", 3, 3, 7, 0),
                              map_plot("u", 40, 2, 0, DBL_MAX), map_plot("u", 40, 2, 0, 1e-320),
                              map_plot("u", 40, 2, 1, 1e-15)};
    for (size_t i = 0; i < POP_COUNT(plots); i++) {
        ck_assert_uint_eq(occurrences(drawn(plots[i], true), "<image"), 2);
        PopAxes axes;
        ck_assert(pop_axes_fit(plots[i], &axes));
        ck_assert_uint_ge(axes.colour.tick_count, 2);
    }
}
END_TEST

START_TEST(without_png_a_sample_of_cells_is_drawn)
{
    const char *svg = drawn(map_plot("u", 160, 157, 0, 1), false);
    size_t shapes = occurrences(svg, "<polygon") + occurrences(svg, "<rect");
    ck_assert(shapes >= 1600 && shapes < 1610);
    ASSERT_HAS(svg, "#fde725");
}
END_TEST

START_TEST(shades_need_double_precision)
{
    const PopPlot *plots[] = {map_plot("u", 40, 2, 0, DBL_MAX), map_plot("u", 40, 2, 0, 1e-200),
                              map_plot("u", 40, 2, 1, 1e-8)};
    const char *usual = drawn(map_plot("u", 40, 2, 0, 1), true);
    const char *image = strstr(usual, "base64,");
    ck_assert_ptr_nonnull(image);
    for (size_t i = 0; i < POP_COUNT(plots); i++)
        ASSERT_HAS(drawn(plots[i], true), pop_substring(test_arena, image, strcspn(image, "'")));
}
END_TEST

START_TEST(only_finite_values_have_a_colour)
{
    PopPlot *plot = map_plot("u", 2, 2, 0, 0);
    const double values[] = {2, HUGE_VAL, (double)NAN, 5};
    memcpy(plot->heat_map->values, values, sizeof values);
    const char *svg = drawn(plot, false);
    ck_assert_uint_eq(occurrences(svg, "#440154"), 1);
    ck_assert_uint_eq(occurrences(svg, "#fde725"), 1);
    plot->heat_map->values[0] = plot->heat_map->values[3] = -HUGE_VAL;
    PopAxes axes;
    ck_assert(!pop_axes_fit(plot, &axes));
}
END_TEST

START_TEST(a_square_map_shapes_its_frame_and_lies_under_the_series)
{
    PopEvidence evidence = {.arena = test_arena};
    PopPlot *plot = map_plot("u", 20, 10, 0, 1);
    plot->square = true;
    pop_series_add(&evidence, pop_plot_add_series(&evidence, plot, NULL, POP_STYLE_MARK, 1), 3, 4);
    PopAxes axes;
    ck_assert(pop_axes_fit(plot, &axes));
    ASSERT_CLOSE(axes.aspect, 2, 1e-12);
    ASSERT_CLOSE(axes.x.low, -0.5, 1e-12);
    ASSERT_CLOSE(axes.y.high, 9.5, 1e-12);
    const char *image = strstr(drawn(plot, true), "<image");
    ck_assert(image && strstr(image, "#d55e00"));
}
END_TEST

START_TEST(paths_keep_their_corners_and_gaps)
{
    PopText out = {.arena = test_arena};
    ck_assert(!pop_svg_path_shorten(&out, "M-1,-1 L1,1"));
    ck_assert(!pop_svg_path_shorten(&out, "M0,0 L1,1 Z "));
    ck_assert(pop_svg_path_shorten(&out, "M1,1 L2,1.02 L9,1 L4,1\n\tM4.5,0 L4.5,2.26 "));
    ck_assert_str_eq(pop_text_string(&out), "m1 1 8 0-5 0m.5-1 0 2.3");
}
END_TEST

static PopExpr state(PopGraph *graph, int level, int i, int j)
{
    return pop_variable(graph, (PopVariable){POP_STATE, level, 0, {i, j}}, "S");
}

/* What a reader sees, with each row of the markup in braces. */
static const char *set(PopExpr expr, bool levels, size_t dimensions)
{
    PopText markup = {.arena = test_arena};
    pop_mathml_expr(&markup, expr, pop_mathml_notation(levels, dimensions));
    PopText text = {.arena = test_arena};
    for (const char *at = pop_text_string(&markup); *at; at++) {
        if (*at != '<') {
            pop_text_add_bytes(&text, at, 1);
            continue;
        }
        pop_text_add(&text, strncmp(at, "<mrow", 5) == 0    ? "{"
                            : strncmp(at, "</mrow", 6) == 0 ? "}"
                                                            : "");
        at += strcspn(at, ">");
    }
    return pop_text_string(&text);
}

START_TEST(states_have_the_node_below_and_the_level_above)
{
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    PopExpr square = pop_binary(graph, POP_POW, state(graph, 0, 0, 0), pop_integer(graph, 2));
    ck_assert_str_eq(set(state(graph, 1, -1, 0), true, 1), "S{i−1}{n+1}");
    ck_assert_str_eq(set(state(graph, 0, 0, 1), true, 2), "S{i,j+1}{n}");
    ck_assert_str_eq(set(square, true, 1), "{{(S{i}{n})}}{2}");
    ck_assert_str_eq(set(square, true, 0), "{S{n}}{2}");
    ck_assert_str_eq(set(square, false, 2), "{S}{2}");
}
END_TEST

START_TEST(operations_over_space_show_their_reach)
{
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    PopExpr s = state(graph, 0, 0, 0);
    PopExpr sum = pop_binary(graph, POP_ADD, s, s);
    PopExpr laplace = pop_unary(graph, POP_LAPLACE, s);
    ck_assert_str_eq(set(pop_binary(graph, POP_MUL, s, laplace), false, 1), "S∇2S");
    ck_assert_str_eq(set(pop_binary(graph, POP_MUL, laplace, s), false, 1), "{(∇2S)}S");
    ck_assert_str_eq(set(pop_binary(graph, POP_POW, laplace, s), false, 1), "{{(∇2S)}}{S}");
    ck_assert_str_eq(set(pop_unary(graph, POP_TOTAL, sum), false, 2), "∫Ω{(S+S)}dxdy");
    ck_assert_str_eq(set(pop_unary(graph, POP_HIGHEST, s), false, 1), "maxΩS");
    ck_assert_str_eq(set(pop_unary(graph, POP_LOWEST, sum), false, 1), "minΩ{(S+S)}");
}
END_TEST

START_TEST(steps_and_derivatives_are_known_by_name)
{
    static const struct {
        const char *name;
        size_t dimensions;
        const char *shown;
    } cases[] = {{"dx", 1, "{Δx}"},  {"dy", 2, "{Δy}"},        {"dx", 0, "dx"},
                 {"S_t", 1, "S{t}"}, {"S_xxxx", 1, "S{xxxx}"}, {"I1_xy", 2, "I{1,xy}"}};
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    for (size_t i = 0; i < POP_COUNT(cases); i++) {
        PopVariable input = {.kind = POP_INPUT, .index = i};
        ck_assert_str_eq(set(pop_variable(graph, input, cases[i].name), false, cases[i].dimensions),
                         cases[i].shown);
    }
}
END_TEST

START_TEST(a_rate_in_space_is_partial)
{
    PopExpr s = state(pop_graph_new(test_arena, NULL), 0, 0, 0);
    PopEvidence evidence = {.arena = test_arena};
    PopFormulas *formulas = pop_evidence_formulas(&evidence, "model", false);
    formulas->dimensions = 1;
    pop_formulas_add(&evidence, formulas, (PopEquation){POP_EQUATION_RATE, s, s, 0});
    PopText out = {.arena = test_arena};
    pop_gallery_show(&(PopGallery){.out = &out}, &evidence);
    ASSERT_HAS(pop_text_string(&out), "<mi>∂</mi><mi>S</mi></mrow><mrow><mi>∂</mi><mi>t</mi>");
    pop_terminal_evidence(&out, &evidence);
    ASSERT_HAS(pop_text_string(&out), "∂S/∂t = S");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_full_map_is_small_and_its_label_stays_text);
    tcase_add_test(tests, awkward_maps_are_drawn);
    tcase_add_test(tests, without_png_a_sample_of_cells_is_drawn);
    tcase_add_test(tests, shades_need_double_precision);
    tcase_add_test(tests, only_finite_values_have_a_colour);
    tcase_add_test(tests, a_square_map_shapes_its_frame_and_lies_under_the_series);
    tcase_add_test(tests, paths_keep_their_corners_and_gaps);
    tcase_add_test(tests, states_have_the_node_below_and_the_level_above);
    tcase_add_test(tests, operations_over_space_show_their_reach);
    tcase_add_test(tests, steps_and_derivatives_are_known_by_name);
    tcase_add_test(tests, a_rate_in_space_is_partial);
}
