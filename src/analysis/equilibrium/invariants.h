/* Linear totals that a model conserves, found from the cancellation of its terms. */
#ifndef POP_ANALYSIS_EQUILIBRIUM_INVARIANTS_H
#define POP_ANALYSIS_EQUILIBRIUM_INVARIANTS_H

#include "eval/ball.h"
#include "eval/program.h"

enum { POP_MOST_STATES_FOR_TOTALS = 300 };

/* Entry k is the coefficient of product number rows[k] in the change of state columns[k].
 * A total is conserved if its weights cancel in every row. */
typedef struct {
    size_t states, product_count, entry_count;
    size_t *rows, *columns;
    const PopProgram *entries;
} PopInvariantPlan;

/* `changes` are the rates, or what a map adds to each state. With NULL no total is ever found. */
const PopInvariantPlan *pop_invariant_plan(PopGraph *graph, const PopLayout *layout,
                                           const PopExpr *changes);

typedef struct {
    size_t count;
    /* The weights of each total on the states, one total after another. */
    arb_ptr weights;
    /* For each total: a state that has weight 1 in it and 0 in the others. */
    size_t *own_states;
    /* How many are a single state that stands still only because its terms vanish at these inputs.
     */
    size_t stalled;
} PopTotals;

/* The weights may depend on the parameters, so they are found for given inputs. */
PopTotals pop_find_totals(PopArena *arena, const PopInvariantPlan *plan, arb_srcptr slots,
                          slong precision);

/* The simplest fraction in a finite ball: a guess at an exact weight, which must then be checked.
 */
PopExpr pop_simplest_fraction(PopGraph *graph, const arb_t ball);

#endif
