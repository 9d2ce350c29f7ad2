/* The exact Jacobian of a model, or of a scheme's step, at a point. */
#ifndef POP_ANALYSIS_SPECTRUM_LINEARISE_H
#define POP_ANALYSIS_SPECTRUM_LINEARISE_H

#include "analysis/equilibrium/invariants.h"
#include "solve/scheme/method.h"

typedef struct {
    PopLayout layout;
    bool is_step;
    /* What vanishes at rest, then its derivatives by the states: for a step, at every level. */
    const PopProgram *program;
    PopSparse jacobian;
    /* The conditions of the events. */
    const PopProgram *conditions;
    bool depends_on_time, has_timed_events;
} PopLinearPlan;

/* `method` is NULL for the model's differential equations. */
const PopLinearPlan *pop_linear_plan(PopGraph *graph, const PopModel *model,
                                     const PopMethod *method);

/* Whether the point stays where it is, at all times. `largest` receives the largest residual. */
PopTruth pop_is_at_rest(const PopLinearPlan *plan, arb_srcptr slots, arb_srcptr point,
                        slong precision, double *largest);

typedef struct {
    /* For a step that reads several levels, it acts on all of them. NULL if there is none. */
    arb_mat_struct *matrix;
    /* A clause that says why there is none. */
    const char *trouble;
    /* It is the limit of the Jacobians nearby, where the formula itself is 0/0 or has a switch. */
    bool is_limit;
    bool is_sharp;
} PopJacobian;

PopJacobian pop_linearise(PopArena *arena, const PopLinearPlan *plan, arb_srcptr slots,
                          arb_srcptr point, slong precision);

/* How many of the totals a step conserves too: by its Jacobian at a point in general position, or
 * by a given one. */
size_t pop_totals_kept_by(const arb_mat_t jacobian, const PopTotals *totals, size_t n,
                          slong precision);
size_t pop_totals_kept(const PopLinearPlan *plan, arb_srcptr slots, arb_srcptr point,
                       const PopTotals *totals, slong precision);

#endif
