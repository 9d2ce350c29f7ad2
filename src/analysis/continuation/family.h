/* The equations of equilibria, fixed points and cycles, with one input free to move.
 *
 * The unknowns are the states at each phase of a cycle, and last that input. A state that a
 * conserved total fixes is left out. A flow is written as the step y = f(x) with y held at 0. */
#ifndef POP_ANALYSIS_CONTINUATION_FAMILY_H
#define POP_ANALYSIS_CONTINUATION_FAMILY_H

#include "analysis/equilibrium/invariants.h"
#include "eval/machine.h"
#include "solve/scheme/method.h"
#include "study/scenario.h"

enum { POP_MOST_UNKNOWNS = 256 };

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    PopLayout layout;
    PopExpr parameter;
    bool is_step, is_implicit;
    /* The residuals and the initial values; their slopes in the parameter; the Jacobian's entries.
     */
    const PopProgram *program;
    PopSparse jacobian;
    /* The residuals' second and third derivatives along three directions, which are the extras. */
    const PopProgram *forms[2];
    /* The gaps of comparisons and kinks; sums in the parameter alone, where a narrow peak may be.
     */
    const PopProgram *switches, *landmarks;
} PopFamilyPlan;

/* `method` is NULL for differential equations. Inputs that are defined by the parameter move too.
 */
POP_NODISCARD PopStatus pop_family_plan(PopGraph *graph, const PopScenario *scenario,
                                        const PopMethod *method, PopExpr parameter,
                                        const PopFamilyPlan **plan, PopError *error);

typedef struct {
    PopArena *arena;
    const PopFamilyPlan *plan;
    PopFrame *frame;
    PopMachine *machine, *switches, *landmarks;
    /* The states that are unknowns. */
    size_t *free, count;
    /* For each total: the state that it fixes, and its weights. */
    size_t *fixed, total_count;
    double *weights;
    /* For each unknown state: a size below which it counts as small. And the parameter's range. */
    double *floors, low, high;
    /* A frame's slots with the inputs as balls, or NULL. */
    arb_srcptr exact_slots;
    /* No floor rises above this, however far out a branch has been. */
    double highest_floor;
    /* At the last phase that was placed, column by column with a row for each state: the step's
     * derivatives by the states at each level, then by the parameter; how far the new level is
     * from solving its equations; the round-off in that. */
    double *step;
    /* It lies on a switch, so those are the limits from both sides. */
    bool is_on_switch;
    double *outputs, *bounds, *newest;
    int *pivots;
} PopFamily;

PopFamily *pop_family_new(PopArena *arena, const PopFamilyPlan *plan, const double *inputs,
                          const PopTotals *totals, PopInterval range);

/* Between all the states and the unknowns of one phase. A change of the states keeps the totals. */
void pop_family_states(PopFamily *family, const double *unknowns, double parameter, double *states);
void pop_family_lift_change(const PopFamily *family, const double *change, double *states);
void pop_family_unknowns(const PopFamily *family, const double *states, double *unknowns);

static inline size_t pop_family_size(const PopFamily *family, size_t period)
{
    return period * family->count + 1;
}

/* The size by which a change in each unknown is judged. */
void pop_family_scales(const PopFamily *family, size_t period, const double *z, double *scales);

/* Takes in the size of the states on a branch. */
void pop_family_see(PopFamily *family, size_t period, const double *z);

/* Sets `step` for the step from one phase to the next. False where there is no derivative. */
bool pop_family_place(PopFamily *family, size_t period, const double *z, size_t phase);

/* A value between two at which a landmark changes sign, or NaN. */
double pop_family_landmark(PopFamily *family, double from, double to);

/* Overwrites `right` with its image under the inverse derivative by the new level. */
void pop_family_solve_newest(const PopFamily *family, double *right);

typedef struct {
    size_t size, order;
    /* `size` rows, of which the last is left for the caller. */
    double *matrix, *residual, *noise;
    /* The linearised flow, or the step taken round the cycle: `order` rows. */
    double *monodromy;
    double *work;
} PopEquations;

PopEquations pop_equations_new(PopArena *arena, const PopFamily *family, size_t period);
bool pop_family_evaluate(PopFamily *family, size_t period, const double *z,
                         PopEquations *equations);

#endif
