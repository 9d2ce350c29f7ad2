/* The model and its schemes, set out for a reader. */
#ifndef POP_VERDICT_JUDGE_OVERVIEW_H
#define POP_VERDICT_JUDGE_OVERVIEW_H

#include "claim/case.h"

/* The values are those of the setup's scenario, which has no axes. The setup must outlive the
 * evidence. `shows_split` adds how the model's terms are read as gains, losses and flows. */
void pop_describe_study(const PopStudy *study, PopSetup *setup, bool shows_split,
                        PopEvidence *evidence);

/* Whether a scheme is derived from such a split. */
bool pop_scheme_needs_split(const PopScheme *scheme);

#endif
