/* The linear stability of a point, under the model or under a scheme's step. */
#ifndef POP_HARNESS_STABILITY_H
#define POP_HARNESS_STABILITY_H

#include "analysis/criteria.h"
#include "analysis/linearise.h"
#include "analysis/spectrum.h"
#include "harness/case.h"

/* `recipe` is that of the scheme, or of the model. */
const PopLinearPlan *pop_stability_plan(PopBench *bench, const PopRecipe *recipe);

typedef struct {
    PopTruth is_at_rest;
    /* The largest residual, if it is not. */
    double residual;
    /* The rest is set only where the point is at rest and has a Jacobian. */
    PopJacobian jacobian;
    PopSpectrum spectrum;
} PopStability;

PopStability pop_stability(const PopLinearPlan *plan, const PopCase *one, arb_srcptr point);

/* "stable focus", "no equilibrium", "no Jacobian" and so on. */
const char *pop_stability_text(const PopStability *stability);

/* "-0.055 + 0.1094i" */
const char *pop_root_text(PopArena *arena, const PopRoot *root);

/* The roots as a table and a plot, then the Routh-Hurwitz or Jury conditions. */
void pop_show_stability(const PopStability *stability, const char *subject, const PopCase *one,
                        PopEvidence *evidence);

#endif
