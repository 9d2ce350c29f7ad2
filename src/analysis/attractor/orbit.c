#include "analysis/attractor/orbit.h"

#include "analysis/attractor/extent.h"
#include "analysis/attractor/section.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    MOST_MAP_STEPS = 40000000,
    MOST_FLOW_STEPS = 4000000,
    MOST_ROWS = 16384,
    MOST_NUMBERS = 4000000,
    LEAST_ROWS = 256,
    LEAST_RETURNS = 12,
    OPENING_STEPS = 12
};

/* In powers of e: what has grown so much would have shown. */
static const double SHOWN = 60;

typedef struct {
    PopOrbitRequest request;
    PopMotion *motion;
    PopExtent extent;
    PopSection section;
    PopOrbit orbit;
    double *before, *scales;
    /* The period of a cycle that the run started on, or 0. */
    size_t opening_period;
} Observer;

static void note_opening(Observer *observer)
{
    const PopTail *tail = &observer->orbit.tail;
    for (size_t i = 0; i < tail->width; i++)
        observer->scales[i] = fabs(observer->motion->x[i]);
    for (size_t lag = 1; lag < tail->count && observer->opening_period == 0; lag++)
        if (pop_tail_mismatch(tail, observer->scales, 0, lag) < 1e-13)
            observer->opening_period = lag;
}

static bool run_to(Observer *observer, double limit, bool is_second_half)
{
    PopMotion *motion = observer->motion;
    size_t size = motion->plan->size;
    size_t most = motion->run ? MOST_FLOW_STEPS : MOST_MAP_STEPS;
    most = most / 1000 < observer->request.patience ? most : 1000 * observer->request.patience;
    while (motion->steps < most && motion->step(motion, limit)) {
        pop_extent_see(&observer->extent, motion->x, is_second_half);
        pop_tail_add(&observer->orbit.tail, motion->time, motion->x);
        if (motion->run) {
            pop_section_observe(&observer->section, observer->before);
            memcpy(observer->before, motion->x, size * sizeof(double));
            for (size_t i = 0; i < size; i++)
                motion->sizes[i] = fmax(motion->sizes[i], fabs(motion->x[i]));
        } else if (motion->steps <= OPENING_STEPS && !motion->plan->depends_on_time) {
            note_opening(observer);
        }
    }
    return motion->fate == POP_MOVES && motion->time >= limit;
}

static bool run_stage(Observer *observer, double end, bool is_first)
{
    size_t first = is_first ? 1 : POP_CHECKPOINTS / 2 + 1;
    for (size_t at = first; at <= POP_CHECKPOINTS; at++) {
        if (!run_to(observer, end * (double)at / POP_CHECKPOINTS,
                    2 * at >= first + POP_CHECKPOINTS))
            return false;
        pop_growth_record(&observer->orbit.growth, at, observer->motion);
    }
    return true;
}

static void begin_stage(Observer *observer)
{
    PopMotion *motion = observer->motion;
    PopExtent *extent = &observer->extent;
    if (motion->run) {
        double share = 0;
        size_t state = pop_extent_liveliest(extent, &share);
        PopInterval range = extent->states[state].range;
        pop_section_choose(&observer->section, state, range.low + 0.53 * (range.high - range.low));
    }
    for (size_t i = 0; i < extent->count; i++)
        motion->sizes[i] = extent->states[i].halves[1];
    for (size_t k = 0; motion->tangents && k < motion->tangents->count; k++)
        motion->tangents->has_vanished[k] = false;
    pop_extent_next_stage(extent, motion->x);
    pop_growth_thin(&observer->orbit.growth);
    observer->orbit.tail.count = 0;
}

static bool rests(Observer *observer)
{
    const PopMotion *motion = observer->motion;
    double share = 0;
    pop_extent_liveliest(&observer->extent, &share);
    if (!motion->run || share > 1e-8)
        return false;
    double growth = motion->plan->depends_on_time
                        ? (double)NAN
                        : observer->request.growth_at_rest(observer->request.context, motion->x);
    /* Where linearisation cannot tell, a pulse may be far off or a wave very small. */
    return isnan(growth) ? share < 1e-10 && motion->time >= 4000 * observer->request.until
                         : growth < 0 || growth * motion->time > 2 * SHOWN;
}

static bool flow_cycles(Observer *observer)
{
    const PopTail *returns = &observer->section.returns;
    size_t n = observer->extent.count;
    if (returns->count < LEAST_RETURNS)
        return false;
    /* By the swing and not the size, or a slow spiral would pass for a cycle. */
    double share = 0;
    pop_extent_liveliest(&observer->extent, &share);
    for (size_t i = 0; i < n + 2; i++) {
        double size = 0;
        for (size_t back = 0; i >= n && back < returns->count; back++)
            size = fmax(size, fabs(pop_tail_row(returns, back)[1 + i]));
        observer->scales[i] =
            i < n ? pop_extent_scale(&observer->extent.states[i]) * fmin(1, 10 * share)
                  : size * (i == n ? 1 : 100);
    }
    size_t count = pop_tail_period(returns, observer->scales, 3e-8, 1e-4);
    if (count == 0)
        return false;
    size_t turns = returns->count / 2 / count;
    double now = pop_tail_row(returns, 0)[0];
    double then = pop_tail_row(returns, turns * count)[0];
    double period = (now - then) / (double)turns;
    double earliest = pop_tail_row(returns, returns->count - 1 - count)[0] -
                      pop_tail_row(returns, returns->count - 1)[0];
    observer->orbit.period = period;
    observer->orbit.period_error = 3 * fabs(period - earliest) + 1e-10 * period;
    return true;
}

static bool map_cycles(Observer *observer)
{
    const PopMotion *motion = observer->motion;
    for (size_t i = 0; i < observer->extent.count; i++)
        observer->scales[i] = pop_extent_scale(&observer->extent.states[i]);
    /* A forcing's phase carries the round-off of the time. */
    double tolerance =
        2e-12 + (motion->plan->depends_on_time ? 16 * DBL_EPSILON * motion->time : 0);
    observer->orbit.period =
        observer->orbit.tail.count < LEAST_ROWS
            ? 0
            : (double)pop_tail_period(&observer->orbit.tail, observer->scales, tolerance, 1e-6);
    return observer->orbit.period > 0;
}

static void take_averages(Observer *observer)
{
    PopOrbit *orbit = &observer->orbit;
    const PopMotion *motion = observer->motion;
    size_t count = orbit->growth.count;
    orbit->exponent_trouble = count == 0 ? motion->plan->tangent_limit
                              : motion->spoiled > motion->time / 8
                                  ? "the orbit keeps meeting events, or places with no derivative"
                                  : NULL;
    orbit->has_averages = true;
    orbit->exponent_count = orbit->exponent_trouble ? 0 : count;
    orbit->exponents = orbit->exponent_trouble ? NULL : POP_NEW(motion->arena, PopExponent, count);
    for (size_t k = 0; k < orbit->exponent_count; k++) {
        PopExponent *exponent = &orbit->exponents[k];
        *exponent = pop_growth_exponent(&orbit->growth, k);
        /* The difference of two runs is not quite a tangent. */
        if (motion->run && !(motion->plan->is_smooth && count > 1))
            exponent->error += 1e-4 * fabs(exponent->value);
        if (motion->tangents->has_vanished[k])
            *exponent = (PopExponent){exponent->value + exponent->error, 0, true};
    }
}

/* Whether a cycle's exponents can be had from its multipliers. */
static bool has_multipliers(const PopMotion *motion)
{
    const PopMotionPlan *plan = motion->plan;
    return plan->most_tangents == plan->size && !plan->model->delay &&
           (motion->run || !plan->depends_on_time);
}

/* False if the run must go on: to see whether the cycle is left, or for its averages. */
static bool settle_on_cycle(Observer *observer, bool is_long)
{
    PopOrbit *orbit = &observer->orbit;
    PopMotion *motion = observer->motion;
    take_averages(observer);
    double growth = orbit->exponents && !motion->run
                        ? (orbit->growth.logs[POP_CHECKPOINTS * orbit->growth.count] -
                           orbit->growth.logs[POP_CHECKPOINTS / 2 * orbit->growth.count])
                        : 0;
    /* A neutral cycle's tangent grows at most like the time. */
    if (growth > 3 && growth < SHOWN && !is_long)
        return false;
    if (growth > 3 && observer->extent.has_vanished) {
        orbit->kind = POP_ORBIT_UNKNOWN;
        orbit->trouble = "a state falls to exactly 0, where it would grow again if any were left";
        return true;
    }
    if (observer->request.exponents == 0)
        return true;
    /* Without forcing, the largest exponent of a flow's attracting cycle is that along it. */
    if (motion->run && motion->run->past && !motion->plan->depends_on_time && orbit->exponents &&
        fabs(orbit->exponents->value) <= orbit->exponents->error) {
        *orbit->exponents = (PopExponent){0, orbit->period_error / orbit->period, false};
        orbit->has_averages = false;
        return true;
    }
    if (!has_multipliers(motion))
        return is_long;
    orbit->exponents = pop_cycle_exponents(motion, orbit->period, 20 * observer->request.patience);
    orbit->has_averages = false;
    orbit->exponent_count = orbit->exponents ? motion->plan->size : 0;
    orbit->exponent_trouble =
        orbit->exponents ? NULL : "the tangents cannot be carried round the cycle";
    return true;
}

static void conclude_wandering(Observer *observer)
{
    PopOrbit *orbit = &observer->orbit;
    if (pop_extent_grows(&observer->extent)) {
        orbit->kind = POP_ORBIT_UNKNOWN;
        orbit->trouble = "the orbit is still growing, and may escape";
        return;
    }
    if (observer->motion->run || !pop_extent_is_steady(&observer->extent))
        return;
    for (size_t i = 0; i < observer->extent.count; i++) {
        const PopStateExtent *state = &observer->extent.states[i];
        observer->scales[i] = state->range.high - state->range.low + 1e-9 * pop_extent_scale(state);
    }
    size_t approach = pop_tail_first_approach(&orbit->tail, observer->scales, 3e-3);
    bool is_nearly_cycle =
        approach <= 64 && pop_tail_mismatch(&orbit->tail, observer->scales, 0, approach) < 1e-4;
    orbit->least_period = is_nearly_cycle ? 0 : approach;
}

/* Returns whether the orbit's fate is known, or no longer waited for. */
static bool review(Observer *observer)
{
    PopOrbit *orbit = &observer->orbit;
    const PopMotion *motion = observer->motion;
    bool has_lasted = motion->time >= observer->request.until;
    bool is_overdue = motion->steps > (motion->run ? MOST_FLOW_STEPS : MOST_MAP_STEPS) / 4;
    bool is_long = (has_lasted && motion->steps >= observer->request.length) || is_overdue;
    if (motion->plan->depends_on_time && (motion->run ? !has_lasted : !is_long))
        return false;
    if (motion->run && motion->run->past &&
        motion->time < 4 * pop_dense_past_longest_lag(motion->run->past) && !is_overdue)
        return false;
    orbit->kind = POP_ORBIT_RESTS;
    if (rests(observer)) {
        if (motion->plan->depends_on_time)
            take_averages(observer);
        return !motion->plan->depends_on_time || observer->request.exponents == 0 || is_long ||
               motion->time > 1e6 * observer->request.until;
    }
    orbit->kind = POP_ORBIT_CYCLES;
    if (motion->run ? flow_cycles(observer) : map_cycles(observer))
        return settle_on_cycle(observer, is_long);
    orbit->kind = POP_ORBIT_WANDERS;
    if (!is_long)
        return false;
    take_averages(observer);
    const PopExponent *leader = orbit->exponents;
    if (leader && !leader->is_upper_bound && leader->value > 2 * leader->error &&
        leader->value * motion->time > SHOWN && !pop_extent_grows(&observer->extent)) {
        orbit->kind = POP_ORBIT_IS_CHAOTIC;
        return true;
    }
    if (motion->steps < observer->request.patience && !is_overdue)
        return false;
    conclude_wandering(observer);
    return true;
}

static Observer new_observer(PopArena *arena, const PopMotionPlan *plan, const double *inputs,
                             PopOrbitRequest request, double first_end)
{
    size_t size = plan->size;
    PopMotion *motion = plan->recipe.method
                            ? pop_steps_new(arena, plan, inputs, request.is_twin)
                            : pop_flow_motion_new(arena, plan, inputs, first_end, request.is_twin);
    size_t count = request.exponents > 1 ? request.exponents : 1;
    count = count < plan->most_tangents ? count : plan->most_tangents;
    if (count > 0)
        motion->carry(motion, count);
    size_t rows = MOST_NUMBERS / size < MOST_ROWS ? MOST_NUMBERS / size + LEAST_ROWS : MOST_ROWS;
    Observer observer = {
        .request = request,
        .motion = motion,
        .extent = pop_extent_new(arena, size, motion->x),
        .orbit = {.growth = pop_growth_new(arena, count),
                  .tail = pop_tail_new(arena, size, motion->run ? rows / 4 : rows)},
        .before = POP_COPY(arena, double, motion->x, size),
        .scales = POP_NEW(arena, double, size + 2)};
    if (motion->run)
        observer.section = pop_section_new(arena, motion->run);
    pop_tail_add(&observer.orbit.tail, 0, motion->x);
    return observer;
}

PopOrbit pop_follow_orbit(PopArena *arena, const PopMotionPlan *plan, const double *inputs,
                          PopOrbitRequest request)
{
    request.until = request.until > 0 ? request.until : 1;
    double end = plan->recipe.method ? fmax(request.until, 64) : request.until / 64;
    while (plan->recipe.method && end >= 128)
        end /= 2;
    Observer observer = new_observer(arena, plan, inputs, request, end);
    PopOrbit *orbit = &observer.orbit;
    const PopMotion *motion = observer.motion;
    bool is_whole = run_stage(&observer, end, true);
    for (bool is_done = false; is_whole && !is_done;) {
        begin_stage(&observer);
        end *= 2;
        is_whole = end < 1e200 && run_stage(&observer, end, false);
        orbit->time = motion->time;
        is_done = is_whole && review(&observer);
    }
    const char *trouble = NULL;
    if (!is_whole) {
        orbit->time = motion->time;
        trouble = motion->trouble ? motion->trouble : "the budget of steps runs out";
    }
    bool ends = !is_whole && (motion->fate == POP_ESCAPES || motion->fate == POP_BREAKS_DOWN);
    const char *doubt =
        observer.extent.has_revived ? "a state sinks below what doubles hold, and comes back"
        : observer.opening_period > 0 && (is_whole ? orbit->kind != POP_ORBIT_UNKNOWN : ends) &&
                (trouble || orbit->kind != POP_ORBIT_CYCLES ||
                 observer.opening_period % (size_t)orbit->period != 0)
            ? "the first steps repeat to round-off, but a nearby run does not stay with them"
            : NULL;
    if (trouble || doubt) {
        orbit->kind = ends && !doubt ? POP_ORBIT_ENDS : POP_ORBIT_UNKNOWN;
        orbit->trouble = doubt ? doubt : trouble;
    }
    if (orbit->kind <= POP_ORBIT_ENDS)
        orbit->exponent_count = 0;
    return *orbit;
}
