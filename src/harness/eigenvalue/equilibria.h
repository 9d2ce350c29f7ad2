/* All the equilibria of a model, each with its stability. */
#ifndef POP_HARNESS_EIGENVALUE_EQUILIBRIA_H
#define POP_HARNESS_EIGENVALUE_EQUILIBRIA_H

#include "analysis/equilibrium/equilibria.h"
#include "harness/eigenvalue/stability.h"

typedef struct {
    const PopStabilityPlan *model;
    /* A scheme whose effect on each equilibrium is wanted too, or NULL. */
    const PopStabilityPlan *scheme;
    const char *scheme_name;
} PopCensusPlan;

POP_NODISCARD PopStatus pop_census_plan(PopBench *bench, const PopScheme *scheme,
                                        const PopCensusPlan **plan, PopError *error);

/* A clause that says why no census can be taken in this case, or NULL. */
const char *pop_census_obstacle(const PopCase *one);

/* It tries more starts with more effort. */
const PopEquilibria *pop_take_census(const PopCensusPlan *plan, const PopCase *one);

/* A clause on how they were found, and whether they are all. */
const char *pop_census_text(const PopCase *one, const PopEquilibria *found);

void pop_show_census(const PopCensusPlan *plan, const PopEquilibria *found, const PopCase *one,
                     PopEvidence *evidence);

#endif
