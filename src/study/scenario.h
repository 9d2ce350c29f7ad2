/* What every input stands for under one claim: the model's definitions, then those of the command
 * line, then the claim's own. */
#ifndef POP_STUDY_SCENARIO_H
#define POP_STUDY_SCENARIO_H

#include "base/status.h"
#include "eval/interval.h"
#include "study/study.h"

typedef struct {
    const PopModel *model;
    const PopClaim *claim;
    /* For each input: its definition, or the axis that it follows, or neither. */
    PopExpr *definitions;
    const PopAxis **axes;
    /* The inputs, each after those that it is computed from. */
    size_t *order;
    /* For each input: whether the claim can use it. Points that it cannot are not looked for. */
    bool *needed;
    /* For each input: where its values lie, over all cases and after any event. */
    PopInterval *ranges;
    /* For each axis: the one value that the command line narrows it to, or NULL. */
    PopExpr *pins;
} PopScenario;

/* Fails if definitions go round in a circle. */
POP_NODISCARD PopStatus pop_scenario_new(PopArena *arena, const PopModel *model,
                                         const PopClaim *claim, const PopAssignment *settings,
                                         size_t setting_count, PopScenario *scenario,
                                         PopError *error);

/* For each input: whether the truth of the claim can depend on it. */
const bool *pop_inputs_read(PopArena *arena, const PopScenario *scenario);

#endif
