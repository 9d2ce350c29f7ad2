#include "claim/axis.h"

#include "base/number.h"

#include <float.h>
#include <math.h>

/* An end at 0 or at infinity is replaced by one this far from 1, or 1000 from the usual value. */
static const double FAR = 1e6, BEYOND_USUAL = 1e3;
/* An interval whose ends are this many times apart is sampled by logarithm. */
static const double DECADES = 20;
/* From 0 to a finite end, this share of the samples goes by logarithm into the first part. */
static const double LOG_SHARE = 0.35, FIRST_PART = 0.05;
static const double OPEN_END = 1e-9;
/* Ordinary sizes lie within the first factor of 1, or within the second of the usual value. */
static const double ORDINARY = 50, AROUND_USUAL = 8;

/* A part of an interval on one side of 0, by size: 0 <= low < high. */
typedef struct {
    double low, high;
    /* What stands for 0 and for infinity, and the usual value or NaN. */
    double least, most, usual;
} Side;

static Side side_of(double low, double high, double usual)
{
    usual = usual != 0 && isfinite(usual) ? fabs(usual) : (double)NAN;
    double least = fmin(high, BEYOND_USUAL) / (isinf(high) ? BEYOND_USUAL : 1) / FAR;
    return (Side){.low = low,
                  .high = high,
                  .least = low > 0 ? low / FAR : fmin(least, usual / BEYOND_USUAL),
                  .most = fmax(FAR * fmax(low, 1), usual * BEYOND_USUAL),
                  .usual = usual};
}

static double geometric(double low, double high, double unit)
{
    return exp(log(low) + unit * (log(high) - log(low)));
}

static double logarithmic(double low, double high, double value)
{
    return (log(value) - log(low)) / (log(high) - log(low));
}

static double size_at(Side side, double unit)
{
    if (isinf(side.high))
        return side.low + geometric(side.least, side.most, unit);
    if (side.low > 0)
        return side.high / side.low >= DECADES ? geometric(side.low, side.high, unit)
                                               : side.low + unit * (side.high - side.low);
    if (unit < LOG_SHARE)
        return geometric(side.least, FIRST_PART * side.high, unit / LOG_SHARE);
    return side.high * (FIRST_PART + (1 - FIRST_PART) * (unit - LOG_SHARE) / (1 - LOG_SHARE));
}

/* The inverse, held within 0 and 1. */
static double unit_of_size(Side side, double size)
{
    double unit = 0;
    if (isinf(side.high))
        unit = logarithmic(side.least, side.most, size - side.low);
    else if (side.low > 0)
        unit = side.high / side.low >= DECADES ? logarithmic(side.low, side.high, size)
                                               : (size - side.low) / (side.high - side.low);
    else if (size < FIRST_PART * side.high)
        unit = LOG_SHARE * logarithmic(side.least, FIRST_PART * side.high, size);
    else
        unit = LOG_SHARE + (1 - LOG_SHARE) * (size / side.high - FIRST_PART) / (1 - FIRST_PART);
    return fmin(fmax(unit, 0), 1);
}

static PopInterval units_of_sizes(Side side, PopSizes sizes)
{
    PopInterval usual = {unit_of_size(side, side.usual / AROUND_USUAL),
                         unit_of_size(side, side.usual * AROUND_USUAL)};
    if (sizes == POP_USUAL_SIZES && usual.low < usual.high)
        return usual;
    double small = side.low > 0 ? side.low * (1 + 1 / ORDINARY)
                                : fmin(fmin(side.high, 1) / ORDINARY, side.usual / AROUND_USUAL);
    double large = fmax(ORDINARY * fmax(side.low, 1), side.usual * AROUND_USUAL);
    return (PopInterval){side.low == 0 || isinf(side.high) ? unit_of_size(side, small) : 0,
                         isinf(side.high) ? unit_of_size(side, large) : 1};
}

/* An interval across 0 has two sides, each with half of the units. */
typedef struct {
    Side side;
    double sign;
    /* The axis's units at the side's smallest and largest size. */
    double inner, outer;
} Half;

static Half half_of(const double *ends, double usual, bool is_upper)
{
    bool has_both = ends[0] < 0 && ends[1] > 0;
    if (has_both ? is_upper : ends[0] >= 0)
        return (Half){side_of(fmax(ends[0], 0), ends[1], usual), 1, has_both ? 0.5 : 0, 1};
    return (Half){side_of(fmax(-ends[1], 0), -ends[0], usual), -1, has_both ? 0.5 : 1, 0};
}

static double on_half(Half half, double unit)
{
    return (unit - half.inner) / (half.outer - half.inner);
}

static double on_whole(Half half, double unit)
{
    return half.inner + unit * (half.outer - half.inner);
}

static double spread(const double *ends, double usual, double unit)
{
    Half half = half_of(ends, usual, unit > 0.5);
    return unit == 0.5 && half.inner == 0.5 ? 0
                                            : half.sign * size_at(half.side, on_half(half, unit));
}

static double unit_of_whole(const double *ends, double usual, const PopCoordinate *coordinate)
{
    if (coordinate->is_value) {
        Half half = half_of(ends, usual, coordinate->value > 0);
        return on_whole(half, unit_of_size(half.side, fabs(coordinate->value)));
    }
    if (coordinate->sizes == POP_ALL_SIZES)
        return coordinate->unit;
    Half half = half_of(ends, usual, coordinate->unit > 0.5);
    PopInterval part = units_of_sizes(half.side, coordinate->sizes);
    return on_whole(half, part.low + on_half(half, coordinate->unit) * (part.high - part.low));
}

static PopInterval ordinary_units(const double *ends, double usual)
{
    PopInterval units = {1, 0};
    for (int is_upper = 0; is_upper < 2; is_upper++) {
        Half half = half_of(ends, usual, is_upper);
        PopInterval part = units_of_sizes(half.side, POP_ORDINARY_SIZES);
        double one = on_whole(half, part.low);
        double other = on_whole(half, part.high);
        units = pop_interval_hull(units, (PopInterval){fmin(one, other), fmax(one, other)});
    }
    return units;
}

/* How far inside an open end its sample lies: near, but not so near as to pass for the end. */
static double inset(double end, double width)
{
    return fmax(OPEN_END * fmin(width, fabs(end)), fmin(8 * DBL_EPSILON * fabs(end), width / 2));
}

static double value_along(const PopAxis *axis, const double *ends, double usual, double unit)
{
    if (ends[0] == ends[1])
        return ends[0];
    double value = pop_round_to_digits(spread(ends, usual, unit), 14);
    double width = ends[1] - ends[0];
    if (isfinite(ends[0]) && (value <= ends[0] || (unit == 0 && !axis->open_low)))
        return ends[0] + (axis->open_low ? inset(ends[0], width) : 0);
    if (isfinite(ends[1]) && (value >= ends[1] || (unit == 1 && !axis->open_high)))
        return ends[1] - (axis->open_high ? inset(ends[1], width) : 0);
    return value;
}

static bool is_same(double a, double b)
{
    return a == b || (isfinite(b) && fabs(a - b) <= 2 * DBL_EPSILON * fabs(b));
}

static bool has_room(double end, bool is_open)
{
    return isinf(end) || (end == 0 && is_open);
}

bool pop_axis_resolve(const PopAxis *axis, const double *values, double usual,
                      PopCoordinate *coordinate)
{
    size_t count = axis->value_count;
    coordinate->exact = NULL;
    if (!axis->is_interval && !coordinate->is_value) {
        size_t index = (size_t)fmin(coordinate->unit * (double)count, (double)count - 1);
        coordinate->value = values[index];
        coordinate->exact = axis->values[index];
        return true;
    }
    if (axis->is_interval) {
        if (!(values[0] <= values[1]))
            return false;
        coordinate->span =
            (PopInterval){value_along(axis, values, usual, 0), value_along(axis, values, usual, 1)};
        bool is_point = values[0] == values[1];
        coordinate->ordinary = is_point ? (PopInterval){0, 1} : ordinary_units(values, usual);
        coordinate->unit =
            is_point ? round(coordinate->unit) : unit_of_whole(values, usual, coordinate);
        coordinate->sizes = POP_ALL_SIZES;
        /* Only an end that stands for 0 or infinity has room beyond it. */
        if (!has_room(values[0], axis->open_low))
            coordinate->unit = fmax(coordinate->unit, 0);
        if (!has_room(values[1], axis->open_high))
            coordinate->unit = fmin(coordinate->unit, 1);
        if (!coordinate->is_value)
            coordinate->value = value_along(axis, values, usual, coordinate->unit);
    }
    for (size_t k = 0; k < count; k++) {
        /* Two ends may be one double. */
        size_t i = axis->is_interval && coordinate->unit > 0.5 ? 1 - k : k;
        if (is_same(coordinate->value, values[i])) {
            coordinate->value = values[i];
            coordinate->exact = axis->values[i];
            return !axis->is_interval ||
                   (isfinite(values[i]) && !(i == 0 ? axis->open_low : axis->open_high));
        }
    }
    return axis->is_interval && coordinate->value > values[0] && coordinate->value < values[1];
}

double pop_coordinate_extremity(const PopCoordinate *coordinate)
{
    double unit = coordinate->unit;
    return coordinate->exact
               ? 0
               : unit - fmin(fmax(unit, coordinate->ordinary.low), coordinate->ordinary.high);
}
