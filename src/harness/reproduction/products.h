/* Rates as sums of products in which a bracket of parameters, such as (gamma + mu), stays whole. */
#ifndef POP_HARNESS_REPRODUCTION_PRODUCTS_H
#define POP_HARNESS_REPRODUCTION_PRODUCTS_H

#include "solve/scheme/terms.h"

/* Puts 0 for the states that are marked, or for all if `marked` is NULL, and drops what vanishes
 * with them. The roots must be defined there for the result to be their value. */
void pop_clear_states(PopGraph *graph, PopExpr *roots, size_t count, const bool *marked);

/* Appends the summands. Brackets that hold states are multiplied out, but for those that vanish
 * with the states only as a whole, as 1 - exp(-S) does. */
void pop_add_summands(PopGraph *graph, PopExpr expr, PopTerms *summands);

/* Of a summand: whether a state, or a function that vanishes with the states, is a factor. */
bool pop_has_state_factor(PopGraph *graph, PopTerm term);

/* What cancels is left out, and the gains come first. */
PopExpr pop_sum_of(PopGraph *graph, PopTerms summands);

/* With equal factors cancelled, and common ones taken out of sums. Nothing is multiplied out. */
PopExpr pop_tidied(PopGraph *graph, PopExpr expr);

#endif
