/* A model with delay, or a scheme's step for it, linearised about a point at rest. */
#ifndef POP_ANALYSIS_SPECTRUM_DELAY_SYSTEM_H
#define POP_ANALYSIS_SPECTRUM_DELAY_SYSTEM_H

#include "analysis/spectrum/linearise.h"

typedef struct {
    const PopMethod *method;
    /* For states that have always been what they are now. */
    const PopLinearPlan *steady;
    /* What those conserve: totals, and sums of a total and an integral over the past. */
    const PopInvariantPlan *steady_totals;
    /* The equations with their integrals expanded, and what they read: the states (for a step, at
     * every level), then the earlier values. */
    PopExpr *equations, *variables;
    size_t present_count, variable_count;
    PopSparse jacobian;
    /* The entries of the Jacobian, then the delay of each earlier value. */
    const PopProgram *program;
    bool has_integrals;
    /* Without integrals: the equations and those entries, with an extra for each earlier value.
     * Terms that cancel when the past is held steady are still there. */
    const PopProgram *unsteady;
} PopDelayPlan;

/* `method` is NULL for the model itself, which need not have a delay. */
const PopDelayPlan *pop_delay_plan(PopGraph *graph, const PopModel *model, const PopMethod *method);

/* Equation `row` holds `value` times state `column`, or its rate, as it was `delay` ago. */
typedef struct {
    size_t row, column;
    bool is_delayed, is_rate;
    /* Of a state that is not delayed, in a step. */
    int level;
    double value, delay;
    arb_srcptr exact_value, exact_delay;
} PopDelayTerm;

typedef struct {
    size_t n;
    PopDelayTerm *terms;
    size_t count;
    /* Of each of the plan's variables. */
    double *delays;
    double longest;
    /* Roots of a larger modulus are not to be trusted, since an integral stands as a sum. */
    double widest;
    /* A rate by which to judge what is small. It does not depend on the units of the states. */
    double scale;
    /* A clause that says why there is no such system, or NULL. */
    const char *trouble;
} PopDelaySystem;

PopDelaySystem pop_delay_system(PopArena *arena, const PopDelayPlan *plan, arb_srcptr slots,
                                arb_srcptr point, slong precision);

/* The Jacobian of a step, on all the levels that it reads. */
PopJacobian pop_delayed_step(PopArena *arena, const PopDelayPlan *plan,
                             const PopDelaySystem *system, double stride, slong precision);

#endif
