/* Expressions as a study would spell them. */
#ifndef POP_EXPR_PRINT_H
#define POP_EXPR_PRINT_H

#include "base/text.h"
#include "expr/expr.h"

/* An expression with a larger printed_size is shown as an ellipsis. */
enum { POP_LARGEST_PRINTED = 2000 };

/* With `levels`, states at level 0 are written S[n] and not S. */
const char *pop_expr_text(PopArena *arena, PopExpr expr, bool levels);

/* A decimal where that is exact ("0.04", "-3e-28"), and otherwise a fraction ("1/3"). */
const char *pop_rational_text(PopArena *arena, const fmpq_t value);

/* How tightly the printed form holds together: a negative number binds as a sign does. */
PopBinding pop_expr_binding(PopExpr expr);

/* Whether a op b op c is read as (a op b) op c. */
bool pop_groups_left(PopBinding binding);

/* Whether an operand of an infix operation that binds as `outer` must stand in brackets. */
bool pop_needs_brackets(PopBinding outer, PopBinding operand, bool is_first);

/* A prefix or infix operator with the spaces that go with it. */
void pop_add_operator(PopText *text, PopOp op);

#endif
