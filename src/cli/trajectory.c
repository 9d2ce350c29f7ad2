#include "cli/trajectory.h"

#include "base/number.h"
#include "base/vector.h"
#include "harness/solution/snapshot.h"
#include "solve/scheme/precise_run.h"

#include <math.h>
#include <string.h>

/* An error that is a larger share of its state's size calls for more precision, or for a warning.
 */
static const double WORTH_MENDING = 1e-6, GOOD_TO = 1e-4;
static const double NEGLIGIBLE = 1e-235;

struct Trajectory {
    Invocation *call;
    const PopCase *one;
    const PopRecipe *recipe;
    size_t n;
    /* A scheme's run, its disturbed twin, and its run at high precision once that has taken over.
     */
    PopRun *run, *twin;
    PopDrift *drift;
    PopPreciseRun *precise_run;
    PopEffort effort;
    /* The model's run in doubles, and the better one that has taken over, or NULL. */
    PopReference *reference, *better;
    PopPrecisions precisions;
    double *errors;
    bool is_beyond_mending, has_warned;
};

Trajectory *trajectory_new(Invocation *call, const PopCase *one, const PopRecipe *recipe,
                           double horizon)
{
    size_t n = one->setup->layout.states;
    Trajectory *path = POP_NEW(call->arena, Trajectory, 1);
    *path = (Trajectory){.call = call,
                         .one = one,
                         .recipe = recipe,
                         .n = n,
                         .effort = POP_ESTIMATED,
                         .errors = POP_NEW(call->arena, double, n)};
    if (recipe->method) {
        path->run = pop_run_new(call->arena, recipe, one->inputs, false);
        path->twin = pop_run_new(call->arena, recipe, one->inputs, true);
        path->drift = pop_drift_new(call->arena, n, 1, 1);
        pop_twin_doubt_start(pop_stepper_states(path->twin->stepper), 1, one->setup->model,
                             one->slots);
        pop_drift_measure(path->drift, path->run->y, path->twin->y);
        path->is_beyond_mending = recipe->method->past != NULL;
        return path;
    }
    path->reference = pop_case_reference(call->arena, recipe->flow, one, horizon, POP_ESTIMATED);
    /* The user has asked for this one run, however long. */
    path->reference->most_work = HUGE_VAL;
    path->precisions = pop_precisions(one->setup->graph, recipe->flow, one->slots, one->inputs,
                                      horizon, POP_UTMOST, true);
    return path;
}

static void warn(Trajectory *path, double time, size_t state, const char *trouble)
{
    if (!path->has_warned)
        print_warning(path->call,
                      pop_format(path->call->arena, "from t = %s on, %s %s",
                                 pop_number_text(time).text,
                                 pop_state_name(path->one->setup->model, state), trouble));
    path->has_warned = true;
}

static void take_from(const Trajectory *path, const PopFrame *live, PopFrame *frame)
{
    memcpy(frame->values, live->values,
           pop_input_slot(path->one->setup->layout.inputs) * sizeof(double));
    frame->past = live->past;
}

/* The first state whose error is more than a share of its size, or SIZE_MAX. */
static size_t doubted_in_model(const Trajectory *path, const PopReference *reference,
                               const double *y, double share)
{
    for (size_t i = 0; i < path->n; i++) {
        const PopCareer *career = &reference->careers[i];
        double size = career->has_sunk ? fabs(y[i]) : fmax(career->peak, fabs(y[i]));
        if (path->errors[i] > share * size + NEGLIGIBLE &&
            (career->has_sunk || path->errors[i] > 1e-13 * reference->largest_state))
            return i;
    }
    return SIZE_MAX;
}

static PopReference *next_better(Trajectory *path)
{
    PopArena *arena = path->call->arena;
    PopReference *tried = path->better;
    if (path->effort == POP_ESTIMATED) {
        path->effort = POP_CAREFUL;
        return pop_case_reference(arena, path->recipe->flow, path->one, path->precisions.horizon,
                                  POP_CAREFUL);
    }
    if (tried && tried->precise && !pop_precisions_go_on(&path->precisions, tried))
        return NULL;
    return pop_precise_reference_new(arena, &path->precisions);
}

static bool is_good(Trajectory *path, PopReference *reference, double time, double *y)
{
    if (!pop_reference_at(reference, time, y, path->errors))
        return false;
    /* Doubles give 0 for what has sunk, though they could hold some of it. */
    for (size_t i = 0; i < path->n && !reference->precise; i++)
        if (y[i] == 0 && reference->fine->y[i] != 0)
            return false;
    return reference->precise || (!reference->is_spoilt &&
                                  doubted_in_model(path, reference, y, WORTH_MENDING) == SIZE_MAX);
}

static PopStatus advance_model(Trajectory *path, double time, PopFrame *frame, double *y)
{
    PopReference *reference = path->better ? path->better : path->reference;
    while (!path->is_beyond_mending && !is_good(path, reference, time, y)) {
        bool has_ended = !reference->precise && reference->fine->progress != POP_RUNNING &&
                         !pop_precision_may_help(reference);
        PopReference *next = has_ended ? NULL : next_better(path);
        path->is_beyond_mending = !next;
        /* What is left to fall back on is the best run in doubles. */
        if (!reference->precise && reference->fine->progress != POP_OUT_OF_STEPS)
            path->reference = reference;
        path->better = next;
        reference = next ? next : path->reference;
    }
    reference->most_work = reference->precise ? reference->most_work : HUGE_VAL;
    if (!pop_reference_at(reference, time, y, path->errors))
        return POP_FAIL(&path->call->error, POP_FAILED, "at t = %s %s",
                        pop_number_rounded(reference->fine->time, 9).text,
                        pop_progress_text(reference->fine->progress));
    take_from(path, reference->fine->field->frame, frame);
    size_t doubted = reference->precise ? SIZE_MAX : doubted_in_model(path, reference, y, GOOD_TO);
    if (doubted != SIZE_MAX)
        warn(path, time, doubted, "cannot be trusted: two runs of the reference solver disagree");
    return POP_OK;
}

/* Only at the run's own levels. */
static bool step_precisely(Trajectory *path, double steps)
{
    while (!path->is_beyond_mending) {
        PopPreciseRun *run = path->precise_run;
        while (run && (double)run->step < steps && !run->is_blurred &&
               !pop_precise_run_is_spent(run) && pop_precise_run_step(run))
            ;
        if (run && (double)run->step == steps && !run->is_blurred && !run->has_failed)
            return true;
        path->is_beyond_mending = run && (path->effort == POP_UTMOST || !run->is_blurred);
        if (path->is_beyond_mending)
            break;
        PopCase *one = pop_case_new(path->call->arena, path->one->setup,
                                    (PopCaseKey){.step_budget = POP_LISTED_STEPS}, ++path->effort);
        path->precise_run = pop_precise_run_new(path->call->arena, path->recipe, one->slots,
                                                one->inputs, one->precision);
    }
    return false;
}

/* A time between levels is reached by a shorter step from the level before, in doubles. */
static bool read_precise_run(Trajectory *path, double rest, PopFrame *frame, double *y)
{
    const PopPreciseRun *run = path->precise_run;
    PopArena *scratch = pop_arena_new();
    const PopLayout *layout = &path->recipe->method->layout;
    PopStepper *stepper = pop_stepper_new(scratch, path->recipe->method, 1);
    PopFrame *live = pop_stepper_frame(stepper);
    for (size_t slot = 0; slot < pop_slot_count(layout); slot++)
        live->values[slot] = pop_ball_value(run->slots + slot);
    bool is_read = rest == 0 || (layout->depth == 1 && pop_stepper_try(stepper, rest));
    memcpy(y, live->values + pop_state_slot(layout, rest > 0, 0), path->n * sizeof(double));
    take_from(path, live, frame);
    pop_arena_free(scratch);
    return is_read;
}

static PopStatus advance_scheme(Trajectory *path, double time, PopFrame *frame, double *y)
{
    PopRun *run = path->run;
    double rest = 0;
    double steps = pop_whole_steps(time, run->stride, &rest);
    while (!path->has_warned && !path->precise_run && (double)run->step < steps &&
           pop_run_step(run) && pop_run_step(path->twin))
        pop_drift_measure(path->drift, run->y, path->twin->y);
    PopGaps gaps = pop_drift_gaps(path->drift, 0);
    bool is_finite = pop_all_finite(run->y, path->n);
    if ((gaps.has_resurfaced || gaps.spread > WORTH_MENDING) && (is_finite || path->precise_run) &&
        step_precisely(path, steps) &&
        read_precise_run(path, path->one->setup->model->map ? 0 : rest, frame, y))
        return POP_OK;
    if (!pop_run_at(run, time, y))
        return POP_FAIL(&path->call->error, POP_FAILED, "at step %zu %s", run->step,
                        pop_stepper_trouble(run->stepper));
    take_from(path, pop_stepper_frame(run->stepper), frame);
    bool is_lost = gaps.has_resurfaced || gaps.spread > GOOD_TO || path->precise_run;
    if (is_lost && is_finite)
        warn(path, time, gaps.worst_state, "depends on round-off");
    return POP_OK;
}

PopStatus trajectory_at(Trajectory *trajectory, double time, PopFrame *frame)
{
    double *y = frame->values + pop_state_slot(&trajectory->one->setup->layout, 0, 0);
    POP_TRY((trajectory->run ? advance_scheme : advance_model)(trajectory, time, frame, y));
    frame->values[POP_TIME_SLOT] = time;
    for (size_t i = 0; i < trajectory->n; i++)
        if (!isfinite(y[i]))
            warn(trajectory, time, i, "is no longer a finite number");
    return POP_OK;
}
