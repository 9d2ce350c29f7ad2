/* Invariant boxes. If each state diffuses on its own and, on every face of a box, the reactions do
 * not point outwards, then a solution that starts in the box stays there: the maximum principle. */
#ifndef POP_HARNESS_POSITIVITY_INVARIANT_BOX_H
#define POP_HARNESS_POSITIVITY_INVARIANT_BOX_H

#include "claim/setup_space.h"

typedef struct PopInvariantBox PopInvariantBox;

/* NULL unless the condition is an `and` of bounds on single states, and diffusion is of that kind.
 */
const PopInvariantBox *pop_box_of(PopSetup *setup, PopExpr condition);

/* Tests the faces at scattered points, within the ranges that each state was seen to cover.
 * `first` and `first_margin` are the ranges and the margin of the initial values. */
bool pop_box_is_invariant(const PopInvariantBox *box, const PopCase *one, const PopInterval *first,
                          const PopInterval *seen, double first_margin);

#endif
