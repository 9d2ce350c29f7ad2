/* Derivatives that are right at a kink or a jump too, where those of derivative.h take a branch. */
#ifndef POP_EXPR_KINKS_H
#define POP_EXPR_KINKS_H

#include "expr/expr.h"

/* The rate of change when each variable moves at its given rate. It is undefined wherever a
 * comparison, abs, min, max or floor that reads one of them is about to switch. */
PopExpr pop_two_sided_rate(PopGraph *graph, PopExpr expr, const PopExpr *variables,
                           const PopExpr *rates, size_t count);

/* The same from the right: at the kink of an abs, min or max, that of the branch which is entered.
 */
PopExpr pop_forward_rate(PopGraph *graph, PopExpr expr, const PopExpr *variables,
                         const PopExpr *rates, size_t count);

#endif
