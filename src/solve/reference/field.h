/* The smooth right side that the integrators see, and the accuracy that is asked of them. */
#ifndef POP_SOLVE_REFERENCE_FIELD_H
#define POP_SOLVE_REFERENCE_FIELD_H

#include "solve/reference/flow.h"

typedef struct PopIntegrator PopIntegrator;

typedef struct {
    const PopFlow *flow;
    size_t size;
    PopFrame *frame;
    PopMachine *rates, *jacobian;
    /* The relative error allowed in a step. */
    double tolerance;
    /* A state that sinks towards underflow is held up by a source of this size, so that it neither
     * changes sign nor is lost for good. */
    double trickle;
    double *sources;
    /* Added to the rates, to disturb a run. */
    double *bias;
    /* If set, it takes every step in place of the integrators in doubles. */
    PopIntegrator *integrator;
    /* No estimate of the error is wanted, so values within a step may be interpolated. */
    bool is_rough;
    /* At the start of the step: the rates, and their round-off. */
    double *slope, *noise;
    /* For each slot: round-off that its value does not show. */
    double *roundings;
    double *entries, *work;
    /* The trigger on whose threshold the solution slides, or NULL. The rates are then the mean of
     * those on its two sides that runs along it: Filippov's convention. */
    const PopGuard *sliding;
    PopMachine *triggers;
    double *other_side;
    /* For each trigger: 1 or -1 if it has that threshold too, facing the same way or not; else 0.
     */
    double *facings;
} PopField;

PopField *pop_field_new(PopArena *arena, const PopFlow *flow, double tolerance, double trickle);

/* Call it after the frame's inputs change. */
void pop_field_prepare(PopField *field);

void pop_field_place(PopField *field, double time, const double *y);

/* Sets the modes of the triggers that have a facing: to -1 below their threshold, 1 above, or 0. */
void pop_field_take_side(PopField *field, double side);

/* At the state that was placed last: how fast such a trigger's gap would change just below its
 * threshold and just above it. The modes are left at 0. */
void pop_field_pushes(PopField *field, const PopGuard *guard, double pushes[2]);

/* The share of the upper side in a slide. */
static inline double pop_upper_share(const double pushes[2])
{
    return pushes[0] == pushes[1] ? 0.5 : pushes[0] / (pushes[0] - pushes[1]);
}

/* False if some rate is not finite. */
bool pop_field_rates(PopField *field, double time, const double *y, double *rates);

/* Sets `slope`, `noise` and `sources` for a step from here. False if some rate is not finite. */
bool pop_field_begin_step(PopField *field, double time, const double *y);

/* The error allowed to a state of this size, when round-off in its rate acts for `duration`. */
double pop_field_allowance(const PopField *field, size_t state, double size, double duration);

/* Sets `entries`, with 0 for any that is not finite. */
void pop_field_jacobian(PopField *field, double time, const double *y);

/* About the largest modulus of the Jacobian's eigenvalues. */
double pop_field_fastest_rate(PopField *field, double time, const double *y);

#endif
