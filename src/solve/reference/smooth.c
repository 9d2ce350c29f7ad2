#include "solve/reference/smooth.h"

#include "solve/reference/integrator.h"

#include <math.h>
#include <string.h>

enum {
    STEPS_BETWEEN_REVIEWS = 25,
    REVIEWS_TO_SWITCH = 2,
    /* The stiff integrator is the less accurate, so it must save at least this many steps. */
    STEPS_WORTH_SAVING = 10000,
    MOST_CREEPING_STEPS = 1000,
    MOST_HOPS = 300,
    ACCELERATING_STEPS = 25
};

/* A state that would reach 0 within this many of the shortest steps has reached it. */
static const double VANISHING_STEPS = 1e4;
static const double HUGE_STATE = 1e290;
/* The explicit pair's estimate magnifies noise in the rates by up to this much. On the flank of a
 * pulse, where that noise is far above the tolerance, it would shorten the steps without end. */
static const double ECHO = 6;

struct PopSmooth {
    PopArena *arena;
    PopField *field;
    PopIntegrator *mild, *stiff, *current;
    /* What made the last step; NULL for a straight hop. */
    PopIntegrator *last;
    double span, length;
    double start_time, end_time;
    double *start, *end, *last_slope;
    size_t steps, stiff_steps, votes, creeping, hops;
    /* For how many steps the largest rate has grown, and that rate. */
    size_t accelerating;
    double speed;
    /* Steps to wait before the stiff integrator is tried again after it failed. */
    size_t stiff_failures, stiff_pause;
};

PopSmooth *pop_smooth_new(PopArena *arena, PopField *field, double span)
{
    PopSmooth *smooth = POP_NEW(arena, PopSmooth, 1);
    *smooth = (PopSmooth){.arena = arena,
                          .field = field,
                          .mild = pop_explicit_integrator(arena, field),
                          .span = span,
                          .length = fmin(span, 1) * 1e-6,
                          .start = POP_NEW(arena, double, field->size),
                          .end = POP_NEW(arena, double, field->size),
                          .last_slope = POP_NEW(arena, double, field->size)};
    smooth->current = smooth->mild;
    pop_smooth_restart(smooth);
    return smooth;
}

size_t pop_smooth_stiff_steps(const PopSmooth *smooth)
{
    return smooth->stiff_steps;
}

void pop_smooth_extend(PopSmooth *smooth, double span)
{
    smooth->span = span;
}

void pop_smooth_restart(PopSmooth *smooth)
{
    smooth->current->restart(smooth->current, smooth->length);
}

void pop_smooth_retry(PopSmooth *smooth, double length)
{
    smooth->current->restart(smooth->current, length);
}

bool pop_smooth_is_stiff(const PopSmooth *smooth)
{
    return smooth->current != smooth->mild;
}

static void switch_to(PopSmooth *smooth, PopIntegrator *integrator)
{
    smooth->current = integrator;
    smooth->votes = 0;
    pop_smooth_restart(smooth);
}

/* How fast the solution itself changes, for its size. */
static double own_rate(const PopField *field, const double *y)
{
    double rate = 0;
    for (size_t i = 0; i < field->size; i++)
        if (y[i] != 0)
            rate = fmax(rate, fabs(field->slope[i] / y[i]));
    return rate;
}

/* A problem is stiff while its fastest rate, and not its solution, holds the explicit step down. */
static void review(PopSmooth *smooth, double time, const double *y)
{
    double fastest = pop_field_fastest_rate(smooth->field, time, y);
    double reach = fastest * smooth->length;
    bool is_stiff = smooth->current != smooth->mild;
    bool held_down = reach > 1.5 || (reach > 0.05 && fastest > 100 * own_rate(smooth->field, y));
    bool should_switch = is_stiff ? reach < 0.02 && fastest < 10 * own_rate(smooth->field, y)
                                  : held_down &&
                                        smooth->span - time > STEPS_WORTH_SAVING * smooth->length &&
                                        smooth->steps >= smooth->stiff_pause;
    smooth->votes = should_switch ? smooth->votes + 1 : 0;
    if (smooth->votes < (size_t)(is_stiff ? 2 : 1) * REVIEWS_TO_SWITCH)
        return;
    if (!smooth->stiff)
        smooth->stiff = pop_stiff_integrator(smooth->arena, smooth->field);
    if (smooth->stiff)
        switch_to(smooth, is_stiff ? smooth->mild : smooth->stiff);
}

static double largest(const double *values, size_t count)
{
    double size = 0;
    for (size_t i = 0; i < count; i++)
        size = fmax(size, fabs(values[i]));
    return size;
}

/* No step is short enough. Either a state dies out, as under a square root, or the solution ends,
 * or the rates have a corner that a few straight hops get round. */
static PopProgress get_past(PopSmooth *smooth, double *time, double *y, double limit)
{
    PopField *field = smooth->field;
    double length = fmin(pop_shortest_step(*time), limit - *time);
    bool vanishes = false;
    for (size_t i = 0; i < field->size; i++) {
        double remaining = -y[i] / field->slope[i];
        bool ends = remaining > 0 && remaining < VANISHING_STEPS * length;
        smooth->end[i] = ends ? 0 : y[i] + length * field->slope[i];
        vanishes |= ends;
    }
    if (!vanishes && fmax(largest(y, field->size), smooth->speed) > HUGE_STATE)
        return POP_OVERFLOWS;
    if (!vanishes && smooth->accelerating > ACCELERATING_STEPS &&
        smooth->speed * VANISHING_STEPS * length > 1e-3 * largest(y, field->size))
        return POP_BLOWS_UP;
    if (++smooth->hops > MOST_HOPS)
        return POP_STALLS;
    memcpy(y, smooth->end, field->size * sizeof(double));
    *time += length;
    smooth->last = NULL;
    smooth->length = 16 * length;
    pop_smooth_restart(smooth);
    return POP_RUNNING;
}

static bool take_step(PopSmooth *smooth, double *time, double *y, double limit)
{
    smooth->last = smooth->current;
    /* An integrator that computes the rates at the end of its step leaves them here. */
    *smooth->field->work = (double)NAN;
    if (smooth->current->step(smooth->current, time, y, limit))
        return true;
    if (smooth->current == smooth->mild)
        return false;
    smooth->stiff_pause = smooth->steps + STEPS_BETWEEN_REVIEWS * ++smooth->stiff_failures;
    switch_to(smooth, smooth->mild);
    return take_step(smooth, time, y, limit);
}

/* Where a divisor is within its own round-off of 0, the rates are noise, which would hold the step
 * down until the budget ends. */
static bool creeps_on_pole(const PopSmooth *smooth)
{
    PopField *field = smooth->field;
    if (!(smooth->length < 1e-10 * smooth->span))
        return false;
    pop_machine_bound(field->rates, 0, NULL, field->work);
    return isinf(largest(field->work, field->size));
}

PopProgress pop_smooth_step(PopSmooth *smooth, double *time, double *y, double limit)
{
    PopField *field = smooth->field;
    size_t bytes = field->size * sizeof(double);
    if (!pop_field_begin_step(field, *time, y))
        return largest(y, field->size) > sqrt(HUGE_STATE) ? POP_OVERFLOWS : POP_UNDEFINED;
    for (size_t i = 0; i < field->size && field->flow->features.count > 0; i++)
        field->noise[i] *= smooth->current == smooth->mild ? ECHO : 1;
    smooth->creeping = creeps_on_pole(smooth) ? smooth->creeping + 1 : 0;
    if (smooth->creeping > MOST_CREEPING_STEPS)
        return POP_STALLS;
    double speed = largest(field->slope, field->size);
    smooth->accelerating = speed > smooth->speed ? smooth->accelerating + 1 : 0;
    smooth->speed = speed;
    smooth->start_time = *time;
    memcpy(smooth->start, y, bytes);
    if (++smooth->steps % STEPS_BETWEEN_REVIEWS == 0)
        review(smooth, *time, y);
    if (limit - *time <= pop_shortest_step(*time)) {
        /* Too near to step to, and too near for the state to move. */
        *time = limit;
        smooth->last = NULL;
    } else if (take_step(smooth, time, y, limit)) {
        if (*time<limit && * time> smooth->start_time)
            smooth->length = *time - smooth->start_time;
        if (smooth->length > VANISHING_STEPS * pop_shortest_step(*time))
            smooth->hops = 0;
        memcpy(smooth->last_slope, field->work, bytes);
        smooth->stiff_steps += smooth->last != smooth->mild;
    } else {
        PopProgress progress = get_past(smooth, time, y, limit);
        if (progress != POP_RUNNING)
            return progress;
    }
    smooth->end_time = *time;
    memcpy(smooth->end, y, bytes);
    return POP_RUNNING;
}

const double *pop_smooth_last_slope(const PopSmooth *smooth)
{
    return smooth->last && !isnan(*smooth->last_slope) ? smooth->last_slope : NULL;
}

void pop_smooth_within(PopSmooth *smooth, double time, double *y)
{
    size_t bytes = smooth->field->size * sizeof(double);
    if (time >= smooth->end_time)
        memcpy(y, smooth->end, bytes);
    else if (time <= smooth->start_time || !smooth->last)
        memcpy(y, smooth->start, bytes);
    else
        smooth->last->within(smooth->last, time, y);
}
