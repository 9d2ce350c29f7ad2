/* One run of the reference solver, with its switches and events.
 *
 * The run is a chain of pieces. On a step the solution is smooth; an event is a piece of no length,
 * which follows the step that ends at it. */
#ifndef POP_SOLVE_REFERENCE_INTEGRATION_H
#define POP_SOLVE_REFERENCE_INTEGRATION_H

#include "solve/reference/dense_output.h"
#include "solve/reference/step_limiter.h"
#include "solve/reference/switches.h"

typedef struct {
    double horizon;
    double tolerance;
    /* No step is longer than the horizon over this. */
    double least_steps;
    /* See PopField. */
    double trickle;
    /* The initial values are moved by this share of themselves. */
    double nudge;
} PopIntegrationSettings;

typedef struct {
    PopProgress progress;
    /* The last piece, and the state at its end. */
    double from, time;
    double *y;
    size_t steps, jumps;
    /* Whether a switch at `time` is still to be made. */
    bool is_pending;
    PopField *field;
    PopSmooth *smooth;
    /* NULL without delay. */
    PopDensePast *past;

    PopIntegrationSettings settings;
    PopSwitches *clock, *triggers;
    PopStepLimiter *limiter;
    PopEventMachine *events;
    PopEventQueue *queue;
    /* The clock has no change before this time, and has one at it if `alarm_is_set`. */
    double alarm;
    bool alarm_is_set;
    /* The last alarm that was moved to a limit, where another run may not have it. */
    double moved_alarm;
    bool is_jump;
    double last_switch, last_triggered_jump;
    size_t hasty_switches, hasty_jumps;
} PopIntegration;

PopIntegration *pop_integration_new(PopArena *arena, const PopFlow *flow, const double *inputs,
                                    PopIntegrationSettings settings);

/* Adds a piece that ends no later than `limit`. False at the limit, or if `progress` has changed.
 */
bool pop_integration_advance(PopIntegration *run, double limit);

/* Lets the run go on to a later horizon, with steps to match. */
void pop_integration_extend(PopIntegration *run, double horizon);

/* Makes a new run without delay or an event queue go on from where another of the same flow is now.
 */
void pop_integration_join(PopIntegration *run, const PopIntegration *other);

/* Goes on from another state nearby, without firing events. */
void pop_integration_move(PopIntegration *run, const double *y);

/* The solution at a time within the last piece. */
void pop_integration_within(PopIntegration *run, double time, double *y);

/* Whether an event on the states, or a delayed one, is so near that it may belong on either side of
 * the present. */
bool pop_integration_near_jump(PopIntegration *run);

#endif
