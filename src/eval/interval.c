#include "eval/interval.h"

#include "expr/track.h"
#include "expr/walk.h"

#include <math.h>

static const PopInterval EVERYTHING = {-HUGE_VAL, HUGE_VAL};

static PopInterval between(double a, double b)
{
    return isnan(a) || isnan(b) ? EVERYTHING : (PopInterval){fmin(a, b), fmax(a, b)};
}

PopInterval pop_interval_hull(PopInterval a, PopInterval b)
{
    return (PopInterval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static PopInterval product(PopInterval a, PopInterval b)
{
    return pop_interval_hull(between(times(a.low, b.low), times(a.low, b.high)),
                             between(times(a.high, b.low), times(a.high, b.high)));
}

static PopInterval reciprocal(PopInterval a)
{
    if (a.low >= 0)
        return between(1 / fabs(a.low), 1 / fabs(a.high));
    return a.high <= 0 ? between(-1 / fabs(a.low), -1 / fabs(a.high)) : EVERYTHING;
}

static PopInterval magnitude(PopInterval a)
{
    return (PopInterval){fmax(fmax(a.low, -a.high), 0), fmax(-a.low, a.high)};
}

static PopInterval power(PopInterval base, PopInterval exponent)
{
    bool is_whole = exponent.low == exponent.high && exponent.low == floor(exponent.low);
    if (is_whole && fmod(exponent.low, 2) == 0)
        base = magnitude(base);
    else if (base.low < 0 && is_whole && exponent.low > 0)
        return between(pow(base.low, exponent.low), pow(base.high, exponent.low));
    if (base.low < 0)
        return EVERYTHING;
    return pop_interval_hull(between(pow(base.low, exponent.low), pow(base.low, exponent.high)),
                             between(pow(base.high, exponent.low), pow(base.high, exponent.high)));
}

static PopInterval monotone(PopOp op, PopInterval a)
{
    return between(pop_op_apply(op, a.low, 0, 0), pop_op_apply(op, a.high, 0, 0));
}

static PopInterval apply(PopOp op, const PopInterval x[3])
{
    PopInterval a = x[0];
    PopInterval b = x[1];
    switch (op) {
    case POP_ADD: return between(a.low + b.low, a.high + b.high);
    case POP_SUB: return between(a.low - b.high, a.high - b.low);
    case POP_MUL: return product(a, b);
    case POP_DIV:
    case POP_RATIO: return product(a, reciprocal(b));
    case POP_POW: return power(a, b);
    case POP_IF: return pop_interval_hull(x[1], x[2]);
    case POP_ABS: return magnitude(a);
    case POP_MIN: return between(fmin(a.low, b.low), fmin(a.high, b.high));
    case POP_MAX: return between(fmax(a.low, b.low), fmax(a.high, b.high));
    case POP_SQRT: return monotone(op, (PopInterval){fmax(a.low, 0), fmax(a.high, 0)});
    case POP_COSH: return monotone(op, magnitude(a));
    case POP_SIN:
    case POP_COS: return a.low == a.high ? monotone(op, a) : (PopInterval){-1, 1};
    case POP_TAN: return a.low == a.high ? monotone(op, a) : EVERYTHING;
    default: return pop_op_gives_truth(op) ? (PopInterval){0, 1} : monotone(op, a);
    }
}

PopInterval pop_interval_of(PopExpr expr, const PopInterval *inputs)
{
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &expr, 1);
    PopInterval *ranges = POP_NEW(scratch, PopInterval, walk.count);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        PopInterval operands[3] = {{0, 0}, {0, 0}, {0, 0}};
        for (size_t i = 0; i < pop_arity(node); i++)
            operands[i] = ranges[pop_walk_position(&walk, node->operands[i])];
        if (node->op == POP_NUMBER)
            ranges[at] = between(node->value, node->value);
        else if (node->op == POP_PAST)
            ranges[at] = (PopInterval){pop_track_of(node).order > 0 ||
                                               pop_track_of(node).role == POP_OF_INTEGRAL
                                           ? -HUGE_VAL
                                           : 0,
                                       HUGE_VAL};
        else if (node->op != POP_VARIABLE)
            ranges[at] = apply(node->op, operands);
        else if (node->variable.kind == POP_INPUT)
            ranges[at] = inputs[node->variable.index];
        else
            ranges[at] = (PopInterval){node->variable.kind == POP_PLACE ? -HUGE_VAL : 0, HUGE_VAL};
    }
    PopInterval range = ranges[walk.count - 1];
    pop_arena_free(scratch);
    return range;
}
