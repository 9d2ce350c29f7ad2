#include "eval/range.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { PRECISION = 64, LARGEST_PRODUCT = 16 };

static const PopInterval WHOLE_LINE = {-HUGE_VAL, HUGE_VAL};

/* The next double up. A result of 0 is exact, since the callers keep underflow from it. */
static double above(double x)
{
    int64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits += x == 0 || x == HUGE_VAL ? 0 : x > 0 ? 1 : -1;
    memcpy(&x, &bits, sizeof bits);
    return x;
}

static PopInterval outwards(double low, double high)
{
    return (PopInterval){-above(-low), above(high)};
}

PopInterval pop_range_meet(PopInterval a, PopInterval b)
{
    return (PopInterval){pop_greater(a.low, b.low), pop_lesser(a.high, b.high)};
}

PopInterval pop_range_add(PopInterval a, PopInterval b)
{
    return outwards(a.low + b.low, a.high + b.high);
}

PopInterval pop_range_sub(PopInterval a, PopInterval b)
{
    return outwards(a.low - b.high, a.high - b.low);
}

static double times(double a, double b)
{
    double product = a == 0 || b == 0 ? 0 : a * b;
    return product == 0 && a != 0 && b != 0 ? copysign(DBL_TRUE_MIN, product) : product;
}

PopInterval pop_range_mul(PopInterval a, PopInterval b)
{
    double corners[] = {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low),
                        times(a.high, b.high)};
    return outwards(
        pop_lesser(pop_lesser(corners[0], corners[1]), pop_lesser(corners[2], corners[3])),
        pop_greater(pop_greater(corners[0], corners[1]), pop_greater(corners[2], corners[3])));
}

PopInterval pop_range_div(PopInterval a, PopInterval b)
{
    if ((b.low < 0 && b.high > 0) || (b.low == 0 && b.high == 0))
        return WHOLE_LINE;
    return pop_range_mul(
        a, outwards(b.high == 0 ? -HUGE_VAL : 1 / b.high, b.low == 0 ? HUGE_VAL : 1 / b.low));
}

void pop_ball_set_interval(arb_t ball, PopInterval interval)
{
    arb_t high;
    arb_init(high);
    arb_set_d(ball, interval.low);
    arb_set_d(high, interval.high);
    if (isfinite(interval.low) && isfinite(interval.high))
        arb_union(ball, ball, high, 2 * (slong)PRECISION);
    else
        arb_zero_pm_inf(ball);
    arb_clear(high);
}

PopInterval pop_ball_interval(const arb_t ball)
{
    if (!arb_is_finite(ball))
        return WHOLE_LINE;
    arf_t ends[2];
    arf_init(ends[0]);
    arf_init(ends[1]);
    arb_get_interval_arf(ends[0], ends[1], ball, PRECISION);
    PopInterval interval = {arf_get_d(ends[0], ARF_RND_FLOOR), arf_get_d(ends[1], ARF_RND_CEIL)};
    arf_clear(ends[0]);
    arf_clear(ends[1]);
    return (PopInterval){pop_lesser(interval.low, DBL_MAX), pop_greater(interval.high, -DBL_MAX)};
}

static PopInterval by_balls(PopExpr node, PopOp op, const PopInterval operands[3], bool *is_smooth)
{
    arb_ptr balls = _arb_vec_init(4);
    PopArithmetic arithmetic = {.precision = PRECISION, .rejects_poles = true};
    for (size_t i = 0; i < 3; i++)
        pop_ball_set_interval(balls + i, operands[i]);
    pop_ball_apply(&arithmetic, balls + 3, op, node, (arb_srcptr[3]){balls, balls + 1, balls + 2});
    *is_smooth &= arb_is_finite(balls + 3) && !pop_op_switches(op);
    PopInterval range = pop_ball_interval(balls + 3);
    _arb_vec_clear(balls, 4);
    return range;
}

/* A function that rises from `start` on, where it takes the values of `image`. */
static PopInterval rising(PopOp op, PopInterval a, PopInterval b, double start, PopInterval image,
                          bool *is_smooth)
{
    double ends[] = {a.low, a.high};
    double values[] = {image.low, image.high};
    *is_smooth &= a.low > start;
    for (size_t side = 0; side < 2; side++) {
        bool is_inside = isfinite(ends[side]) && ends[side] > start;
        PopInterval point = {ends[side], ends[side]};
        PopInterval value =
            is_inside ? by_balls(NULL, op, (PopInterval[]){point, op == POP_POW ? b : point, point},
                                 is_smooth)
                      : image;
        values[side] =
            side == 0 ? pop_greater(value.low, image.low) : pop_lesser(value.high, image.high);
    }
    return (PopInterval){values[0], a.high <= start && isfinite(image.low) ? image.low : values[1]};
}

static PopInterval whole_power(PopInterval base, int power)
{
    PopInterval ends[] = {{base.low, base.low}, {base.high, base.high}};
    for (size_t side = 0; side < 2; side++) {
        PopInterval end = ends[side];
        for (int k = 1; k < power; k++)
            ends[side] = pop_range_mul(ends[side], end);
    }
    PopInterval hull = {pop_lesser(ends[0].low, ends[1].low),
                        pop_greater(ends[0].high, ends[1].high)};
    return (PopInterval){power % 2 == 0 && pop_range_has_zero(base) ? 0 : hull.low, hull.high};
}

PopInterval pop_range_square(PopInterval a)
{
    return whole_power(a, 2);
}

static PopInterval power(PopExpr node, const PopInterval x[3], bool *is_smooth)
{
    double exponent = x[1].low;
    if (exponent == x[1].high && exponent >= 1 && exponent <= LARGEST_PRODUCT &&
        exponent == floor(exponent))
        return whole_power(x[0], (int)exponent);
    /* A negative base has powers only for whole exponents. */
    if (exponent > 0 && (x[0].low >= 0 || ceil(exponent) > x[1].high))
        return rising(POP_POW, x[0], x[1], 0, (PopInterval){0, HUGE_VAL}, is_smooth);
    return by_balls(node, POP_POW, x, is_smooth);
}

PopInterval pop_range_apply(PopExpr node, PopOp op, const PopInterval operands[3], bool *is_smooth)
{
    PopInterval a = operands[0];
    PopInterval b = operands[1];
    switch (op) {
    case POP_NAMED: return a;
    case POP_NEG: return (PopInterval){-a.high, -a.low};
    case POP_ADD: return pop_range_add(a, b);
    case POP_SUB: return pop_range_sub(a, b);
    case POP_MUL: return pop_range_mul(a, b);
    case POP_DIV: *is_smooth &= !pop_range_has_zero(b); return pop_range_div(a, b);
    case POP_POW: return power(node, operands, is_smooth);
    case POP_SQRT:
        *is_smooth &= a.low > 0;
        return outwards(sqrt(pop_greater(a.low, 0)), sqrt(pop_greater(a.high, 0)));
    case POP_EXP: return rising(op, a, b, -HUGE_VAL, (PopInterval){0, HUGE_VAL}, is_smooth);
    case POP_EXPM1: return rising(op, a, b, -HUGE_VAL, (PopInterval){-1, HUGE_VAL}, is_smooth);
    case POP_LOG: return rising(op, a, b, 0, WHOLE_LINE, is_smooth);
    case POP_TANH:
    case POP_ERF: return rising(op, a, b, -HUGE_VAL, (PopInterval){-1, 1}, is_smooth);
    case POP_ATAN: return rising(op, a, b, -HUGE_VAL, (PopInterval){-2, 2}, is_smooth);
    case POP_SIN:
    case POP_COS:
        return pop_range_meet(by_balls(node, op, operands, is_smooth), (PopInterval){-1, 1});
    default: return by_balls(node, op, operands, is_smooth);
    }
}
