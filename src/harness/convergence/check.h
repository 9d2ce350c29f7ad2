/* Convergence without space: the errors of a scheme as its step is halved again and again.
 * They are taken at up to 64 times that all levels share. */
#ifndef POP_HARNESS_CONVERGENCE_CHECK_H
#define POP_HARNESS_CONVERGENCE_CHECK_H

#include "analysis/spectrum/linearise.h"
#include "harness/consistency/check.h"
#include "harness/convergence/refinement.h"
#include "harness/solution/closed_form.h"

typedef struct {
    PopRecipe recipe;
    /* What the scheme is compared with: a closed form, or else the reference solution. */
    const PopClosedForm *closed_form;
    bool is_manufactured, is_written;
    const PopFlow *flow;
    const PopTruncationPlan *truncation;
    /* For a multistep scheme, to test the root condition. */
    const PopLinearPlan *step;
} PopRefinementPlan;

POP_NODISCARD PopStatus pop_refinement_plan(PopSetup *setup, const PopScheme *scheme,
                                            const PopSolution *solution, bool manufactured,
                                            const PopRefinementPlan **plan, PopError *error);

/* Starts from the case's dt, and goes on until the order has settled as far as its effort asks. */
const PopRefinement *pop_refine_step(const PopRefinementPlan *plan, const PopCase *one);

#endif
