#ifndef POP_HARNESS_POSITIVITY_PROOF_LOSS_H
#define POP_HARNESS_POSITIVITY_PROOF_LOSS_H

#include "harness/positivity/proof_bounds.h"

/* Notes why a bound is dropped, unless it is a strict sign or an earlier loss is noted. */
void pop_note_lost_bound(const PopBounds *bounds, PopBound bound, const char *cause);

#endif
