/* Differential equations made ready for the reference solver.
 *
 * Each comparison, kink and floor has a guard, and a mode that holds the guard's sign (for a floor,
 * its whole part). The rates read the modes, which stay fixed during a step, so they are smooth;
 * the solver stops where a guard leaves its mode. */
#ifndef POP_SOLVE_REFERENCE_FLOW_H
#define POP_SOLVE_REFERENCE_FLOW_H

#include "expr/derivative.h"
#include "solve/delay/past.h"
#include "solve/events.h"
#include "solve/features.h"
#include "solve/reference/event_queue.h"

typedef struct {
    size_t mode_slot;
    /* It changes no rate: it marks a time where a narrow pulse could be, so a step ends there. */
    bool is_landmark;
    bool sets_off_event;
    /* A rate reads it by == or !=; an event does. */
    bool asks_equality, waits_for_zero;
    /* Its mode is the segment of the past that a delay reads from. */
    bool is_lag;
    /* For a guard that compares a state with a constant: the state, else SIZE_MAX. */
    size_t state;
    /* What is 0 on its threshold. */
    PopExpr gap;
} PopGuard;

typedef struct {
    PopGuard *guards;
    bool *is_floor;
    size_t count;
    /* The guards' values, their slopes in time, and the constants that states are compared with. */
    const PopProgram *program;
} PopGuards;

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    PopLayout layout;
    const PopProgram *rates;
    PopSparse jacobian;
    const PopProgram *jacobian_program;
    /* The guards that depend on time alone, and those that depend on the states. */
    PopGuards clock, triggers;
    /* Where the rates, the triggers or a monitored condition could have a narrow feature. The
     * programs give its arguments; and the rates, followed by the gaps that have such a feature. */
    PopFeatures features;
    const PopProgram *feature_program, *featured;
    /* At most one is set: the queue, if any event has options. */
    const PopEvents *events;
    const PopEventQueuePlan *queue;
    /* NULL without delay. */
    const PopPastPlan *past;
} PopFlow;

const PopFlow *pop_flow_new(PopGraph *graph, const PopModel *model, const PopPastPlan *past);

/* The flow, or a copy whose steps show the narrow features of these gaps too. */
const PopFlow *pop_flow_monitoring(PopGraph *graph, const PopFlow *flow, const PopExpr *gaps,
                                   size_t count);

/* Replaces each root by its rate of change along the solutions of x' = rates. */
void pop_along_solutions(PopGraph *graph, const PopModel *model, const PopExpr *rates,
                         PopExpr *roots, size_t count);

/* Expressions that change sign wherever the roots may have a narrow peak in time alone, or a kink:
 * t - 30 for exp(-(t - 30)^2), sin(t) for 1 - cos(t), and x - 1 for max(x, 1). */
PopExpr *pop_landmarks(PopGraph *graph, const PopExpr *roots, size_t root_count, size_t *count);

#endif
