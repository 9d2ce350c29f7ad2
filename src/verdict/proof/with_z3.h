/* What Z3's answers mean for a claim. */
#ifndef POP_VERDICT_PROOF_WITH_Z3_H
#define POP_VERDICT_PROOF_WITH_Z3_H

#include "claim/proof/setting.h"
#include "proof/z3/decide.h"
#include "verdict/proof/prove.h"

/* After the rules have failed on a check: whether to try it again with the decider on. */
bool pop_z3_may_help(const PopDecider *decider, const PopSetting *setting);

/* Moves the decider's last counterexamples to the leads. `coordinates` are the setting's own. */
void pop_keep_z3_leads(PopDecider *decider, const PopSetting *setting,
                       const PopCoordinate *coordinates, PopProof *proof);

/* Adds Z3's part to the means or the obstacle; and to the evidence, if there is any. */
void pop_tell_of_z3(const PopDecider *decider, PopProof *proof, PopEvidence *evidence);

#endif
