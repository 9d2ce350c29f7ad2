/* The reference solution of differential equations, with an estimate of its error.
 *
 * Two runs share nothing but the model: the second has a looser tolerance, other steps, initial
 * values moved by a rounding error, and a higher floor against underflow. */
#ifndef POP_SOLVE_REFERENCE_H
#define POP_SOLVE_REFERENCE_H

#include "solve/effort.h"
#include "solve/integration.h"

typedef struct {
    /* The run that gives the values. The other is NULL at POP_QUICK. */
    PopIntegration *fine, *check;
    /* Of each state, at the end and at the start of the fine run's last piece. */
    double *errors, *earlier_errors;
    double *other;
    /* The state before the last piece, and the round-off that each state carries. */
    double *before, *carried;
    double largest_state;
    bool has_parted;
} PopReference;

PopReference *pop_reference_new(PopArena *arena, const PopFlow *flow, const double *inputs,
                                double horizon, PopEffort effort);

/* As pop_integration_advance. */
bool pop_reference_advance(PopReference *reference, double limit);

/* Runs on to a time, events at it included, and gives the states there and their errors.
 * False if the run ends first. */
bool pop_reference_at(PopReference *reference, double time, double *y, double *errors);

/* How others read its past, with the errors. */
PopLookback pop_reference_lookback(const PopReference *reference);

/* How far off the time of an event may be, just after the fine run has made it. */
double pop_reference_jump_error(PopReference *reference);

/* After the fine run has ended early: whether the solution itself ends there, as both runs find. */
bool pop_reference_solution_ends(PopReference *reference);

#endif
