/* Why a proof failed, in the study's own names, and what might help. */
#ifndef POP_VERDICT_PROOF_OBSTACLE_H
#define POP_VERDICT_PROOF_OBSTACLE_H

#include "claim/proof/rule.h"

typedef struct {
    PopObstacle obstacle;
    bool met_budget, met_size;
    /* No later form would tell more. */
    bool is_telling;
} PopFailure;

/* Before an attempt in one form; and after one that failed. */
void pop_clear_obstacle(PopProver *prover);
void pop_weigh_failure(PopFailure *failure, const PopSetting *setting, PopForm form);

/* One or two sentences. `is_spent` tells that the budget of the whole claim is. */
const char *pop_failure_text(PopArena *arena, const PopFailure *failure, const char *check,
                             bool is_spent);

#endif
