/* Keeps the steps of the reference solver short enough to see the narrow features of a flow. */
#ifndef POP_SOLVE_REFERENCE_STEP_LIMITER_H
#define POP_SOLVE_REFERENCE_STEP_LIMITER_H

#include "solve/reference/smooth.h"

typedef struct PopStepLimiter PopStepLimiter;

/* NULL for a flow without features. */
PopStepLimiter *pop_step_limiter_new(PopArena *arena, PopField *field, PopSmooth *smooth);

/* Call it after the frame's inputs change. */
void pop_step_limiter_prepare(PopStepLimiter *limiter);

typedef enum {
    POP_STEP_SEES_ALL,
    POP_STEP_TOO_LONG,
    /* The step is as short as the time allows, and a feature within it may matter. */
    POP_STEP_BLIND
} PopSight;

/* Judges the step that has just been taken. */
PopSight pop_step_limiter_judge(PopStepLimiter *limiter, double from, double to);

/* Where the solution seems to blow up: whether the rates stay bounded just ahead and do not feed
 * on the states, so that this may be the flank of a pulse. */
bool pop_step_limiter_climbs_pulse(PopStepLimiter *limiter, double time, const double *y);

/* For the next step, or for the last one if it is to be taken again. */
double pop_step_limiter_longest_step(const PopStepLimiter *limiter);

#endif
