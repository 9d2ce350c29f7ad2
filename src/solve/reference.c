#include "solve/reference.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double LOOSER = 30;
static const double SAFETY = 3;
/* Estimates from runs looser than this cannot be trusted. */
static const double LOOSEST_ESTIMATED = 1e-8;
static const double TIGHTEST = 1e-15;
/* Runs that differ by this share of the largest state so far have parted, and tell nothing more. */
static const double PARTED = 0.02;
static const double MAIN_TRICKLE = 1e-290, CHECK_TRICKLE = 1e-250;
/* What is smaller than this has sunk to the floor, and is reported as 0. */
static const double SUNK = 1e-275;

static double tolerance_at(double asked, PopEffort effort)
{
    if (effort == POP_QUICK)
        return fmax(asked, TIGHTEST);
    double estimated = fmin(asked, LOOSEST_ESTIMATED);
    double tolerance = effort == POP_ESTIMATED ? estimated : fmin(estimated / 30, 1e-12);
    return effort == POP_UTMOST ? TIGHTEST : fmax(tolerance, TIGHTEST);
}

PopReference *pop_reference_new(PopArena *arena, const PopFlow *flow, const double *inputs,
                                double horizon, PopEffort effort)
{
    size_t n = flow->layout.states;
    double tolerance = tolerance_at(inputs[POP_TOLERANCE], effort);
    double least_steps = effort <= POP_ESTIMATED ? 40 : 250;
    PopIntegrationSettings fine = {horizon, tolerance, least_steps, MAIN_TRICKLE, 0};
    PopIntegrationSettings check = {horizon, tolerance * (effort == POP_UTMOST ? 8 : LOOSER),
                                    1.37 * least_steps, CHECK_TRICKLE, 2 * DBL_EPSILON};
    PopReference *reference = POP_NEW(arena, PopReference, 1);
    *reference =
        (PopReference){pop_integration_new(arena, flow, inputs, fine),
                       effort == POP_QUICK ? NULL : pop_integration_new(arena, flow, inputs, check),
                       POP_NEW(arena, double, n),
                       POP_NEW(arena, double, n),
                       POP_NEW(arena, double, n),
                       0,
                       false};
    return reference;
}

static bool is_behind(const PopIntegration *check, const PopIntegration *fine)
{
    return check->time < fine->time ||
           (check->time == fine->time && check->is_pending && check->jumps < fine->jumps);
}

static void estimate(PopReference *reference)
{
    PopIntegration *fine = reference->fine;
    PopIntegration *check = reference->check;
    size_t n = fine->field->size;
    while (is_behind(check, fine) && pop_integration_advance(check, check->settings.horizon))
        ;
    /* The runs reach an event at slightly different times; in between they cannot be compared. */
    if (check->jumps != fine->jumps && pop_integration_near_jump(fine))
        return;
    pop_integration_within(check, fine->time, reference->other);
    double stiff_steps = (double)pop_smooth_stiff_steps(fine->smooth);
    double least = fine->settings.tolerance * (1 + 4 * sqrt(stiff_steps)) +
                   DBL_EPSILON * (2 + sqrt((double)fine->steps) + stiff_steps);
    double largest_gap = 0;
    double largest_state = 0;
    for (size_t i = 0; i < n; i++) {
        double gap = fabs(fine->y[i] - reference->other[i]);
        reference->errors[i] = SAFETY * gap + least * fabs(fine->y[i]) + fine->slack[i];
        largest_gap = fmax(largest_gap, gap);
        largest_state = fmax(largest_state, fabs(fine->y[i]));
    }
    reference->largest_state = fmax(reference->largest_state, largest_state);
    reference->has_parted |=
        check->time < fine->time || largest_gap > PARTED * reference->largest_state;
    for (size_t i = 0; reference->has_parted && i < n; i++)
        reference->errors[i] = fine->y[i] == 0 && reference->other[i] == 0 ? 0 : HUGE_VAL;
}

bool pop_reference_advance(PopReference *reference, double limit)
{
    if (!pop_integration_advance(reference->fine, limit))
        return false;
    if (reference->check) {
        memcpy(reference->earlier_errors, reference->errors,
               reference->fine->field->size * sizeof(double));
        estimate(reference);
    }
    return true;
}

bool pop_reference_at(PopReference *reference, double time, double *y, double *errors)
{
    PopIntegration *fine = reference->fine;
    while (pop_reference_advance(reference, time))
        ;
    for (size_t i = 0; i < fine->field->size; i++) {
        y[i] = fabs(fine->y[i]) < SUNK ? 0 : fine->y[i];
        errors[i] = reference->errors[i] + fabs(y[i] - fine->y[i]);
    }
    return fine->progress == POP_RUNNING;
}

double pop_reference_jump_error(PopReference *reference)
{
    const PopIntegration *fine = reference->fine;
    const PopIntegration *check = reference->check;
    if (fine->last_triggered_jump != fine->time)
        return 4 * DBL_EPSILON * fine->time;
    /* The other run has made the same event, or has stopped just before it. */
    double other = check->jumps < fine->jumps ? check->time : check->last_triggered_jump;
    return SAFETY * fabs(other - fine->time) + 10 * fine->settings.tolerance * fine->time;
}

bool pop_reference_solution_ends(PopReference *reference)
{
    const PopIntegration *fine = reference->fine;
    PopIntegration *check = reference->check;
    if (fine->progress != POP_BLOWS_UP && fine->progress != POP_UNDEFINED)
        return false;
    while (check && pop_integration_advance(check, check->settings.horizon))
        ;
    return !check || (check->progress == fine->progress &&
                      fabs(check->time - fine->time) <= 1e-6 * fine->time &&
                      fine->time < (1 - 1e-9) * fine->settings.horizon);
}
