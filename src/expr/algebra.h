/* Arithmetic for derived expressions. Unlike pop_apply it drops zeros and ones, so that
 * derivatives and series stay small; a product with a literal 0 is 0 whatever the other factor. */
#ifndef POP_EXPR_ALGEBRA_H
#define POP_EXPR_ALGEBRA_H

#include "expr/expr.h"

PopExpr pop_add(PopGraph *graph, PopExpr a, PopExpr b);
PopExpr pop_sub(PopGraph *graph, PopExpr a, PopExpr b);
PopExpr pop_mul(PopGraph *graph, PopExpr a, PopExpr b);
PopExpr pop_div(PopGraph *graph, PopExpr a, PopExpr b);
PopExpr pop_ratio(PopGraph *graph, PopExpr a, PopExpr b);
PopExpr pop_pow(PopGraph *graph, PopExpr base, PopExpr exponent);
PopExpr pop_neg(PopGraph *graph, PopExpr a);
PopExpr pop_if(PopGraph *graph, PopExpr condition, PopExpr yes, PopExpr no);

/* What is 0 where a comparison or a kink switches: left side less right side, or the argument of
 * abs. Unlike pop_sub, it leaves a - a undefined where a is. */
PopExpr pop_gap_of(PopGraph *graph, PopExpr node);

/* The condition that a value has one of a set of signs (see signs.h), or with all three that it is
 * defined. */
PopExpr pop_has_signs(PopGraph *graph, PopExpr value, unsigned signs);

/* Conditions, with a literal truth dropped. */
PopExpr pop_and(PopGraph *graph, PopExpr a, PopExpr b);
PopExpr pop_or(PopGraph *graph, PopExpr a, PopExpr b);

/* A sum, product, quotient or negation by the calls above; NULL for any other operation. */
PopExpr pop_simplified(PopGraph *graph, PopOp op, const PopExpr operands[3]);

/* Whether it reads the time or a state. */
static inline bool pop_moves(PopExpr expr)
{
    return pop_uses(expr, POP_STATE) || pop_uses(expr, POP_TIME);
}

static inline bool pop_is_zero(PopExpr expr)
{
    return pop_is_integer(expr, 0);
}

#endif
