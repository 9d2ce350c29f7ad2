/* Expressions as MathML Core, with the brackets that a typesetter would keep. */
#ifndef POP_REPORT_MATHML_H
#define POP_REPORT_MATHML_H

#include "base/text.h"
#include "expr/expr.h"

/* The content of a math element; an ellipsis if the expression is too large to print.
 * With `levels`, states at level 0 carry the subscript n. */
void pop_mathml_expr(PopText *out, PopExpr expr, bool levels);

/* The same, in brackets unless it binds at least as tightly as `least`. */
void pop_mathml_operand(PopText *out, PopExpr expr, bool levels, PopBinding least);

/* The same, with `between` added before each + or - of the outermost sum. */
void pop_mathml_terms(PopText *out, PopExpr expr, bool levels, const char *between);

#endif
