/* That a solution does not blow up. */
#ifndef POP_HARNESS_POSITIVITY_PROOF_GROWTH_H
#define POP_HARNESS_POSITIVITY_PROOF_GROWTH_H

#include "claim/proof/setting.h"

/* For a solution that stays in a region, of which the world knows the states' signs. `enclosed` has
 * a bit for each state that the region itself bounds. */
bool pop_stays_bounded(const PopSetting *setting, const PopWorld *world,
                       const PopHypothesis *region, const PopExpr *rates, uint64_t enclosed);

#endif
