/* Shows where a search has been. */
#include "verdict/search/search.h"

#include <math.h>

enum { LEAST_CASES = 9, MOST_POINTS = 500 };

static double least_margin(const PopSearch *search, const PopRecord *record)
{
    double margin = HUGE_VAL;
    for (size_t i = 0; i < search->trial->claim->check_count; i++)
        margin = fmin(margin, record->margins[i]);
    return margin;
}

static bool spans_decades(const PopPlot *plot, bool along_y)
{
    PopInterval range = {HUGE_VAL, -HUGE_VAL};
    for (size_t s = 0; s < plot->series_count; s++) {
        for (size_t i = 0; i < plot->series[s]->point_count; i++) {
            PopPlotPoint point = plot->series[s]->points[i];
            double value = along_y ? point.y : point.x;
            range = pop_interval_hull(range, (PopInterval){value, value});
        }
    }
    return range.low > 0 && range.high > 100 * range.low;
}

void pop_show_search(const PopSearch *search, PopEvidence *evidence)
{
    static const char *const labels[] = {
        [POP_NO] = "false", [POP_YES] = "true", [POP_UNSURE] = "unsettled"};
    static const size_t colours[] = {[POP_NO] = 1, [POP_YES] = 0, [POP_UNSURE] = 2};
    const PopClaim *claim = search->trial->claim;
    bool by_margin = claim->axis_count == 1;
    if (search->tried < LEAST_CASES || (by_margin && !isfinite(search->margin)))
        return;
    PopPlot *plot = pop_evidence_plot(
        evidence, by_margin ? "The margin in the cases tried" : "The cases tried",
        claim->axes[0].target.name, by_margin ? "margin" : claim->axes[1].target.name);
    PopSeries *series[POP_COUNT(labels)] = {NULL};
    size_t seen = 0;
    for (size_t i = 0; i < search->record_count; i++) {
        const PopRecord *record = search->records[i];
        PopTruth truth = record->truth;
        if (record->admitted == POP_NO ||
            (truth == POP_YES && seen++ % (search->tried / MOST_POINTS + 1) != 0))
            continue;
        if (!series[truth])
            series[truth] = pop_plot_add_series(evidence, plot, labels[truth], POP_STYLE_POINTS,
                                                colours[truth]);
        pop_series_add(evidence, series[truth], record->coordinates[0].value,
                       by_margin ? least_margin(search, record) : record->coordinates[1].value);
    }
    plot->log_x = spans_decades(plot, false);
    plot->log_y = spans_decades(plot, true);
}
