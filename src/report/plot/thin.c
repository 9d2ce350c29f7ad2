#include "report/plot/thin.h"

enum { EXTREMES = 4, FINEST_GRID = 256 };

static void keep_extremes(const PopPlotPoint *points, size_t count, bool *keep)
{
    const PopPlotPoint *extremes[EXTREMES] = {NULL};
    for (size_t i = 0; i < count; i++) {
        if (!keep[i])
            continue;
        keep[i] = false;
        const PopPlotPoint *point = &points[i];
        if (!extremes[0] || point->x < extremes[0]->x)
            extremes[0] = point;
        if (!extremes[1] || point->x >= extremes[1]->x)
            extremes[1] = point;
        if (!extremes[2] || point->y < extremes[2]->y)
            extremes[2] = point;
        if (!extremes[3] || point->y >= extremes[3]->y)
            extremes[3] = point;
    }
    for (size_t i = 0; i < EXTREMES && extremes[i]; i++)
        keep[extremes[i] - points] = true;
}

static size_t grid_index(const PopAxis *axis, double value, size_t cells)
{
    double fraction = (pop_axis_coordinate(axis, value) - axis->low) / (axis->high - axis->low);
    size_t index = (size_t)(fraction * (double)cells);
    return index < cells ? index : cells - 1;
}

/* Keeps the first point in each cell of a grid over the plot, and counts them. */
static size_t keep_one_per_cell(const PopSeries *series, const PopAxes *axes, size_t cells,
                                bool *keep)
{
    PopArena *arena = pop_arena_new();
    bool *taken = pop_arena_alloc(arena, cells * cells, sizeof(bool));
    size_t kept = 0;
    for (size_t i = 0; i < series->point_count; i++) {
        if (!keep[i])
            continue;
        size_t cell = grid_index(&axes->x, series->points[i].x, cells) * cells +
                      grid_index(&axes->y, series->points[i].y, cells);
        keep[i] = !taken[cell];
        taken[cell] = true;
        kept += keep[i];
    }
    pop_arena_free(arena);
    return kept;
}

const bool *pop_series_thin(PopArena *arena, const PopSeries *series, const PopAxes *axes)
{
    size_t count = series->point_count;
    bool *keep = POP_NEW(arena, bool, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        keep[i] = pop_axes_show(axes, series->points[i]);
        kept += keep[i];
    }
    if (series->style == POP_STYLE_DOTS) {
        keep_one_per_cell(series, axes, FINEST_GRID + FINEST_GRID / 2, keep);
    } else if (series->style == POP_STYLE_POINTS || series->style == POP_STYLE_MARK) {
        for (size_t cells = FINEST_GRID; kept > POP_MOST_DRAWN; cells /= 2)
            kept = keep_one_per_cell(series, axes, cells, keep);
    } else if (kept > POP_MOST_DRAWN) {
        size_t stretches = POP_MOST_DRAWN / EXTREMES;
        for (size_t i = 0; i < stretches; i++) {
            size_t start = i * count / stretches;
            keep_extremes(series->points + start, (i + 1) * count / stretches - start,
                          keep + start);
        }
    }
    return keep;
}
