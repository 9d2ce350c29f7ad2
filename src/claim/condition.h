/* Conditions on a run or a case, and how far they are from false. */
#ifndef POP_CLAIM_CONDITION_H
#define POP_CLAIM_CONDITION_H

#include "eval/clauses.h"
#include "study/model.h"

/* How far a condition is from false: the gap of a comparison, the least of an `and`, and so on.
 * It is infinite where it has no meaning, as for ==. Each of `truths` has the given margin. */
PopExpr pop_margin_of(PopGraph *graph, PopExpr condition, const PopExpr *truths,
                      const PopExpr *margins, size_t count);

/* The same with each gap over the sizes of its terms, so that it does not depend on the units. */
PopExpr pop_relative_margin_of(PopGraph *graph, PopExpr condition, const PopExpr *truths,
                               const PopExpr *margins, size_t count);

/* The sum of the sizes of an expression's terms, to which its round-off is in proportion. */
PopExpr pop_magnitude_of(PopGraph *graph, PopExpr expr);

PopExpr pop_none_negative(PopGraph *graph, const PopState *states, size_t count);

#endif
