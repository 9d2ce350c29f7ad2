/* Interval arithmetic in doubles, rounded outwards. It is far faster than balls, and its ends may
 * be infinite. Only the basic operations, which IEEE 754 rounds correctly, are done in doubles:
 * every other function is enclosed by Arb. A result holds the values wherever they are defined. */
#ifndef POP_EVAL_RANGE_H
#define POP_EVAL_RANGE_H

#include "eval/ball.h"
#include "eval/interval.h"

PopInterval pop_range_add(PopInterval a, PopInterval b);
PopInterval pop_range_sub(PopInterval a, PopInterval b);
PopInterval pop_range_mul(PopInterval a, PopInterval b);
PopInterval pop_range_square(PopInterval a);
PopInterval pop_range_div(PopInterval a, PopInterval b);

/* Any operation. `is_smooth` is cleared unless it is defined and has no switch all over them. */
PopInterval pop_range_apply(PopExpr node, PopOp op, const PopInterval operands[3], bool *is_smooth);

/* It is empty if its low end is above its high one. */
PopInterval pop_range_meet(PopInterval a, PopInterval b);

static inline bool pop_range_has_zero(PopInterval a)
{
    return a.low <= 0 && a.high >= 0;
}

/* A ball around an interval, and the reverse. */
void pop_ball_set_interval(arb_t ball, PopInterval interval);
PopInterval pop_ball_interval(const arb_t ball);

#endif
