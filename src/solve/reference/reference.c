#include "solve/reference/reference.h"

#include "base/work.h"
#include "solve/reference/integrator.h"
#include "solve/reference/precise_reference.h"
#include "solve/twin.h"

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
/* The second run is held up below this, and is clear of its floor above it. */
static const double AFLOAT = 1e-235;
/* A state whose error is a larger share of it has lost most of its digits. */
static const double SPOILT = 1e-5;
/* A state that moves by a smaller share of itself in a step is at rest, as far as doubles show. */
static const double AT_REST = 1e-10;
/* For up to ten states; a few seconds. */
static const double MOST_WORK = 2.5e9;
enum { ESTABLISHING_MOVES = 10, STATES_IN_BUDGET = 10, STEP_WORK = 300, STATE_WORK = 150 };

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
    *reference = (PopReference){.fine = pop_integration_new(arena, flow, inputs, fine),
                                .errors = POP_NEW(arena, double, n),
                                .earlier_errors = POP_NEW(arena, double, n),
                                .other = POP_NEW(arena, double, n),
                                .before = POP_NEW(arena, double, n),
                                .carried = POP_NEW(arena, double, n),
                                .careers = POP_NEW(arena, PopCareer, n),
                                .most_work = MOST_WORK * fmax(1, (double)n / STATES_IN_BUDGET)};
    if (effort != POP_QUICK) {
        reference->check = pop_integration_new(arena, flow, inputs, check);
        reference->perturbation = pop_perturbation_new(arena, reference->check);
    }
    reference->fine->field->is_rough = effort == POP_QUICK && flow->past && !flow->past->is_neutral;
    return reference;
}

void pop_reference_doubt_start(PopReference *reference, arb_srcptr slots)
{
    PopIntegration *check = reference->check;
    if (!check)
        return;
    pop_twin_doubt_start(check->y, 1, check->field->flow->model, slots);
    for (size_t i = 0; i < check->field->size; i++)
        reference->careers[i].has_sunk = check->y[i] != 0 && fabs(check->y[i]) < AFLOAT;
}

bool pop_reference_is_established(const PopReference *reference, size_t state)
{
    return reference->careers[state].moves > ESTABLISHING_MOVES;
}

static void note_careers(PopReference *reference)
{
    const PopIntegration *fine = reference->fine;
    for (size_t i = 0; i < fine->field->size; i++) {
        PopCareer *career = &reference->careers[i];
        double y = fine->y[i];
        double before = reference->before[i];
        career->peak = fmax(career->peak, fmax(fabs(y), fabs(before)));
        career->has_turned_sign |= before != 0 && (y == 0 || (y < 0) != (before < 0));
        career->has_sunk |= y != 0 && fabs(y) < AFLOAT;
        career->moves += y != before;
        /* The first steps, and those cut short, are too short to move anything. */
        bool is_long = fine->time - fine->from > 1e-4 * fine->time && fine->steps > 20;
        reference->has_stalled |= career->has_sunk || (is_long && career->moves > 0 &&
                                                       fabs(y - before) < AT_REST * fabs(y));
    }
}

/* Call it with the errors of runs that have not parted as a whole. */
static void weigh_errors(PopReference *reference)
{
    const PopIntegration *fine = reference->fine;
    for (size_t i = 0; i < fine->field->size; i++) {
        const PopCareer *career = &reference->careers[i];
        double gap = fabs(fine->y[i] - reference->other[i]);
        double speed = fabs(fine->field->slope[i]) + fabs(reference->check->field->slope[i]);
        if (gap < AFLOAT || !(pop_reference_is_established(reference, i) || career->has_sunk))
            continue;
        /* A small state beside large ones can be lost too. A gap that a slight shift in time would
         * explain is no sign of that. */
        reference->has_parted |= gap > PARTED * career->peak && !fine->is_pending &&
                                 gap > 1e-10 * reference->largest_state &&
                                 gap > 1e-5 * fine->time * speed;
        double size = career->has_turned_sign && !career->has_sunk
                          ? fmax(career->peak, 1e-6 * reference->largest_state)
                          : fmax(fabs(fine->y[i]), fabs(reference->before[i]));
        reference->is_spoilt |= gap > SPOILT * size && gap > 1e-8 * fine->time * speed;
    }
    reference->is_spoilt |= reference->has_parted;
}

/* Ends the run if the budget is spent. In multiple precision it does not wait for that. */
static bool charge(PopReference *reference, uint64_t *since)
{
    PopIntegration *fine = reference->fine;
    pop_work_spend(STEP_WORK + STATE_WORK * fine->field->size);
    reference->work += (double)(pop_work_done() - *since);
    *since = pop_work_done();
    double spent = reference->work / reference->most_work;
    bool is_hopeless =
        reference->precise && spent > 0.1 && spent * fine->settings.horizon > 10 * fine->time;
    if (fine->progress == POP_RUNNING && (spent > 1 || is_hopeless || pop_work_is_spent()))
        fine->progress = POP_OUT_OF_STEPS;
    if (reference->precise && pop_precise_reference_has_failed(reference))
        fine->progress = POP_STALLS;
    return fine->progress != POP_OUT_OF_STEPS && fine->progress != POP_STALLS;
}

static bool advance_check(PopReference *reference, uint64_t *since)
{
    PopIntegration *check = reference->check;
    bool has_advanced = reference->precise ? pop_integration_advance(check, check->settings.horizon)
                                           : pop_perturbation_advance(reference->perturbation);
    return charge(reference, since) && has_advanced;
}

static bool is_behind(const PopIntegration *check, const PopIntegration *fine)
{
    return check->time < fine->time ||
           (check->time == fine->time && check->is_pending && check->jumps < fine->jumps);
}

/* Round-off, which both runs may share, outlasts the value that caused it unless the equations damp
 * it: a state that falls to 0 along a parabola arrives with the error of its start. */
static void carry_round_off(PopReference *reference)
{
    const PopIntegration *fine = reference->fine;
    PopField *field = fine->field;
    const PopSparse *pattern = &field->flow->jacobian;
    double *own_rates = field->work;
    double *row_sums = field->work + field->size;
    memset(field->work, 0, 2 * field->size * sizeof(double));
    pop_field_jacobian(field, fine->time, fine->y);
    for (size_t k = 0; k < pattern->count; k++) {
        row_sums[pattern->rows[k]] += fabs(field->entries[k]);
        if (pattern->rows[k] == pattern->columns[k])
            own_rates[pattern->rows[k]] = field->entries[k];
    }
    double size = 0;
    double size_before = DBL_MIN;
    for (size_t i = 0; i < field->size; i++) {
        size = hypot(size, fine->y[i]);
        size_before = hypot(size_before, reference->before[i]);
    }
    double length = fine->time - fine->from;
    /* Delayed terms can damp too, by a few powers of e in each delay. */
    double longest = fine->past ? pop_dense_past_base(fine->past)->longest : HUGE_VAL;
    double delayed_rate = 3 / fmax(longest, length + DBL_MIN);
    for (size_t i = 0; i < field->size; i++) {
        double *carried = &reference->carried[i];
        double y = fine->y[i];
        double before = reference->before[i];
        if (y == before)
            continue;
        if (fine->is_jump)
            *carried = y == round(y) && fabs(y - before) > 2 * *carried
                           ? 0
                           : *carried + DBL_EPSILON * fabs(y);
        else if (y == 0 && (field->slope[i] == 0 || length <= 2 * pop_shortest_step(fine->time)))
            *carried = 0;
        else
            *carried = (*carried + DBL_EPSILON * fabs(before)) *
                       fmin(exp(length * own_rates[i]),
                            fmax(size / size_before, exp(-length * (row_sums[i] + delayed_rate))));
        if (!fine->is_jump && y != 0)
            *carried = fmin(*carried, 4 * DBL_EPSILON * (double)fine->steps *
                                          fmax(reference->largest_state, size_before)) +
                       DBL_EPSILON * fabs(y);
        if (*carried == 0 && field->slope[i] == 0)
            reference->earlier_errors[i] = 0;
        if (fine->is_pending && y != 0)
            *carried += fabs(field->slope[i]) * pop_shortest_step(fine->time);
    }
}

static void estimate(PopReference *reference, uint64_t *since)
{
    PopIntegration *fine = reference->fine;
    PopIntegration *check = reference->check;
    size_t n = fine->field->size;
    while (is_behind(check, fine) && advance_check(reference, since))
        ;
    /* The runs reach an event at slightly different times; in between they cannot be compared. */
    bool can_compare = check->jumps == fine->jumps || !pop_integration_near_jump(fine);
    if (reference->precise) {
        pop_precise_reference_estimate(reference, can_compare);
        reference->has_parted |= check->time < fine->time;
        reference->has_parted &= fine->progress == POP_RUNNING;
        fine->progress = reference->has_parted ? POP_STALLS : fine->progress;
        return;
    }
    carry_round_off(reference);
    if (!can_compare) {
        for (size_t i = 0; i < n; i++)
            if (reference->carried[i] == 0)
                reference->errors[i] = 0;
        return;
    }
    pop_integration_within(check, fine->time, reference->other);
    double stiff_steps = (double)pop_smooth_stiff_steps(fine->smooth);
    double least = fine->settings.tolerance * (1 + 4 * sqrt(stiff_steps)) +
                   DBL_EPSILON * (2 + sqrt((double)fine->steps) + stiff_steps);
    double largest_gap = 0;
    double largest_state = 0;
    for (size_t i = 0; i < n; i++) {
        double gap = fabs(fine->y[i] - reference->other[i]);
        /* A state that has only been set, and never moved, has no error of integration. */
        double carried = reference->carried[i];
        reference->errors[i] =
            SAFETY * gap + (carried > 0 ? least * fabs(fine->y[i]) + carried : 0);
        largest_gap = fmax(largest_gap, gap);
        largest_state = fmax(largest_state, fabs(fine->y[i]));
    }
    reference->largest_state = fmax(reference->largest_state, largest_state);
    reference->has_parted |=
        check->time < fine->time || largest_gap > PARTED * reference->largest_state;
    weigh_errors(reference);
    for (size_t i = 0; reference->has_parted && i < n; i++)
        reference->errors[i] = fine->y[i] == 0 && reference->other[i] == 0 ? 0 : HUGE_VAL;
}

bool pop_reference_advance(PopReference *reference, double limit)
{
    memcpy(reference->before, reference->fine->y, reference->fine->field->size * sizeof(double));
    uint64_t since = pop_work_done();
    if (!pop_integration_advance(reference->fine, limit) || !charge(reference, &since))
        return false;
    note_careers(reference);
    if (reference->check) {
        memcpy(reference->earlier_errors, reference->errors,
               reference->fine->field->size * sizeof(double));
        estimate(reference, &since);
    }
    reference->work += (double)(pop_work_done() - since);
    return reference->fine->progress == POP_RUNNING;
}

bool pop_reference_at(PopReference *reference, double time, double *y, double *errors)
{
    PopIntegration *fine = reference->fine;
    while (pop_reference_advance(reference, time))
        ;
    for (size_t i = 0; i < fine->field->size; i++) {
        y[i] = fabs(fine->y[i]) < SUNK ? 0 : fine->y[i];
        errors[i] = reference->errors[i] + fabs(y[i] - fine->y[i]) +
                    (y[i] == round(y[i]) ? 0 : DBL_EPSILON * fabs(y[i]));
    }
    if (reference->precise && fine->progress == POP_RUNNING)
        pop_precise_reference_round(reference, y, errors);
    return fine->progress == POP_RUNNING;
}

PopLookback pop_reference_lookback(const PopReference *reference)
{
    if (!reference->fine->past)
        return (PopLookback){0};
    PopLookback lookback = reference->fine->field->frame->past;
    lookback.twin = reference->check ? pop_dense_past_base(reference->check->past) : NULL;
    lookback.accuracy = 4 * reference->fine->settings.tolerance + 64 * DBL_EPSILON;
    return lookback;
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
    if ((fine->progress != POP_BLOWS_UP && fine->progress != POP_UNDEFINED) || reference->precise)
        return false;
    uint64_t since = pop_work_done();
    while (check && advance_check(reference, &since) && reference->work < reference->most_work)
        ;
    return !check || (check->progress == fine->progress &&
                      fabs(check->time - fine->time) <= 1e-6 * fine->time &&
                      fine->time < (1 - 1e-9) * fine->settings.horizon);
}
