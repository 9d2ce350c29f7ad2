/* A proof as a reader sees it. */
#ifndef POP_VERDICT_PROOF_ARGUMENT_H
#define POP_VERDICT_PROOF_ARGUMENT_H

#include "claim/proof/setting.h"

/* `combinations` counts the cases of the lists, of which this is the first. */
void pop_show_argument(const PopSetting *setting, size_t combinations, PopEvidence *evidence);

/* What the hypotheses come to, in factors. */
void pop_write_hypotheses(const PopHypotheses *known);

const char *pop_means_text(PopArena *arena, unsigned means);

#endif
