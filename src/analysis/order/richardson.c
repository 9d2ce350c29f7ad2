#include "analysis/order/richardson.h"

#include <float.h>
#include <math.h>

enum { BISECTIONS = 100 };

static const double LEAST_ORDER = 1e-6, MOST_ORDER = 1000;
static const double ROUND_OFF = 64 * DBL_EPSILON;

static PopExtrapolation without_order(PopValueCourse course)
{
    return (PopExtrapolation){course, (double)NAN, (double)NAN, (double)NAN};
}

static PopExtrapolation at_order(const double steps[2], const double values[2], double order,
                                 double safety)
{
    double rest = (values[1] - values[0]) / expm1(order * log(steps[0] / steps[1]));
    return (PopExtrapolation){POP_COURSE_MONOTONE, order, values[1] + rest, safety * fabs(rest)};
}

PopExtrapolation pop_richardson_at_order(const double steps[2], const double values[2],
                                         double order)
{
    return at_order(steps, values, order, 3);
}

/* The log of the coarse change over the fine one that an order gives. It rises with the order. */
static double log_shrinkage(const double steps[3], double order, double sign)
{
    double coarse = order * log(steps[0] / steps[1]);
    double fine = order * log(steps[1] / steps[2]);
    return coarse + log1p(-sign * exp(-coarse)) - log1p(-sign * exp(-fine));
}

/* The paper iterates on an absolute value, which gives a positive order to values that diverge.
 * This solves the same equation by bisection, and has no root for those. */
PopExtrapolation pop_richardson(const double steps[3], const double values[3])
{
    double coarse = values[1] - values[0];
    double fine = values[2] - values[1];
    if (!isfinite(coarse) || !isfinite(fine))
        return without_order(POP_COURSE_UNDEFINED);
    if (fabs(fine) <= ROUND_OFF * fabs(values[2]))
        return without_order(POP_COURSE_UNCHANGED);
    double sign = (coarse > 0) == (fine > 0) ? 1 : -1;
    double seen = log(fabs(coarse)) - log(fabs(fine));
    double low = LEAST_ORDER;
    double high = MOST_ORDER;
    if (!(seen > log_shrinkage(steps, low, sign)))
        return without_order(POP_COURSE_DIVERGING);
    if (!(seen < log_shrinkage(steps, high, sign)))
        return without_order(POP_COURSE_UNDEFINED);
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(log_shrinkage(steps, middle, sign) < seen ? &low : &high) = middle;
    }
    PopExtrapolation result = at_order(steps + 1, values + 1, high, 1.25);
    result.course = sign > 0 ? POP_COURSE_MONOTONE : POP_COURSE_OSCILLATING;
    return result;
}
