/* What the parts of the reproduction harness share. */
#ifndef POP_HARNESS_REPRODUCTION_PLAN_H
#define POP_HARNESS_REPRODUCTION_PLAN_H

#include "harness/reproduction/checks.h"
#include "harness/reproduction/formula.h"
#include "harness/reproduction/generation.h"

/* All are NULL for a point without a formula: which of its states vanish depends on the case. */
typedef struct {
    const PopSplitting *splitting;
    const PopThresholdFormula *formula;
    /* For the direction of the branch: see branch.h. */
    const PopProgram *second_order;
} PopThresholdPlan;

/* check.c. Makes the probe's plan. */
POP_NODISCARD PopStatus pop_threshold_plan(PopSetup *setup, PopProbe *probe,
                                           PopThresholdPlan **made, PopError *error);

/* The plan's, or else that of the case, in the arena. NULL, with a note, if there is none. */
const PopSplitting *pop_splitting_of(const PopProbe *probe, PopCase *one, PopArena *arena);

/* proof_direction.c */
PopProofRule pop_direction_rule;

/* proof_branch.c. For a question in whose setting det(I - K) of the strain is 0: a condition under
 * which the branch's first coefficient other than 0 has this sign; or NULL. */
PopExpr pop_branch_condition(const PopQuestion *question, const PopStrain *strain,
                             bool has_rank_one, unsigned sign);

/* proof.c */
PopProofRule pop_reproduction_rule;
PopExpr pop_reproduction_comparison_rule(const PopQuestion *question, PopExpr comparison);

/* Whether the method's assumptions are shown to hold, so that the formula is the number. */
bool pop_prove_premises(const PopQuestion *question, const PopThresholdPlan *plan);

/* exhibits.c. A clause with the infected states, F, V and the formula. */
const char *pop_splitting_text(const PopSplitting *splitting, const PopCase *one,
                               const PopGeneration *generation);

/* A clause if the point is unstable without infection; otherwise NULL. */
const char *pop_instability_text(const PopSplitting *splitting, const PopCase *one,
                                 const PopGeneration *generation);

void pop_show_generation(const PopSplitting *splitting, const PopCase *one,
                         const PopGeneration *generation, PopEvidence *evidence);

#endif
