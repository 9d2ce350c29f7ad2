/* V', diff(f, p) and sensitivity(f, p). */
#ifndef POP_READ_POP_LOWER_DERIVATIVE_H
#define POP_READ_POP_LOWER_DERIVATIVE_H

#include "read/pop/lower.h"

/* The right side of a state's differential equation, which is lowered at its first use. */
PopExpr pop_lower_equation(PopReader *reader, size_t state, PopSpan use);

/* A call of diff or sensitivity. */
PopValue pop_lower_derivative(PopReader *reader, PopScope *scope, const PopSyntax *syntax);

/* The derivative of `f` by a variable. With `from_start` a state moves as its initial value does.
 * What has no formula is left to the check function `diff`. */
PopExpr pop_lower_slope(PopReader *reader, PopScope *scope, PopExpr f, PopExpr by, bool from_start,
                        PopSpan span);

/* by/f times the slope, and undefined where f is 0. */
PopExpr pop_sensitivity_index(PopGraph *graph, PopExpr f, PopExpr by, PopExpr slope);

#endif
