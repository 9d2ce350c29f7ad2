/* That a solution does not blow up. */
#ifndef POP_HARNESS_POSITIVITY_PROOF_GROWTH_H
#define POP_HARNESS_POSITIVITY_PROOF_GROWTH_H

#include "claim/proof/setting.h"

/* For a solution that stays in a region, whose states' signs are known. `enclosed` has
 * a bit for each state that the region itself bounds. */
bool pop_stays_bounded(const PopSetting *setting, const PopHypotheses *known,
                       const PopAssumption *region, const PopExpr *rates, uint64_t enclosed);

#endif
