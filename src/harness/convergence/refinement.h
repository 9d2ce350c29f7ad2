/* The errors of a scheme on finer and finer levels, and what they say of its convergence. */
#ifndef POP_HARNESS_CONVERGENCE_REFINEMENT_H
#define POP_HARNESS_CONVERGENCE_REFINEMENT_H

#include "analysis/order/order_fit.h"
#include "claim/probe.h"

enum { POP_MOST_LEVELS = 32, POP_LEAST_LEVELS = 5 };

/* What is known of a level beside its step and its largest error. */
typedef struct {
    size_t steps;
    /* With space; otherwise 0. */
    size_t cells;
    double dt;
    /* The root mean square error, and the largest at the end of the run. */
    double l2_error, final_error;
    /* From the solution of the level before. */
    double change;
    /* Operations on expressions. */
    double work;
} PopLevelRun;

typedef enum {
    POP_CONVERGES,
    /* The error is round-off at every step. */
    POP_IS_EXACT,
    POP_CONVERGES_ELSEWHERE,
    POP_DOES_NOT_CONVERGE,
    POP_UNSETTLED
} PopConvergence;

typedef struct {
    /* The scheme; what its errors are taken against; and "dt" or "dx". */
    const char *name, *against, *variable;
    PopLevel levels[POP_MOST_LEVELS];
    PopLevelRun runs[POP_MOST_LEVELS];
    size_t count;
    PopConvergence outcome;
    PopOrderFit fit;
    /* The refinement ended at round-off or at the reference's own error. */
    bool reached_floor;
    /* A clause that says what was found. */
    const char *summary;
} PopRefinement;

/* "the reference solution", or the closed form by name. */
const char *pop_refinement_target(PopArena *arena, const PopSolution *solution,
                                  bool is_manufactured);

/* Takes in the next level, once it is filled in. */
void pop_refinement_take_level(PopRefinement *refinement);

/* Whether there is no need to go on; the summary is set if that is because the scheme fails.
 * `cause` is a clause that says why the scheme need not converge, or NULL. Without one, errors that
 * do not fall may just mean that the steps are still too long. `expected_order` may be infinite. */
bool pop_refinement_is_done(PopRefinement *refinement, const PopCase *one, const char *cause,
                            double expected_order);
void pop_refinement_summarise(PopRefinement *refinement, const PopCase *one, const char *cause);

/* A table for each refinement; one plot of errors against steps; with several, one against work. */
void pop_show_refinements(const PopRefinement *const *refinements, size_t count, const PopCase *one,
                          PopEvidence *evidence);

/* Parts of that: a level's word in the column "Range", or NULL; and the grey line of a fit. */
const char *pop_level_range(const PopLevel *levels, size_t k, const PopOrderFit *fit);
void pop_draw_slope(PopEvidence *evidence, PopPlot *plot, const PopLevel *levels,
                    const PopOrderFit *fit, bool is_labelled);

/* For the check function order. The first call of a claim shows the refinements of all. */
void pop_answer_order(const PopProbe *probe, PopCase *one, const PopRefinement *refinement);
void pop_explain_orders(const PopProbe *probe, PopCase *one, PopEvidence *evidence);

#endif
