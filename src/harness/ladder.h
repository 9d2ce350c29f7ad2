/* Convergence: the errors of a scheme as its step is halved again and again. */
#ifndef POP_HARNESS_LADDER_H
#define POP_HARNESS_LADDER_H

#include "analysis/linearise.h"
#include "analysis/order_fit.h"
#include "harness/closed_form.h"
#include "harness/consistency.h"

enum { POP_MOST_LEVELS = 32 };

typedef struct {
    PopRecipe recipe;
    /* What the scheme is compared with: a closed form, or else the reference solution. */
    const PopClosedForm *closed_form;
    bool is_manufactured, is_written;
    const PopFlow *flow;
    const PopTruncationPlan *truncation;
    /* For a multistep scheme, to test the root condition. */
    const PopLinearPlan *step;
} PopLadderPlan;

POP_NODISCARD PopStatus pop_ladder_plan(PopBench *bench, const PopScheme *scheme,
                                        const PopSolution *solution, bool manufactured,
                                        const PopLadderPlan **plan, PopError *error);

/* Errors are taken at up to 64 times that all levels share. `error` in the level is their maximum.
 */
typedef struct {
    size_t steps;
    /* The root mean square over those times, and the largest error at `until`. */
    double l2_error, final_error;
    /* From the solution of the level before. */
    double change;
    /* Operations on expressions. */
    double work;
} PopRung;

typedef enum {
    POP_CONVERGES,
    /* The error is round-off at every step. */
    POP_IS_EXACT,
    POP_CONVERGES_ELSEWHERE,
    POP_DOES_NOT_CONVERGE,
    POP_UNSETTLED
} PopConvergence;

typedef struct {
    const PopLadderPlan *plan;
    PopLevel levels[POP_MOST_LEVELS];
    PopRung rungs[POP_MOST_LEVELS];
    size_t count;
    PopConvergence outcome;
    PopOrderFit fit;
    /* The ladder ended at round-off or at the reference's own error. */
    bool reached_floor;
    /* A clause that says what was found. */
    const char *summary;
} PopLadder;

/* Starts from the case's dt, and goes on until the order has settled as far as its effort asks. */
const PopLadder *pop_climb_ladder(const PopLadderPlan *plan, const PopCase *one);

/* A table for each ladder; one plot of errors against steps; with several, one against work. */
void pop_show_ladders(const PopLadder *const *ladders, size_t count, const PopCase *one,
                      PopEvidence *evidence);

#endif
