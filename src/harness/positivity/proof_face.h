/* What the rates must be like on a face of a region, for their direction there to keep a solution
 * in. */
#ifndef POP_HARNESS_POSITIVITY_PROOF_FACE_H
#define POP_HARNESS_POSITIVITY_PROOF_FACE_H

#include "expr/walk.h"
#include "harness/positivity/proof_bounds.h"

/* `rates` is the walk of rates that are locally bounded in the region, and `face` tells the part of
 * the region where the gap of the bound is 0. */
bool pop_face_is_regular(const PopHypotheses *known, const PopWalk *rates, PopBound bound,
                         const PopAssumption *face);

/* In a slide along a threshold the rates are a mean of their limits on its two sides. Only a linear
 * bound on them that is not strict carries over to that. */
bool pop_goal_holds_in_slides(const PopBounds *bounds);

#endif
