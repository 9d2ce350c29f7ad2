#include "report/plot/axis.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WANTED_TICKS = 6, PLAIN_DECADES = 4, SAFE_DECADES = 4, MOST_DECADES = 300 };

static const double PADDING = 0.04;

/* Relative to the coordinates. A narrower range is drawn as the constant that it nearly is. */
static const double NARROWEST = 1e-9;

/* The frame of a heat map is at most this many times as long as it is broad. */
static const double SLIMMEST = 4;

typedef struct {
    double low, high;
} Extent;

double pop_axis_coordinate(const PopAxis *axis, double value)
{
    return axis->log ? log10(value) : value / pow(10, axis->exponent);
}

bool pop_axes_show(const PopAxes *axes, PopPlotPoint point)
{
    return isfinite(point.x) && isfinite(point.y) && (!axes->x.log || point.x > 0) &&
           (!axes->y.log || point.y > 0);
}

static int unit_exponent(Extent extent)
{
    double largest = fmax(fabs(extent.low), fabs(extent.high));
    double decade = largest > 0 ? floor(log10(largest)) : 0;
    return fabs(decade) <= SAFE_DECADES ? 0 : (int)fmax(fmin(decade, MOST_DECADES), -MOST_DECADES);
}

static void set_range(PopAxis *axis, Extent extent, double margin)
{
    double low = pop_axis_coordinate(axis, extent.low);
    double high = pop_axis_coordinate(axis, extent.high);
    double size = fmax(fmax(fabs(low), fabs(high)), axis->log ? 1 : 0);
    double padding = margin * (high - low);
    if (high - low <= NARROWEST * size)
        padding = axis->log || size == 0 ? 1 : size / 10;
    axis->low = low - padding;
    axis->high = high + padding;
}

static void widen_to(PopAxis *axis, double length)
{
    double extra = fmax(length - (axis->high - axis->low), 0) / 2;
    axis->low -= extra;
    axis->high += extra;
}

/* The least of 1, 2 and 5 times a power of ten that cuts the length into few enough parts. */
static double round_step(double length, double parts)
{
    double power = pow(10, floor(log10(length / parts)));
    double least = length / parts / power;
    return power * (least <= 1 ? 1 : least <= 2 ? 2 : least <= 5 ? 5 : 10);
}

/* A tick for the value mantissa * 10^exponent. */
static void add_tick(PopAxis *axis, double coordinate, double mantissa, int exponent)
{
    if (coordinate < axis->low || coordinate > axis->high || axis->tick_count == POP_MOST_TICKS)
        return;
    int shift = mantissa == 0 ? 0 : (int)floor(log10(pop_round_to_digits(fabs(mantissa), 12)));
    int decade = mantissa == 0 ? 0 : exponent + shift;
    bool is_power = axis->log && mantissa == 1 && axis->high - axis->low > 2;
    bool is_plain = !is_power && abs(decade) <= PLAIN_DECADES;
    double shown = mantissa == 0 ? 0 : fabs(mantissa) * pow(10, is_plain ? exponent : -shift);
    PopNumberText digits = pop_number_rounded(shown, 12);

    PopTick *tick = &axis->ticks[axis->tick_count++];
    tick->coordinate = coordinate;
    char *label = tick->label.text;
    const char *sign = mantissa < 0 ? "−" : "";
    size_t characters = strlen(digits.text) + (mantissa < 0);
    if (is_plain) {
        (void)snprintf(label, sizeof tick->label.text, "%s%.20s", sign, digits.text);
    } else {
        (void)snprintf(label, sizeof tick->label.text, "%s%.20s%s10^{%s%d}", sign,
                       is_power ? "" : digits.text, is_power ? "" : "×", decade < 0 ? "−" : "",
                       abs(decade));
        characters += is_power ? 4 : 6;
    }
    if (characters > axis->label_characters)
        axis->label_characters = characters;
}

/* Evenly spaced values, in units of 10^exponent. */
static void add_even_ticks(PopAxis *axis, Extent extent, int exponent, double parts)
{
    double step = round_step(extent.high - extent.low, parts);
    for (int i = 0; i < POP_MOST_TICKS; i++) {
        double value = (ceil(extent.low / step) + i) * step;
        add_tick(axis, axis->log ? log10(value) + exponent : value, value, exponent);
    }
}

static void add_ticks(PopAxis *axis, double parts)
{
    axis->tick_count = axis->label_characters = 0;
    double length = axis->high - axis->low;
    int first = axis->log ? (int)floor(axis->low) : 0;
    if (!axis->log) {
        add_even_ticks(axis, (Extent){axis->low, axis->high}, axis->exponent, parts);
    } else if (length < 1) {
        Extent values = {pow(10, axis->low - first), pow(10, axis->high - first)};
        add_even_ticks(axis, values, first, parts - 1);
    } else {
        int stride = (int)fmax(round_step(length, parts + 1), 1);
        for (int decade = (first / stride - 1) * stride; decade <= axis->high; decade += stride) {
            add_tick(axis, decade, 1, decade);
            if (length <= 2)
                add_tick(axis, decade + log10(3), 3, decade);
        }
    }
}

static void include(Extent *extent, double value)
{
    *extent = (Extent){fmin(extent->low, value), fmax(extent->high, value)};
}

/* False if the plot has no heat map that can be shown. */
static bool fit_colours(const PopPlot *plot, PopAxes *axes)
{
    const PopHeatMap *map = plot->heat_map;
    if (!map || plot->log_x || plot->log_y || !pop_axes_show(axes, map->first) ||
        !pop_axes_show(axes, map->last))
        return false;
    Extent values = {HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < map->columns * map->rows; i++) {
        if (isfinite(map->values[i]))
            include(&values, map->values[i]);
    }
    if (values.low > values.high)
        return false;
    axes->colour.exponent = unit_exponent(values);
    set_range(&axes->colour, values, 0);
    add_ticks(&axes->colour, WANTED_TICKS);
    return true;
}

/* Sets the range to hold the extent and whole cells. */
static PopEdges fit_cells(PopAxis *axis, Extent extent, double first, double last, size_t count)
{
    first = pop_axis_coordinate(axis, first);
    last = pop_axis_coordinate(axis, last);
    Extent range = {pop_axis_coordinate(axis, extent.low), pop_axis_coordinate(axis, extent.high)};
    double size = fmax(fabs(range.low), fabs(range.high));
    /* A lone cell has no width to go by. */
    double half = size > 0 ? size / 10 : 0.5;
    if (count > 1 && fabs(last - first) > NARROWEST * size)
        half = (last - first) / (double)(count - 1) / 2;
    PopEdges edges = {first - half, last + half};
    include(&range, edges.first);
    include(&range, edges.last);
    axis->low = range.low;
    axis->high = range.high;
    return edges;
}

/* Makes one unit as long on both axes. */
static void equalise(PopAxes *axes)
{
    double width = axes->x.high - axes->x.low;
    double height = axes->y.high - axes->y.low;
    if (axes->has_map)
        axes->aspect = fmin(fmax(width / height, 1 / SLIMMEST), SLIMMEST);
    widen_to(&axes->x, height * axes->aspect);
    widen_to(&axes->y, width / axes->aspect);
}

bool pop_axes_fit(const PopPlot *plot, PopAxes *axes)
{
    *axes = (PopAxes){.x.log = plot->log_x, .y.log = plot->log_y};
    Extent x = {HUGE_VAL, -HUGE_VAL};
    Extent y = x;
    for (size_t i = 0; i < plot->series_count; i++) {
        for (size_t j = 0; j < plot->series[i]->point_count; j++) {
            PopPlotPoint point = plot->series[i]->points[j];
            if (pop_axes_show(axes, point)) {
                include(&x, point.x);
                include(&y, point.y);
            }
        }
    }
    for (size_t k = 0; k < plot->bar_count; k++) {
        PopBar bar = plot->bars[k];
        include(&x, fmin(0, fmin(bar.value, bar.low)));
        include(&x, fmax(0, fmax(bar.value, bar.high)));
        include(&y, 0.5 - (double)k);
        include(&y, -0.5 - (double)k);
    }
    const PopHeatMap *map = plot->heat_map;
    axes->has_map = fit_colours(plot, axes);
    if (axes->has_map) {
        include(&x, map->first.x);
        include(&x, map->last.x);
        include(&y, map->first.y);
        include(&y, map->last.y);
    }
    if (x.low > x.high)
        return false;

    Extent both = {fmin(x.low, y.low), fmax(x.high, y.high)};
    axes->x.exponent = unit_exponent(plot->square ? both : x);
    axes->y.exponent = unit_exponent(plot->square ? both : y);
    if (axes->has_map) {
        axes->map_x = fit_cells(&axes->x, x, map->first.x, map->last.x, map->columns);
        axes->map_y = fit_cells(&axes->y, y, map->first.y, map->last.y, map->rows);
    } else {
        set_range(&axes->x, x, PADDING);
        set_range(&axes->y, y, PADDING);
    }
    axes->aspect = plot->square ? 1 : 0;
    if (plot->square && plot->log_x == plot->log_y)
        equalise(axes);
    add_ticks(&axes->y, axes->aspect > 2 ? WANTED_TICKS / 2.0 : WANTED_TICKS);
    add_ticks(&axes->x, WANTED_TICKS);
    /* Long labels side by side need more room. */
    bool is_slim = plot->square && axes->aspect < 0.6;
    if (is_slim || axes->x.label_characters > (plot->square || axes->has_map ? 5U : 8U))
        add_ticks(&axes->x, is_slim ? 2 : WANTED_TICKS / 2.0);
    return true;
}
