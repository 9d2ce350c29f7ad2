#include "solve/reference/integrator.h"

#include "base/status.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <string.h>

/* The value and the slope at each of these shares of a step give a polynomial of degree 7, whose
 * error is of the size that a step is allowed. */
static const double KNOTS[] = {0, 0, 1, 1, 0.3, 0.3, 0.7, 0.7};
enum { KNOT_COUNT = POP_COUNT(KNOTS) };

/* The estimate of a step's error adds up the round-off of its stages with weights this large. If
 * less were allowed, no step would be short enough. */
static const double NOISE_GAIN = 8;

typedef struct {
    PopIntegrator interface;
    PopField *field;
    gsl_odeiv2_step *stepper;
    gsl_odeiv2_system system;
    double length;
    /* Where the last step began. */
    double time;
    double *start, *slope;
    double *trial, *error;
    /* Of the last step: its length, and Hermite's polynomial for each state, once it is fitted. */
    double taken, *fitted;
    bool is_fitted;
} Pair;

double pop_shortest_step(double time)
{
    return fmax(8 * DBL_EPSILON * fabs(time), 1e-290);
}

static int rates(double time, const double y[], double slope[], void *field)
{
    return pop_field_rates(field, time, y, slope) ? GSL_SUCCESS : GSL_FAILURE;
}

static void restart(PopIntegrator *self, double length)
{
    ((Pair *)self)->length = length;
}

static bool attempt(Pair *pair, double length, double *y)
{
    memcpy(y, pair->start, pair->field->size * sizeof(double));
    return gsl_odeiv2_step_apply(pair->stepper, pair->time, length, y, pair->error, pair->slope,
                                 NULL, &pair->system) == GSL_SUCCESS;
}

/* The estimated error over what is allowed; infinite if the step left the domain. */
static double excess_of(Pair *pair, double length)
{
    PopField *field = pair->field;
    if (!attempt(pair, length, pair->trial) ||
        !pop_field_rates(field, pair->time + length, pair->trial, field->work))
        return HUGE_VAL;
    double excess = 0;
    for (size_t i = 0; i < field->size; i++) {
        if (!isfinite(pair->trial[i]))
            return HUGE_VAL;
        double size = fmax(fabs(pair->start[i]), fabs(pair->trial[i]));
        excess = fmax(excess, fabs(pair->error[i]) /
                                  pop_field_allowance(field, i, size, NOISE_GAIN * length));
    }
    return excess;
}

static void take_knot(Pair *pair, size_t knot, const double *y, const double *slope)
{
    for (size_t i = 0; i < pair->field->size; i++) {
        pair->fitted[i * KNOT_COUNT + knot] = y[i];
        pair->fitted[i * KNOT_COUNT + knot + 1] = pair->taken * slope[i];
    }
}

static bool fit_step(Pair *pair)
{
    take_knot(pair, 0, pair->start, pair->slope);
    for (size_t knot = 4; knot < KNOT_COUNT; knot += 2) {
        double length = KNOTS[knot] * pair->taken;
        if (!attempt(pair, length, pair->trial) ||
            !pop_field_rates(pair->field, pair->time + length, pair->trial, pair->error))
            return false;
        take_knot(pair, knot, pair->trial, pair->error);
    }
    for (double *values = pair->fitted; values < pair->fitted + pair->field->size * KNOT_COUNT;
         values += KNOT_COUNT) {
        for (size_t k = KNOT_COUNT - 2; k > 0; k -= 2)
            values[k] = (values[k] - values[k - 2]) / (KNOTS[k] - KNOTS[k - 2]);
        for (size_t order = 2; order < KNOT_COUNT; order++)
            for (size_t k = KNOT_COUNT - 1; k >= order; k--)
                values[k] = (values[k] - values[k - 1]) / (KNOTS[k] - KNOTS[k - order]);
    }
    return true;
}

static bool step(PopIntegrator *self, double *time, double *y, double limit)
{
    Pair *pair = (Pair *)self;
    PopIntegrator *other = pair->field->integrator;
    if (other)
        return other->step(other, time, y, limit);
    size_t bytes = pair->field->size * sizeof(double);
    pair->time = *time;
    memcpy(pair->start, y, bytes);
    memcpy(pair->slope, pair->field->slope, bytes);
    double shortest = pop_shortest_step(*time);
    for (double length = fmax(pair->length, shortest); length >= shortest;) {
        bool reaches_limit = *time + 1.01 * length >= limit;
        double end = reaches_limit ? limit : *time + length;
        double excess = excess_of(pair, end - *time);
        double next = (end - *time) * fmin(fmax(0.85 * pow(excess, -1.0 / 8), 0.2), 4);
        if (excess <= 1) {
            pair->length = reaches_limit ? fmax(next, length) : next;
            pair->taken = end - *time;
            pair->is_fitted = false;
            if (pair->field->is_rough)
                take_knot(pair, 2, pair->trial, pair->field->work);
            *time = end;
            memcpy(y, pair->trial, bytes);
            return true;
        }
        length = fmin(next, 0.85 * length);
    }
    return false;
}

/* A shorter step from the same start is at least as accurate as the one that was accepted. */
static void within(PopIntegrator *self, double time, double *y)
{
    Pair *pair = (Pair *)self;
    if (pair->field->integrator) {
        pair->field->integrator->within(pair->field->integrator, time, y);
        return;
    }
    double length = time - pair->time;
    pair->is_fitted = pair->is_fitted || (pair->field->is_rough && fit_step(pair));
    for (size_t i = 0; pair->is_fitted && i < pair->field->size; i++) {
        double sum = 0;
        for (size_t k = KNOT_COUNT; k-- > 0;)
            sum = sum * (length / pair->taken - KNOTS[k]) + pair->fitted[i * KNOT_COUNT + k];
        y[i] = sum;
    }
    if (!pair->is_fitted && !attempt(pair, length, y))
        for (size_t i = 0; i < pair->field->size; i++)
            y[i] = pair->start[i] + length * pair->slope[i];
}

static void release(void *stepper)
{
    gsl_odeiv2_step_free(stepper);
}

PopIntegrator *pop_explicit_integrator(PopArena *arena, PopField *field)
{
    size_t n = field->size;
    Pair *pair = POP_NEW(arena, Pair, 1);
    *pair = (Pair){.interface = {restart, step, within},
                   .field = field,
                   .stepper = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, n),
                   .system = {rates, NULL, n, field},
                   .start = POP_NEW(arena, double, n),
                   .slope = POP_NEW(arena, double, n),
                   .trial = POP_NEW(arena, double, n),
                   .error = POP_NEW(arena, double, n),
                   .fitted = POP_NEW(arena, double, n *KNOT_COUNT)};
    pop_arena_defer(arena, release, pair->stepper);
    return &pair->interface;
}
