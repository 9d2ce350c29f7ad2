/* Many runs of one smooth differential equation side by side, each with steps of its own. A lane
 * that ends takes up the next case. */
#ifndef POP_SOLVE_REFERENCE_ENSEMBLE_H
#define POP_SOLVE_REFERENCE_ENSEMBLE_H

#include "eval/machine.h"
#include "solve/reference/flow.h"

/* Threads can share it. */
typedef struct PopEnsemblePlan PopEnsemblePlan;

/* NULL for a flow with delay, events, switches or narrow pulses. */
const PopEnsemblePlan *pop_ensemble_plan(PopArena *arena, const PopFlow *flow);

/* Each lane of `cases` holds the inputs of one, and the time at which it is to end; it receives the
 * states then. `is_lost` is set for those that need the reference solver: stiff ones, and those
 * that blow up, underflow or become undefined. Those for which it is set already are left out.
 *
 * A case is lost too if a disturbed twin ends elsewhere. A twin is run where a state has come to
 * rest, and for a sample of the others; for all of them if one of those is lost. */
void pop_run_ensemble(const PopEnsemblePlan *plan, PopFrame *cases, bool *is_lost);

#endif
