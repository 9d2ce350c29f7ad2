/* Tells which lanes of an ensemble have taken a step that is too long to see a narrow feature. */
#ifndef POP_SOLVE_REFERENCE_ENSEMBLE_LIMITER_H
#define POP_SOLVE_REFERENCE_ENSEMBLE_LIMITER_H

#include "eval/machine.h"
#include "solve/reference/flow.h"

typedef struct PopEnsembleLimiter PopEnsembleLimiter;

/* NULL for a flow without features. */
PopEnsembleLimiter *pop_ensemble_limiter_new(PopArena *arena, const PopFlow *flow, PopFrame *frame);

/* Call it after the frame's inputs change. It accepts NULL. */
void pop_ensemble_limiter_prepare(PopEnsembleLimiter *limiter);

/* Each is an array of lanes: the states one after another, the slopes for each state and stage. */
typedef struct {
    const double *time, *length, *start, *slopes;
} PopEnsembleStep;

/* With the step's end in the frame's states: makes the error of each such lane too large to pass.
 */
void pop_ensemble_limiter_judge(PopEnsembleLimiter *limiter, PopEnsembleStep step, double *errors);

#endif
