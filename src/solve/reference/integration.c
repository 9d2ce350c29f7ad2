#include "solve/reference/integration.h"

#include "solve/reference/integrator.h"

#include <math.h>
#include <string.h>

/* Events that pile up at one time, as a ball's bounces do, must be caught before one is lost. */
enum {
    MOST_HASTY_JUMPS = 1,
    MOST_STEPS = 5000000,
    MOST_HASTY_SWITCHES = 200,
    CLOCK_WINDOWS = 64,
    SLIDING_STEPS = 25
};

/* Switches closer together than this share of the time are hasty, and events are near. */
static const double INSTANT = 1e-9;

static void prepare(PopIntegration *run)
{
    pop_field_prepare(run->field);
    pop_switches_prepare(run->clock);
    pop_switches_prepare(run->triggers);
    if (run->limiter)
        pop_step_limiter_prepare(run->limiter);
}

static bool settle(PopIntegration *run)
{
    bool clock_changed = pop_switches_settle(run->clock);
    return pop_switches_settle(run->triggers) || clock_changed;
}

PopIntegration *pop_integration_new(PopArena *arena, const PopFlow *flow, const double *inputs,
                                    PopIntegrationSettings settings)
{
    size_t n = flow->layout.states;
    PopIntegration *run = POP_NEW(arena, PopIntegration, 1);
    PopField *field = pop_field_new(arena, flow, settings.tolerance, settings.trickle);
    PopSmooth *smooth = pop_smooth_new(arena, field, settings.horizon);
    *run = (PopIntegration){
        .y = POP_NEW(arena, double, n),

        .field = field,
        .smooth = smooth,
        .settings = settings,
        .clock = pop_switches_new(arena, &flow->clock, field, NULL, settings.horizon),
        .triggers = pop_switches_new(arena, &flow->triggers, field, smooth, settings.horizon),
        .limiter = pop_step_limiter_new(arena, field, smooth),
        .moved_alarm = -HUGE_VAL,
        .is_jump = true,
        .last_triggered_jump = -HUGE_VAL};
    memcpy(field->frame->values + pop_input_slot(0), inputs, flow->layout.inputs * sizeof(double));
    for (size_t i = 0; i < n; i++)
        run->y[i] = inputs[flow->model->states[i].initial];
    run->past = flow->past ? pop_dense_past_new(arena, field, smooth, run->y) : NULL;
    prepare(run);
    pop_field_place(field, 0, run->y);
    settle(run);
    pop_switches_touch(run->clock, 0, run->y);
    settle(run);
    if (run->past)
        pop_dense_past_note_modes(run->past);
    if (flow->events) {
        run->events = pop_event_machine_new(arena, flow->events, field->frame);
        pop_event_machine_start(run->events);
    }
    if (flow->queue) {
        run->queue = pop_event_queue_new(arena, flow->queue, field->frame);
        run->is_pending = true;
    }
    /* A start on a threshold is meant to be there. */
    if (settings.nudge != 0 && !pop_switches_at_threshold(run->triggers))
        for (size_t i = 0; i < n; i++)
            run->y[i] *= run->y[i] == round(run->y[i]) ? 1 : 1 + settings.nudge;
    return run;
}

static double next_due(const PopIntegration *run)
{
    return run->queue ? pop_event_queue_next(run->queue) : HUGE_VAL;
}

static bool review_event_queue(PopIntegration *run)
{
    if (run->progress == POP_RUNNING)
        run->progress = pop_event_queue_review(run->queue);
    return run->progress == POP_RUNNING;
}

static void take_in_event(PopIntegration *run)
{
    prepare(run);
    pop_switches_release(run->triggers);
    settle(run);
}

/* Returns whether any event fired. */
static bool fire_events(PopIntegration *run)
{
    int rounds = 0;
    for (; run->queue && review_event_queue(run) && pop_event_queue_apply(run->queue); rounds++)
        take_in_event(run);
    while (run->events && pop_event_machine_round(run->events)) {
        if (++rounds == POP_MOST_EVENT_ROUNDS) {
            run->progress = POP_CHATTERS;
            break;
        }
        take_in_event(run);
    }
    return rounds > 0;
}

/* Returns whether any event fired. */
static bool make_switch(PopIntegration *run)
{
    PopField *field = run->field;
    bool is_due = run->time >= next_due(run);
    bool by_clock = is_due || (run->alarm_is_set && run->time == run->alarm);
    /* The triggers come first, lest a jump that the clock causes in one pass for a crossing. */
    pop_switches_touch(run->triggers, run->time, run->y);
    bool is_early = pop_switches_touch(run->clock, run->time, run->y);
    /* What is due competes with all that this instant triggers, and may yet be cancelled. */
    if (is_due)
        review_event_queue(run);
    bool fired = !is_due && fire_events(run);
    bool changed = settle(run) || is_early;
    fired |= fire_events(run);
    memcpy(run->y, field->frame->values + pop_state_slot(&field->flow->layout, 0, 0),
           field->size * sizeof(double));
    run->is_pending = false;
    changed |= pop_switches_review_slide(run->triggers);
    if (run->past) {
        pop_dense_past_take_switch(run->past, run->time, run->y, fired);
        changed |= settle(run);
        pop_dense_past_note_modes(run->past);
    }
    /* A new breaking point may be met before the alarm. */
    if (by_clock || fired || is_early || run->past) {
        run->alarm = run->time;
        run->alarm_is_set = false;
    }
    if (fired || changed || !by_clock)
        pop_smooth_restart(run->smooth);
    if (fired && !by_clock) {
        bool is_instant = run->time - run->last_triggered_jump < INSTANT * run->time;
        run->hasty_jumps = is_instant ? run->hasty_jumps + 1 : 0;
        run->last_triggered_jump = run->time;
    }
    /* A delayed event is as uncertain in time as its trigger was. */
    if (fired && is_due && run->time > 0)
        run->last_triggered_jump = run->time;
    bool is_hasty =
        run->time - run->last_switch < INSTANT * fmax(run->time, run->settings.horizon / 1e3);
    run->hasty_switches = is_hasty ? run->hasty_switches + 1 : 0;
    run->last_switch = run->time;
    if (run->hasty_switches > MOST_HASTY_SWITCHES || run->hasty_jumps > MOST_HASTY_JUMPS)
        run->progress = POP_CHATTERS;
    return fired;
}

static double next_stop(PopIntegration *run, double limit)
{
    const PopIntegrationSettings *settings = &run->settings;
    /* A slide may hold every state still, and then nothing else keeps a step from passing over a
     * brief release. */
    double least_steps = settings->least_steps * (run->field->sliding ? SLIDING_STEPS : 1);
    double stop = fmin(fmin(limit, next_due(run)), run->time + settings->horizon / least_steps);
    if (run->field->flow->clock.count == 0)
        return stop;
    /* An alarm that differs from the limit by round-off alone is meant to be at it. */
    double rounding = pop_shortest_step(limit);
    while (!run->alarm_is_set && run->alarm < stop + rounding) {
        double window_end = run->alarm + settings->horizon / CLOCK_WINDOWS;
        double change = pop_switches_find(run->clock, run->alarm, window_end);
        run->alarm_is_set = change <= window_end;
        run->alarm = fmin(change, window_end);
    }
    if (run->alarm_is_set && fabs(run->alarm - limit) <= rounding && limit > run->time &&
        pop_switches_meet_at(run->clock, limit)) {
        if (run->alarm != limit && limit < settings->horizon)
            run->moved_alarm = limit;
        run->alarm = limit;
    }
    return fmin(stop, run->alarm);
}

static PopProgress try_step(PopIntegration *run, double stop)
{
    if (++run->steps > MOST_STEPS)
        return POP_OUT_OF_STEPS;
    return run->past ? pop_dense_past_step(run->past, &run->time, run->y, stop)
                     : pop_smooth_step(run->smooth, &run->time, run->y, stop);
}

/* Takes a step again, shorter, until it can hide no narrow feature. */
static PopProgress step_with_step_limiter(PopIntegration *run, double stop)
{
    for (;;) {
        PopProgress progress =
            try_step(run, fmin(stop, run->from + pop_step_limiter_longest_step(run->limiter)));
        if (progress == POP_BLOWS_UP &&
            pop_step_limiter_climbs_pulse(run->limiter, run->time, run->y))
            return POP_TOO_NARROW;
        if (progress != POP_RUNNING)
            return progress;
        PopSight sight = pop_step_limiter_judge(run->limiter, run->from, run->time);
        if (sight == POP_STEP_SEES_ALL)
            return POP_RUNNING;
        run->time = run->from;
        pop_smooth_within(run->smooth, run->from, run->y);
        if (sight == POP_STEP_BLIND)
            return POP_TOO_NARROW;
        pop_smooth_retry(run->smooth, pop_step_limiter_longest_step(run->limiter));
    }
}

static void take_step(PopIntegration *run, double limit)
{
    double stop = next_stop(run, limit);
    run->progress = run->limiter ? step_with_step_limiter(run, stop) : try_step(run, stop);
    if (run->progress != POP_RUNNING)
        return;
    run->is_jump = false;
    double change = pop_switches_find(run->triggers, run->from, run->time);
    if (pop_switches_have_grazed(run->triggers))
        run->progress = POP_GRAZES;
    bool is_triggered = change <= run->time;
    if (is_triggered) {
        run->time = change;
        pop_smooth_within(run->smooth, change, run->y);
    }
    if (run->past)
        pop_dense_past_close(run->past, run->time);
    run->is_pending = is_triggered || (run->alarm_is_set && run->time == run->alarm) ||
                      run->time >= next_due(run);
}

bool pop_integration_advance(PopIntegration *run, double limit)
{
    if (run->progress != POP_RUNNING || (!run->is_pending && run->time >= limit))
        return false;
    bool fired = run->is_pending && make_switch(run);
    if (fired || run->time >= limit) {
        run->from = run->time;
        run->is_jump = true;
        run->jumps += fired;
    } else if (run->progress == POP_RUNNING) {
        run->from = run->time;
        take_step(run, limit);
    }
    return run->progress == POP_RUNNING;
}

void pop_integration_extend(PopIntegration *run, double horizon)
{
    run->settings.horizon = horizon;
    pop_smooth_extend(run->smooth, horizon);
}

void pop_integration_join(PopIntegration *run, const PopIntegration *other)
{
    const PopField *field = other->field;
    memcpy(run->field->frame->values, field->frame->values,
           pop_slot_count(&field->flow->layout) * sizeof(double));
    prepare(run);
    run->time = run->alarm = other->time;
    run->jumps = other->jumps;
    pop_switches_join(run->clock, other->clock);
    pop_integration_move(run, other->y);
}

void pop_integration_move(PopIntegration *run, const double *y)
{
    memmove(run->y, y, run->field->size * sizeof(double));
    pop_field_place(run->field, run->time, run->y);
    pop_switches_release(run->triggers);
    pop_switches_settle(run->triggers);
    pop_smooth_restart(run->smooth);
    run->from = run->time;
    run->is_jump = true;
}

void pop_integration_within(PopIntegration *run, double time, double *y)
{
    if (run->is_jump || time >= run->time)
        memcpy(y, run->y, run->field->size * sizeof(double));
    else
        pop_smooth_within(run->smooth, time, y);
}

bool pop_integration_near_jump(PopIntegration *run)
{
    pop_field_place(run->field, run->time, run->y);
    return run->time == run->moved_alarm ||
           run->time - run->last_triggered_jump < INSTANT * run->time ||
           next_due(run) - run->time < INSTANT * run->time ||
           pop_switches_event_within(run->triggers, INSTANT * run->time);
}
