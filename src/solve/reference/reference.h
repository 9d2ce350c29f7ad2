/* The reference solution of differential equations, with an estimate of its error.
 *
 * Two runs share nothing but the model: the second has a looser tolerance, other steps, initial
 * values moved by a rounding error, a disturbance at each step, and a higher floor against
 * underflow. */
#ifndef POP_SOLVE_REFERENCE_REFERENCE_H
#define POP_SOLVE_REFERENCE_REFERENCE_H

#include "eval/ball.h"
#include "solve/effort.h"
#include "solve/reference/perturbation.h"

/* What a state has done so far in the fine run. */
typedef struct {
    double peak;
    /* The steps in which it has moved. */
    size_t moves;
    bool has_turned_sign, has_sunk;
} PopCareer;

typedef struct PopPrecision PopPrecision;

typedef struct {
    /* The run that gives the values. The other is NULL at POP_QUICK. */
    PopIntegration *fine, *check;
    /* Of each state, at the end and at the start of the fine run's last piece. */
    double *errors, *earlier_errors;
    double *other;
    /* The state before the last piece, and the round-off that each state carries. */
    double *before, *carried;
    PopCareer *careers;
    double largest_state;
    bool has_parted;
    /* Some state has lost most of its digits, at some time. More precision may bring them back. */
    bool is_spoilt;
    /* At any effort: some state has come to rest within round-off, or has sunk towards underflow.
     */
    bool has_stalled;
    /* The work so far, and that at which the run ends. Who reads the run adds the work of that. */
    double work, most_work;
    PopPerturbation *perturbation;
    /* NULL in doubles. */
    PopPrecision *precise;
} PopReference;

PopReference *pop_reference_new(PopArena *arena, const PopFlow *flow, const double *inputs,
                                double horizon, PopEffort effort);

/* Call it before the first step, with the inputs as balls: a start that doubles round to a whole
 * number, as 1 - 1e-20, is otherwise taken to be exactly that. */
void pop_reference_doubt_start(PopReference *reference, arb_srcptr slots);

/* Whether a state has moved for long enough that its error can be weighed against its size. */
bool pop_reference_is_established(const PopReference *reference, size_t state);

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
