#include "analysis/attractor/neighbours.h"

#include <math.h>

enum { STEPS_BETWEEN_LOOKS = 6, PAST_SAMPLES = 24 };

/* A lone neighbour is left where it is until its distance has changed by this factor. */
static const double SLACK = 8;

struct PopNeighbours {
    PopMotion *motion;
    PopIntegration **runs;
    double distance;
    /* For each: its distance when it was placed. */
    double *offsets;
    double *y;
    size_t waited;
    /* With delay: the growth up to the last time that the neighbour was brought back. */
    double banked;
};

static double size_of(const PopMotion *motion, size_t state)
{
    double largest = 0;
    for (size_t i = 0; i < motion->plan->size; i++)
        largest = fmax(largest, motion->sizes[i]);
    return motion->sizes[state] > 1e-200 ? motion->sizes[state] : largest > 1e-200 ? largest : 1;
}

static void place(PopNeighbours *neighbours)
{
    const PopMotion *motion = neighbours->motion;
    size_t n = motion->plan->size;
    for (size_t k = 0; k < motion->tangents->count; k++) {
        const double *vector = motion->tangents->vectors + k * n;
        double reach = 0;
        for (size_t i = 0; i < n; i++)
            reach = fmax(reach, fabs(vector[i]) / size_of(motion, i));
        neighbours->offsets[k] = neighbours->distance / reach;
        for (size_t i = 0; i < n; i++)
            neighbours->y[i] = motion->x[i] + neighbours->offsets[k] * vector[i];
        pop_integration_move(neighbours->runs[k], neighbours->y);
    }
}

static bool catch_up(PopIntegration *run, const PopIntegration *leader)
{
    pop_integration_extend(run, leader->settings.horizon);
    while (run->time < leader->time && pop_integration_advance(run, leader->time))
        ;
    return run->progress == POP_RUNNING;
}

PopNeighbours *pop_neighbours_new(PopMotion *motion, const double *inputs, double distance)
{
    PopArena *arena = motion->arena;
    const PopIntegration *leader = motion->run;
    const PopModel *model = motion->plan->model;
    size_t count = motion->tangents->count;
    PopNeighbours *neighbours = POP_NEW(arena, PopNeighbours, 1);
    *neighbours = (PopNeighbours){.motion = motion,
                                  .runs = POP_NEW(arena, PopIntegration *, count),
                                  .distance = distance,
                                  .offsets = POP_NEW(arena, double, count),
                                  .y = POP_NEW(arena, double, model->state_count)};
    double *own = POP_COPY(arena, double, inputs, model->input_count);
    for (size_t i = 0; leader->past && i < model->state_count; i++)
        own[model->states[i].initial] +=
            distance * size_of(motion, i) * (1 - 0.3 / (double)(i + 1));
    for (size_t k = 0; k < count; k++) {
        PopIntegration *run =
            pop_integration_new(arena, leader->field->flow, own, leader->settings);
        if (leader->time > 0)
            pop_integration_join(run, leader);
        neighbours->runs[k] = run;
    }
    if (!leader->past)
        place(neighbours);
    return neighbours;
}

/* Runs on two sides of a switch differ by more than their tangent. */
static bool is_comparable(const PopIntegration *run, const PopIntegration *leader)
{
    const PopGuards *guards = &leader->field->flow->triggers;
    for (size_t k = 0; k < guards->count; k++) {
        size_t slot = guards->guards[k].mode_slot;
        if (run->field->frame->values[slot] != leader->field->frame->values[slot])
            return false;
    }
    return run->jumps == leader->jumps && !run->is_pending && !leader->is_pending;
}

static bool follow_states(PopNeighbours *neighbours, bool must_measure)
{
    PopMotion *motion = neighbours->motion;
    PopTangents *tangents = motion->tangents;
    size_t n = motion->plan->size;
    double length = 0;
    for (size_t k = 0; k < tangents->count; k++)
        if (!is_comparable(neighbours->runs[k], motion->run))
            return !must_measure || tangents->count == 1 || !tangents->shape;
    for (size_t i = 0; i < n; i++)
        length = hypot(length, (neighbours->runs[0]->y[i] - motion->x[i]) / neighbours->offsets[0]);
    if (tangents->count == 1 && !must_measure && length < SLACK && length > 1 / SLACK)
        return true;
    for (size_t at = 0; at < tangents->count * n; at++)
        tangents->vectors[at] =
            (neighbours->runs[at / n]->y[at % n] - motion->x[at % n]) / neighbours->offsets[at / n];
    bool is_finite = pop_tangents_renormalise(tangents);
    place(neighbours);
    return is_finite;
}

/* With delay, the distance is the root mean square over the longest delay. */
static bool follow_past(PopNeighbours *neighbours)
{
    PopMotion *motion = neighbours->motion;
    PopIntegration *run = neighbours->runs[0];
    size_t n = motion->plan->size;
    double window = pop_dense_past_longest_lag(motion->run->past);
    double length = 0;
    double size = 0;
    for (size_t at = 0; at < PAST_SAMPLES * n; at++) {
        size_t sample = at / n;
        double time = motion->time - window * (double)sample / PAST_SAMPLES;
        length = hypot(length, pop_dense_past_value(run->past, at % n, time) -
                                   pop_dense_past_value(motion->run->past, at % n, time));
        size = hypot(size, size_of(motion, at % n));
    }
    if (!(length > 0) || !isfinite(length))
        return false;
    motion->tangents->logs[0] = neighbours->banked + log(length);
    double factor = neighbours->distance * size / length;
    /* The history cannot be scaled, so it must be out of reach. */
    if ((factor < SLACK && factor > 1 / SLACK) || motion->time < 1.2 * window)
        return true;
    neighbours->banked -= log(factor);
    pop_dense_past_blend(run->past, motion->run->past, factor, motion->time - 1.2 * window);
    for (size_t i = 0; i < n; i++)
        neighbours->y[i] = motion->x[i] + factor * (run->y[i] - motion->x[i]);
    pop_integration_move(run, neighbours->y);
    return true;
}

bool pop_neighbours_follow(PopNeighbours *neighbours, bool must_measure)
{
    PopMotion *motion = neighbours->motion;
    size_t count = motion->tangents->count;
    if (++neighbours->waited < STEPS_BETWEEN_LOOKS && count == 1 && !must_measure)
        return true;
    neighbours->waited = 0;
    for (size_t k = 0; k < count; k++)
        if (!catch_up(neighbours->runs[k], motion->run))
            return false;
    return motion->run->past ? follow_past(neighbours) : follow_states(neighbours, must_measure);
}
