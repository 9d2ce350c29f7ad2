/* One stage of a step, solved as far as a proof needs. */
#ifndef POP_CLAIM_PROOF_STAGE_H
#define POP_CLAIM_PROOF_STAGE_H

#include "claim/proof/setting.h"

typedef struct {
    PopSetting *setting;
    /* It knows the signs of the earlier levels, and is told those of this one. */
    PopHypotheses *known;
    const PopAssumption *assumptions;
    int level;
    /* Each is 0. */
    const PopExpr *equations;
    /* For each state: the strongest sign that is worth trying for, and then the one that is shown.
     */
    unsigned *signs;
    /* For each state: its new value in the earlier levels, or else its variable. */
    PopExpr *values;
} PopStage;

/* Whether the equations have exactly one solution. */
bool pop_solve_stage(PopStage *stage);

/* Declares a sign for a state at one level, at every node that a stencil can reach. */
void pop_declare_level(const PopSetting *setting, PopHypotheses *known, size_t state, int level,
                       unsigned signs);

#endif
