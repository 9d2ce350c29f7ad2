/* Makes a counterexample easy to check, and finds how far a scheme can be trusted. */
#ifndef POP_VERDICT_SEARCH_WITNESS_H
#define POP_VERDICT_SEARCH_WITNESS_H

#include "verdict/search/search.h"

/* The search's witness with each value as round as it can be while it still refutes the claim. */
const PopCoordinate *pop_round_witness(const PopSearch *search);

/* For a check that a scheme fails in a case: the largest step below which it passed at every step
 * tried, with the other inputs as they are. NaN if there is none, or the check is not of that kind.
 */
double pop_largest_safe_step(const PopTrial *trial, const PopTest *test,
                             const PopCoordinate *coordinates, const PopCase *one);

#endif
