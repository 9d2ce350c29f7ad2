/* All the equilibria of a model, each with its stability. */
#ifndef POP_HARNESS_EIGENVALUE_EQUILIBRIA_H
#define POP_HARNESS_EIGENVALUE_EQUILIBRIA_H

#include "analysis/equilibrium/equilibria.h"
#include "harness/eigenvalue/proof_equilibria.h"
#include "harness/eigenvalue/stability.h"

typedef struct {
    const PopStabilityPlan *model;
    /* A scheme whose effect on each equilibrium is wanted too, or NULL. */
    const PopStabilityPlan *scheme;
    const char *scheme_name;
    PopRestQuery query;
} PopEquilibriaPlan;

POP_NODISCARD PopStatus pop_equilibria_plan(PopSetup *setup, const PopScheme *scheme,
                                            const PopEquilibriaPlan **plan, PopError *error);

/* A clause that says why no count can be taken in this case, or NULL. */
const char *pop_equilibria_obstacle(const PopCase *one);

/* The same for any equations of rest, such as a scheme's. */
const char *pop_rest_obstacle(const PopRestPlan *plan, const PopCase *one);

/* It tries more starts with more effort. NULL only for the fixed points of a scheme that does not
 * keep the model's totals. */
const PopEquilibria *pop_find_all_equilibria(const PopEquilibriaPlan *plan, const PopCase *one);

/* A clause on how they were found, and whether they are all. */
const char *pop_equilibria_text(const PopCase *one, const PopEquilibria *found);

void pop_show_equilibria(const PopEquilibriaPlan *plan, const PopEquilibria *found,
                         const PopCase *one, PopEvidence *evidence);

#endif
