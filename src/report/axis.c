#include "report/axis.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WANTED_TICKS = 6, PLAIN_DECADES = 4, SAFE_DECADES = 4, MOST_DECADES = 300 };

static const double PADDING = 0.04;

/* Relative to the coordinates. A narrower range is drawn as the constant that it nearly is. */
static const double NARROWEST = 1e-9;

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

static void set_range(PopAxis *axis, Extent extent)
{
    double low = pop_axis_coordinate(axis, extent.low);
    double high = pop_axis_coordinate(axis, extent.high);
    double size = fmax(fmax(fabs(low), fabs(high)), axis->log ? 1 : 0);
    double padding = PADDING * (high - low);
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
    if (x.low > x.high)
        return false;

    Extent both = {fmin(x.low, y.low), fmax(x.high, y.high)};
    axes->x.exponent = unit_exponent(plot->square ? both : x);
    axes->y.exponent = unit_exponent(plot->square ? both : y);
    set_range(&axes->x, x);
    set_range(&axes->y, y);
    if (plot->square && plot->log_x == plot->log_y) {
        widen_to(&axes->x, axes->y.high - axes->y.low);
        widen_to(&axes->y, axes->x.high - axes->x.low);
    }
    add_ticks(&axes->y, WANTED_TICKS);
    add_ticks(&axes->x, WANTED_TICKS);
    /* Long labels side by side need more room. */
    if (axes->x.label_characters > (plot->square ? 5U : 8U))
        add_ticks(&axes->x, WANTED_TICKS / 2.0);
    return true;
}
