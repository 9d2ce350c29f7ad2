#include "harness/solution/snapshot.h"

#include "base/number.h"
#include "solve/scheme/precise_run.h"

#include <float.h>
#include <math.h>

static const double SAFETY = 4, PARTED = 0.02;

static void take_inputs(PopSnapshot *snapshot, const PopCase *one, const PopFrame *frame,
                        const PopFrame *twin)
{
    for (size_t slot = pop_input_slot(0); slot < pop_input_slot(one->setup->layout.inputs);
         slot++) {
        double value = frame->values[slot];
        if (value != one->inputs[slot - pop_input_slot(0)] && !isnan(value))
            pop_ball_set(snapshot->slots + slot, value,
                         SAFETY * (fabs(value - twin->values[slot]) + DBL_EPSILON * fabs(value)));
    }
}

PopReference *pop_case_reference(PopArena *arena, const PopFlow *flow, const PopCase *one,
                                 double horizon, PopEffort effort)
{
    PopReference *reference = pop_reference_new(arena, flow, one->inputs, horizon, effort);
    pop_reference_doubt_start(reference, one->slots);
    return reference;
}

bool pop_precision_may_help(const PopReference *reference)
{
    const PopIntegration *run = reference->fine;
    bool may_be_round_off = run->progress == POP_BLOWS_UP || run->progress == POP_UNDEFINED;
    return pop_has_precise_reference(run->field->flow) &&
           (reference->is_spoilt || run->progress == POP_OVERFLOWS ||
            (may_be_round_off && reference->has_stalled));
}

PopPrecisions pop_case_precisions(const PopCase *one, const PopReference *reference)
{
    const PopIntegration *run = reference->fine;
    /* A run that has ended early is not made again at a higher effort. */
    bool has_ended = run->progress != POP_RUNNING;
    PopEffort effort = has_ended ? POP_UTMOST : one->effort;
    PopPrecisions precisions =
        pop_precisions(one->setup->graph, run->field->flow, one->slots, one->inputs,
                       run->settings.horizon, effort, one->step_budget >= POP_LISTED_STEPS);
    bool is_wanted = pop_precision_may_help(reference) ? effort >= POP_CAREFUL
                                                       : effort == POP_UTMOST && !has_ended;
    precisions.work *= is_wanted;
    return precisions;
}

static void read_reference(PopArena *scratch, PopSnapshot *snapshot, PopReference *reference,
                           const PopCase *one)
{
    size_t n = one->setup->layout.states;
    double time = pop_ball_value(snapshot->slots);
    double *y = POP_NEW(scratch, double, 3 * n);
    PopIntegration *run = reference->fine;
    snapshot->past = pop_reference_lookback(reference);
    if (!pop_reference_at(reference, time, y, y + n)) {
        snapshot->trouble =
            pop_format(one->arena, "at t = %s %s", pop_number_rounded(run->time, 6).text,
                       pop_progress_text(run->progress));
        snapshot->has_ended = pop_reference_solution_ends(reference);
        snapshot->is_final = true;
        return;
    }
    if (reference->has_parted)
        snapshot->trouble =
            "two runs of the reference solver have parted, as they do in chaos or after underflow";
    double blur = pop_ball_error(snapshot->slots);
    if (reference->check &&
        (pop_integration_near_jump(run) ||
         (run->is_jump && (!run->past || run->jumps > 0) && blur > 1e-20 * time)))
        snapshot->trouble = "an event lies too close to that time to tell on which side";
    pop_field_rates(run->field, time, run->y, y + 2 * n);
    for (size_t i = 0; i < n && !snapshot->trouble; i++)
        pop_ball_set(snapshot->y + i, y[i],
                     y[n + i] + (blur > 0 ? 2 * blur * fabs(y[2 * n + i]) : 0));
    if (reference->precise && !snapshot->trouble)
        pop_precise_reference_within(reference, snapshot->slots, snapshot->y);
    for (size_t i = 0; i < n && reference->precise && !snapshot->trouble && blur > 0; i++) {
        /* The rate in doubles may have lost all its digits. */
        arb_ptr shift = pop_balls_new(scratch, 1);
        pop_ball_set(shift, 0, 2 * blur * (fabs(y[2 * n + i]) + run->field->noise[i]));
        if (fabs(y[i]) < 1e-200 || fabs(y[i]) > 1e90)
            arb_mul_2exp_si(shift, snapshot->y + i, lround(log2(blur)) + 20);
        arb_add_error(snapshot->y + i, shift);
    }
    take_inputs(snapshot, one, run->field->frame,
                (reference->check ? reference->check : run)->field->frame);
}

/* Leaves the snapshot as it is unless some try gets there. */
static void read_precisely(PopSnapshot *snapshot, PopPrecisions precisions, const PopCase *one)
{
    const PopLayout *layout = &one->setup->layout;
    for (bool goes_on = true; goes_on;) {
        PopArena *scratch = pop_arena_new();
        PopReference *reference = pop_precise_reference_new(scratch, &precisions);
        PopSnapshot better = {.slots = pop_balls_new(scratch, pop_slot_count(layout))};
        better.y = better.slots + pop_state_slot(layout, 0, 0);
        _arb_vec_set(better.slots, one->slots, (slong)pop_input_slot(layout->inputs));
        arb_set(better.slots, snapshot->slots);
        if (reference)
            read_reference(scratch, &better, reference, one);
        bool has_arrived = reference && !better.trouble;
        if (has_arrived) {
            _arb_vec_set(snapshot->slots, better.slots, (slong)pop_slot_count(layout));
            *snapshot = (PopSnapshot){.slots = snapshot->slots, .y = snapshot->y};
        }
        goes_on = reference && pop_precisions_go_on(&precisions, reference);
        /* The utmost effort asks for more than the first try has. */
        goes_on |= has_arrived && one->effort == POP_UTMOST && precisions.tries == 1;
        pop_arena_free(scratch);
    }
}

static void from_reference(PopArena *scratch, PopSnapshot *snapshot, const PopRecipe *recipe,
                           const PopCase *one)
{
    double time = pop_ball_value(snapshot->slots);
    PopReference *reference = pop_case_reference(scratch, recipe->flow, one, time, one->effort);
    read_reference(scratch, snapshot, reference, one);
    if (one->effort == POP_QUICK && (reference->has_stalled || snapshot->trouble)) {
        *snapshot = (PopSnapshot){.slots = snapshot->slots, .y = snapshot->y};
        reference = pop_case_reference(scratch, recipe->flow, one, time, POP_ESTIMATED);
        read_reference(scratch, snapshot, reference, one);
    }
    if (!snapshot->has_ended)
        read_precisely(snapshot, pop_case_precisions(one, reference), one);
}

static PopGaps run_twins(PopArena *scratch, PopRun *run, PopRun *twin, double steps)
{
    PopDrift *drift = pop_drift_new(scratch, run->method->layout.states, 1, 1);
    do
        pop_drift_measure(drift, run->y, twin->y);
    while ((double)run->step < steps && pop_run_step(run) && pop_run_step(twin));
    return pop_drift_gaps(drift, 0);
}

static void from_doubles(PopArena *scratch, PopSnapshot *snapshot, const PopRecipe *recipe,
                         const PopCase *one, double steps)
{
    size_t n = one->setup->layout.states;
    double time = pop_ball_value(snapshot->slots);
    double *y = POP_NEW(scratch, double, 2 * n);
    PopRun *run = pop_run_new(scratch, recipe, one->inputs, false);
    PopRun *twin = one->effort == POP_QUICK && !recipe->method->past
                       ? NULL
                       : pop_run_new(scratch, recipe, one->inputs, true);
    if (twin)
        pop_twin_doubt_start(pop_stepper_states(twin->stepper), 1, one->setup->model, one->slots);
    bool parted = twin && run_twins(scratch, run, twin, steps).spread > PARTED;
    if (!pop_run_at(run, time, y) || (twin && !pop_run_at(twin, time, y + n))) {
        snapshot->trouble =
            pop_format(one->arena, "at step %zu %s", run->step, pop_stepper_trouble(run->stepper));
        return;
    }
    /* Between two levels, the past ends at the earlier one. */
    if (steps * run->stride >= time * (1 - 1e-12))
        snapshot->past = pop_stepper_frame(run->stepper)->past;
    snapshot->past.twin = twin ? pop_stepper_frame(twin->stepper)->past.past : NULL;
    snapshot->past.accuracy = DBL_EPSILON * (64 + 2 * sqrt(steps));
    if (parted)
        snapshot->trouble = "round-off has grown as large as the solution";
    for (size_t i = 0; i < n && !parted; i++)
        pop_ball_set(snapshot->y + i, y[i],
                     twin ? SAFETY * fabs(y[i] - y[n + i]) +
                                DBL_EPSILON * fabs(y[i]) * (2 + 2 * sqrt(steps))
                          : 0);
    take_inputs(snapshot, one, pop_stepper_frame(run->stepper),
                pop_stepper_frame((twin ? twin : run)->stepper));
}

/* False if the budget is spent first. */
static bool from_balls(PopArena *scratch, PopSnapshot *snapshot, const PopRecipe *recipe,
                       const PopCase *one, double steps, bool has_rest)
{
    const PopModel *model = one->setup->model;
    PopPreciseRun *run =
        pop_precise_run_new(scratch, recipe, one->slots, one->inputs, one->precision);
    bool is_finite = true;
    while ((double)run->step < steps && !run->is_blurred && is_finite &&
           pop_precise_run_step(run)) {
        if (pop_precise_run_is_spent(run))
            return false;
        for (size_t i = 0; i < model->state_count; i++)
            is_finite &= arb_is_finite(run->y + i) != 0;
    }
    if (has_rest && (double)run->step == steps)
        pop_precise_run_finish(run, snapshot->slots);
    if (run->has_failed || run->is_blurred || !is_finite) {
        snapshot->trouble =
            pop_format(one->arena, "at step %zu %s", run->step,
                       run->has_failed   ? POP_NO_STEP
                       : run->is_blurred ? "round-off has grown as large as the solution"
                                         : "a state is undefined");
        for (size_t i = 0; i < model->state_count && !run->has_failed && !run->has_cancelled; i++)
            snapshot->has_ended |= pop_ball_is_undefined(run->y + i);
        return true;
    }
    _arb_vec_set(snapshot->slots, run->slots, (slong)pop_slot_count(&one->setup->layout));
    /* What cancelled to nothing is 0 only as far as a tie is. */
    for (size_t i = 0; run->has_cancelled && i < model->state_count; i++)
        if (arb_is_zero(snapshot->y + i))
            arb_add_error_2exp_si(snapshot->y + i, -one->precision / 3);
    snapshot->is_sharp = run->is_sharp;
    return true;
}

static void from_steps(PopArena *scratch, PopSnapshot *snapshot, const PopRecipe *recipe,
                       const PopCase *one)
{
    double time = pop_ball_value(snapshot->slots);
    double rest = 0;
    double steps = pop_whole_steps(time, pop_stride(one->setup->model, one->inputs), &rest);
    if (steps > POP_LISTED_STEPS ||
        (one->step_budget < POP_LISTED_STEPS && steps > POP_SAMPLED_STEPS * 5))
        snapshot->trouble =
            pop_format(one->arena, "it would take %s steps, which is past the budget",
                       pop_number_rounded(steps, 3).text);
    else if (rest > 0 && one->setup->model->map)
        snapshot->trouble = "a map has values at whole times only";
    else if (pop_ball_error(snapshot->slots) > DBL_EPSILON * time)
        snapshot->trouble = "the time is not known exactly enough to pick a step";
    snapshot->is_final = snapshot->trouble != NULL;
    if (snapshot->trouble)
        return;
    bool interpolates = rest > 0 && recipe->method->layout.depth > 1;
    if (one->effort < POP_CAREFUL || interpolates || recipe->method->past ||
        steps > (double)pop_precise_budget(recipe->method, one->effort) / 2 ||
        !from_balls(scratch, snapshot, recipe, one, steps, rest > 0)) {
        from_doubles(scratch, snapshot, recipe, one, steps);
        snapshot->is_final = one->effort >= POP_CAREFUL;
    }
}

PopSnapshot pop_snapshot(const PopRecipe *recipe, const PopCase *one, const arb_t time)
{
    const PopLayout *layout = &one->setup->layout;
    PopSnapshot snapshot = {.slots = pop_balls_new(one->arena, pop_slot_count(layout))};
    snapshot.y = snapshot.slots + pop_state_slot(layout, 0, 0);
    _arb_vec_set(snapshot.slots, one->slots, (slong)pop_input_slot(layout->inputs));
    arb_set(snapshot.slots, time);
    snapshot.is_sharp = arb_is_zero(time) && !pop_has_starting_events(one->setup->model);
    for (size_t i = 0; i < layout->states; i++) {
        arb_set(snapshot.y + i, one->slots + pop_input_slot(one->setup->model->states[i].initial));
        if (!snapshot.is_sharp)
            arb_zero_pm_inf(snapshot.y + i);
    }
    if (snapshot.is_sharp) {
        snapshot.past = one->past;
        snapshot.past.accuracy = 1e-13;
        return snapshot;
    }
    if (!arb_is_finite(time) || !(arb_is_positive(time) || arb_is_zero(time)) ||
        !isfinite(pop_ball_value(time))) {
        snapshot.trouble = "a run has values at finite times from 0 on only";
        snapshot.is_final = true;
        return snapshot;
    }
    /* A past is read after the run has ended. */
    PopArena *scratch = one->setup->past ? NULL : pop_arena_new();
    (recipe->method ? from_steps : from_reference)(scratch ? scratch : one->arena, &snapshot,
                                                   recipe, one);
    pop_arena_free(scratch);
    return snapshot;
}
