#include "harness/eigenvalue/stability_chart.h"

#include "base/threads.h"

#include <math.h>
#include <string.h>

enum { COSTLY_SIDE = 16, DEAR_SIDE = 40, REPORT_SIDE = 80, BISECTIONS = 32 };

static double growing_at(const PopChart *chart, double first, double second)
{
    PopArena *scratch = pop_arena_new();
    const PopCase *one = chart->one;
    PopCoordinate coordinates[] = {{.is_value = true, .value = first},
                                   {.is_value = true, .value = second}};
    const PopCase *other = pop_case_new(
        scratch, one->setup, (PopCaseKey){coordinates, one->step_budget, NULL, 0}, POP_ESTIMATED);
    PopStability stability = other->defect || !other->is_on_axes
                                 ? (PopStability){0}
                                 : pop_stability(chart->plan, other,
                                                 pop_case_values(other, chart->point->coordinates,
                                                                 one->setup->layout.states),
                                                 POP_NEED_INERTIA);
    pop_arena_free(scratch);
    PopInertia inertia = stability.inertia;
    return stability.jacobian.matrix && (inertia.growing > 0 || inertia.unclear == 0)
               ? (double)inertia.growing
               : (double)NAN;
}

double pop_chart_value(const PopChart *chart, size_t axis, size_t index)
{
    PopInterval span = chart->spans[axis];
    return span.low + (span.high - span.low) * ((double)index + 0.5) / (double)chart->sides[axis];
}

static void fill_row(void *context, size_t row)
{
    const PopChart *chart = context;
    for (size_t column = 0; column < chart->sides[0]; column++)
        chart->growing[row * chart->sides[0] + column] =
            growing_at(chart, pop_chart_value(chart, 0, column), pop_chart_value(chart, 1, row));
}

static size_t affordable_side(const PopStabilityPlan *plan, const PopCase *one)
{
    const PopDelayPlan *delayed = plan->delayed;
    if (plan->waves || one->setup->layout.states > 12 ||
        (delayed && (delayed->method || delayed->variable_count > delayed->present_count + 4)))
        return COSTLY_SIDE;
    return delayed || one->setup->home ? DEAR_SIDE : POP_HEAT_MAP_SIDE;
}

PopChart pop_stability_chart(const PopStabilityPlan *plan, const PopPoint *point,
                             const PopCase *one, const PopInterval spans[2], const size_t sides[2])
{
    PopChart chart = {plan, point, one, {spans[0], spans[1]}, {sides[0], sides[1]}, NULL};
    for (size_t axis = 0; axis < 2; axis++)
        chart.sides[axis] = sides[axis] > 0 ? sides[axis] : affordable_side(plan, one);
    chart.growing = POP_NEW(one->arena, double, chart.sides[0] * chart.sides[1]);
    pop_parallel_for(chart.sides[1], fill_row, &chart);
    return chart;
}

static double find_edge(const PopChart *chart, double first, double inside, double outside)
{
    if (growing_at(chart, first, outside) == 0)
        return outside;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (inside + outside) / 2;
        *(growing_at(chart, first, middle) == 0 ? &inside : &outside) = middle;
    }
    return inside;
}

PopInterval *pop_stable_stretches(PopArena *arena, const PopChart *chart, size_t column,
                                  size_t *count)
{
    PopInterval *stretches = NULL;
    size_t rows = chart->sides[1];
    double first = pop_chart_value(chart, 0, column);
    const double *cells = chart->growing + column;
    *count = 0;
    for (size_t row = 0; row < rows; row++) {
        size_t start = row;
        if (cells[row * chart->sides[0]] != 0)
            continue;
        while (row + 1 < rows && cells[(row + 1) * chart->sides[0]] == 0)
            row++;
        *POP_APPEND(arena, stretches, *count) = (PopInterval){
            find_edge(chart, first, pop_chart_value(chart, 1, start),
                      start > 0 ? pop_chart_value(chart, 1, start - 1) : chart->spans[1].low),
            find_edge(chart, first, pop_chart_value(chart, 1, row),
                      row + 1 < rows ? pop_chart_value(chart, 1, row + 1) : chart->spans[1].high)};
    }
    return stretches;
}

PopPlot *pop_draw_chart(const PopChart *chart, const char *runner, PopEvidence *evidence)
{
    const PopAxis *axes = chart->one->setup->scenario->claim->axes;
    PopPlot *plot = pop_evidence_plot(
        evidence,
        pop_format(chart->one->arena,
                   "Stability chart of %s under %s: it is stable where no root grows",
                   chart->point->name, runner),
        axes[0].target.name, axes[1].target.name);
    PopHeatMap *map =
        pop_plot_add_heat_map(evidence, plot, "growing roots", chart->sides[0], chart->sides[1]);
    memcpy(map->values, chart->growing, chart->sides[0] * chart->sides[1] * sizeof(double));
    map->first = (PopPlotPoint){pop_chart_value(chart, 0, 0), pop_chart_value(chart, 1, 0)};
    map->last = (PopPlotPoint){pop_chart_value(chart, 0, chart->sides[0] - 1),
                               pop_chart_value(chart, 1, chart->sides[1] - 1)};
    return plot;
}

void pop_show_stability_chart(const PopStabilityPlan *plan, const PopPoint *point,
                              const PopCase *one, const char *runner, PopEvidence *evidence)
{
    const PopClaim *claim = one->setup->scenario->claim;
    if (claim->axis_count != 2 || !claim->axes[0].is_interval || !claim->axes[1].is_interval ||
        plan->waves || (plan->delayed && plan->delayed->method))
        return;
    PopInterval spans[] = {one->coordinates[0].span, one->coordinates[1].span};
    if (!(fmax(spans[0].high, spans[1].high) < 1e5 && fmin(spans[0].low, spans[1].low) > -1e5))
        return;
    size_t side = affordable_side(plan, one);
    side = side < REPORT_SIDE ? side : REPORT_SIDE;
    PopChart chart = pop_stability_chart(plan, point, one, spans, (size_t[]){side, side});
    pop_draw_chart(&chart, runner, evidence);
}
