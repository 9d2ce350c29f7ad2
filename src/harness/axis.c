#include "harness/axis.h"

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

static double geometric(double low, double high, double unit)
{
    return exp(log(low) + unit * (log(high) - log(low)));
}

/* For 0 <= low < high. */
static double spread_positive(double low, double high, double usual, double unit)
{
    bool has_usual = usual > 0 && isfinite(usual);
    double least = fmin(fmin(high, BEYOND_USUAL) / (isinf(high) ? BEYOND_USUAL : 1) / FAR,
                        has_usual ? usual / BEYOND_USUAL : HUGE_VAL);
    double most = fmax(FAR * fmax(low, 1), has_usual ? usual * BEYOND_USUAL : 0);
    if (isinf(high))
        return low > 0 ? low + geometric(low / FAR, most, unit) : geometric(least, most, unit);
    if (low > 0)
        return high / low >= DECADES ? geometric(low, high, unit) : low + unit * (high - low);
    if (unit < LOG_SHARE)
        return geometric(least, FIRST_PART * high, unit / LOG_SHARE);
    return high * (FIRST_PART + (1 - FIRST_PART) * (unit - LOG_SHARE) / (1 - LOG_SHARE));
}

static double spread(double low, double high, double usual, double unit)
{
    if (low >= 0)
        return spread_positive(low, high, fabs(usual), unit);
    if (high <= 0)
        return -spread_positive(-high, -low, fabs(usual), 1 - unit);
    if (unit == 0.5)
        return 0;
    return unit < 0.5 ? spread(low, 0, usual, 2 * unit) : spread(0, high, usual, 2 * unit - 1);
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
    double value = pop_round_to_digits(spread(ends[0], ends[1], usual, unit), 14);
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
        if (!coordinate->is_value)
            coordinate->value = value_along(axis, values, usual, coordinate->unit);
    }
    for (size_t i = 0; i < count; i++) {
        if (is_same(coordinate->value, values[i])) {
            coordinate->value = values[i];
            coordinate->exact = axis->values[i];
            return !axis->is_interval ||
                   (isfinite(values[i]) && !(i == 0 ? axis->open_low : axis->open_high));
        }
    }
    return axis->is_interval && coordinate->value > values[0] && coordinate->value < values[1];
}
