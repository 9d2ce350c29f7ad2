/* The branch of equilibria that leaves the point where the reproduction number is 1, by the
 * reduction of Lyapunov and Schmidt. One infected state is set to s, and all equations but its own
 * are solved order by order. What is left of its own is c s^k + ..., and the branch leaves towards
 * numbers below 1 if c > 0. For k = 2, c is a positive multiple of the coefficient a of
 * Castillo-Chavez and Song (2004). */
#ifndef POP_HARNESS_REPRODUCTION_BRANCH_H
#define POP_HARNESS_REPRODUCTION_BRANCH_H

#include "analysis/equilibrium/invariants.h"
#include "harness/reproduction/generation.h"

enum { POP_HIGHEST_BRANCH_ORDER = 5 };

/* The derivative of that order of the changes along a curve from the point, less its part that is
 * linear in the curve's own derivative of that order. `slopes` has a variable for each state's
 * first derivative, then for each one's second, and so on below the order. */
PopExpr *pop_branch_forcing(PopGraph *graph, const PopSplitting *splitting, const PopExpr *slopes,
                            size_t order);

/* The same compiled, with extras as the slopes. */
const PopProgram *pop_branch_program(PopArena *arena, const PopSetup *setup,
                                     const PopSplitting *splitting, size_t order);

/* For each total, an uninfected state whose equation it replaces. NULL if some total has none. */
size_t *pop_replaced_by_totals(PopArena *arena, const PopSplitting *splitting,
                               const PopTotals *totals);

typedef struct {
    /* A clause that says why the direction is not known; or NULL. */
    const char *trouble;
    size_t order;
    /* c, as a ball and in a measure between -1 and 1 that has no units. */
    arb_ptr coefficient;
    double measure;
    /* The state that is s, and the tangent of the branch. */
    size_t state;
    arb_srcptr tangent;
} PopBranchDirection;

/* `second` is the program of order 2, or NULL. */
PopBranchDirection pop_branch_direction(const PopSplitting *splitting, const PopProgram *second,
                                        const PopCase *one, const PopGeneration *generation);

#endif
