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
} Watcher;

static void note_opening(Watcher *watcher)
{
    const PopTrail *trail = &watcher->orbit.trail;
    for (size_t i = 0; i < trail->width; i++)
        watcher->scales[i] = fabs(watcher->motion->x[i]);
    for (size_t lag = 1; lag < trail->count && watcher->opening_period == 0; lag++)
        if (pop_trail_mismatch(trail, watcher->scales, 0, lag) < 1e-13)
            watcher->opening_period = lag;
}

static bool run_to(Watcher *watcher, double limit, bool is_second_half)
{
    PopMotion *motion = watcher->motion;
    size_t size = motion->plan->size;
    size_t most = motion->run ? MOST_FLOW_STEPS : MOST_MAP_STEPS;
    most = most / 1000 < watcher->request.patience ? most : 1000 * watcher->request.patience;
    while (motion->steps < most && motion->step(motion, limit)) {
        pop_extent_see(&watcher->extent, motion->x, is_second_half);
        pop_trail_add(&watcher->orbit.trail, motion->time, motion->x);
        if (motion->run) {
            pop_section_watch(&watcher->section, watcher->before);
            memcpy(watcher->before, motion->x, size * sizeof(double));
            for (size_t i = 0; i < size; i++)
                motion->sizes[i] = fmax(motion->sizes[i], fabs(motion->x[i]));
        } else if (motion->steps <= OPENING_STEPS && !motion->plan->depends_on_time) {
            note_opening(watcher);
        }
    }
    return motion->fate == POP_MOVES && motion->time >= limit;
}

static bool run_stage(Watcher *watcher, double end, bool is_first)
{
    size_t first = is_first ? 1 : POP_CHECKPOINTS / 2 + 1;
    for (size_t at = first; at <= POP_CHECKPOINTS; at++) {
        if (!run_to(watcher, end * (double)at / POP_CHECKPOINTS, 2 * at >= first + POP_CHECKPOINTS))
            return false;
        pop_growth_record(&watcher->orbit.growth, at, watcher->motion);
    }
    return true;
}

static void begin_stage(Watcher *watcher)
{
    PopMotion *motion = watcher->motion;
    PopExtent *extent = &watcher->extent;
    if (motion->run) {
        double share = 0;
        size_t state = pop_extent_liveliest(extent, &share);
        PopInterval range = extent->states[state].range;
        pop_section_choose(&watcher->section, state, range.low + 0.53 * (range.high - range.low));
    }
    for (size_t i = 0; i < extent->count; i++)
        motion->sizes[i] = extent->states[i].halves[1];
    for (size_t k = 0; motion->tangents && k < motion->tangents->count; k++)
        motion->tangents->has_vanished[k] = false;
    pop_extent_next_stage(extent, motion->x);
    pop_growth_thin(&watcher->orbit.growth);
    watcher->orbit.trail.count = 0;
}

static bool rests(Watcher *watcher)
{
    const PopMotion *motion = watcher->motion;
    double share = 0;
    pop_extent_liveliest(&watcher->extent, &share);
    if (!motion->run || share > 1e-8)
        return false;
    double growth = motion->plan->depends_on_time
                        ? (double)NAN
                        : watcher->request.growth_at_rest(watcher->request.context, motion->x);
    /* Where linearisation cannot tell, a pulse may be far off or a wave very small. */
    return isnan(growth) ? share < 1e-10 && motion->time >= 4000 * watcher->request.until
                         : growth < 0 || growth * motion->time > 2 * SHOWN;
}

static bool flow_cycles(Watcher *watcher)
{
    const PopTrail *returns = &watcher->section.returns;
    size_t n = watcher->extent.count;
    if (returns->count < LEAST_RETURNS)
        return false;
    /* By the swing and not the size, or a slow spiral would pass for a cycle. */
    double share = 0;
    pop_extent_liveliest(&watcher->extent, &share);
    for (size_t i = 0; i < n + 2; i++) {
        double size = 0;
        for (size_t back = 0; i >= n && back < returns->count; back++)
            size = fmax(size, fabs(pop_trail_row(returns, back)[1 + i]));
        watcher->scales[i] =
            i < n ? pop_extent_scale(&watcher->extent.states[i]) * fmin(1, 10 * share)
                  : size * (i == n ? 1 : 100);
    }
    size_t count = pop_trail_period(returns, watcher->scales, 3e-8, 1e-4);
    if (count == 0)
        return false;
    size_t turns = returns->count / 2 / count;
    double now = pop_trail_row(returns, 0)[0];
    double then = pop_trail_row(returns, turns * count)[0];
    double period = (now - then) / (double)turns;
    double earliest = pop_trail_row(returns, returns->count - 1 - count)[0] -
                      pop_trail_row(returns, returns->count - 1)[0];
    watcher->orbit.period = period;
    watcher->orbit.period_error = 3 * fabs(period - earliest) + 1e-10 * period;
    return true;
}

static bool map_cycles(Watcher *watcher)
{
    const PopMotion *motion = watcher->motion;
    for (size_t i = 0; i < watcher->extent.count; i++)
        watcher->scales[i] = pop_extent_scale(&watcher->extent.states[i]);
    /* A forcing's phase carries the round-off of the time. */
    double tolerance =
        2e-12 + (motion->plan->depends_on_time ? 16 * DBL_EPSILON * motion->time : 0);
    watcher->orbit.period =
        watcher->orbit.trail.count < LEAST_ROWS
            ? 0
            : (double)pop_trail_period(&watcher->orbit.trail, watcher->scales, tolerance, 1e-6);
    return watcher->orbit.period > 0;
}

static void take_averages(Watcher *watcher)
{
    PopOrbit *orbit = &watcher->orbit;
    const PopMotion *motion = watcher->motion;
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
static bool settle_on_cycle(Watcher *watcher, bool is_long)
{
    PopOrbit *orbit = &watcher->orbit;
    PopMotion *motion = watcher->motion;
    take_averages(watcher);
    double growth = orbit->exponents && !motion->run
                        ? (orbit->growth.logs[POP_CHECKPOINTS * orbit->growth.count] -
                           orbit->growth.logs[POP_CHECKPOINTS / 2 * orbit->growth.count])
                        : 0;
    /* A neutral cycle's tangent grows at most like the time. */
    if (growth > 3 && growth < SHOWN && !is_long)
        return false;
    if (growth > 3 && watcher->extent.has_vanished) {
        orbit->kind = POP_ORBIT_UNKNOWN;
        orbit->trouble = "a state falls to exactly 0, where it would grow again if any were left";
        return true;
    }
    if (watcher->request.exponents == 0)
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
    orbit->exponents = pop_cycle_exponents(motion, orbit->period, 20 * watcher->request.patience);
    orbit->has_averages = false;
    orbit->exponent_count = orbit->exponents ? motion->plan->size : 0;
    orbit->exponent_trouble =
        orbit->exponents ? NULL : "the tangents cannot be carried round the cycle";
    return true;
}

static void conclude_wandering(Watcher *watcher)
{
    PopOrbit *orbit = &watcher->orbit;
    if (pop_extent_grows(&watcher->extent)) {
        orbit->kind = POP_ORBIT_UNKNOWN;
        orbit->trouble = "the orbit is still growing, and may escape";
        return;
    }
    if (watcher->motion->run || !pop_extent_is_steady(&watcher->extent))
        return;
    for (size_t i = 0; i < watcher->extent.count; i++) {
        const PopStateExtent *state = &watcher->extent.states[i];
        watcher->scales[i] = state->range.high - state->range.low + 1e-9 * pop_extent_scale(state);
    }
    size_t approach = pop_trail_first_approach(&orbit->trail, watcher->scales, 3e-3);
    bool is_nearly_cycle =
        approach <= 64 && pop_trail_mismatch(&orbit->trail, watcher->scales, 0, approach) < 1e-4;
    orbit->least_period = is_nearly_cycle ? 0 : approach;
}

/* Returns whether the orbit's fate is known, or no longer waited for. */
static bool review(Watcher *watcher)
{
    PopOrbit *orbit = &watcher->orbit;
    const PopMotion *motion = watcher->motion;
    bool has_lasted = motion->time >= watcher->request.until;
    bool is_overdue = motion->steps > (motion->run ? MOST_FLOW_STEPS : MOST_MAP_STEPS) / 4;
    bool is_long = (has_lasted && motion->steps >= watcher->request.length) || is_overdue;
    if (motion->plan->depends_on_time && (motion->run ? !has_lasted : !is_long))
        return false;
    if (motion->run && motion->run->past &&
        motion->time < 4 * pop_dense_past_longest_lag(motion->run->past) && !is_overdue)
        return false;
    orbit->kind = POP_ORBIT_RESTS;
    if (rests(watcher)) {
        if (motion->plan->depends_on_time)
            take_averages(watcher);
        return !motion->plan->depends_on_time || watcher->request.exponents == 0 || is_long ||
               motion->time > 1e6 * watcher->request.until;
    }
    orbit->kind = POP_ORBIT_CYCLES;
    if (motion->run ? flow_cycles(watcher) : map_cycles(watcher))
        return settle_on_cycle(watcher, is_long);
    orbit->kind = POP_ORBIT_WANDERS;
    if (!is_long)
        return false;
    take_averages(watcher);
    const PopExponent *leader = orbit->exponents;
    if (leader && !leader->is_upper_bound && leader->value > 2 * leader->error &&
        leader->value * motion->time > SHOWN && !pop_extent_grows(&watcher->extent)) {
        orbit->kind = POP_ORBIT_IS_CHAOTIC;
        return true;
    }
    if (motion->steps < watcher->request.patience && !is_overdue)
        return false;
    conclude_wandering(watcher);
    return true;
}

static Watcher new_watcher(PopArena *arena, const PopMotionPlan *plan, const double *inputs,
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
    Watcher watcher = {
        .request = request,
        .motion = motion,
        .extent = pop_extent_new(arena, size, motion->x),
        .orbit = {.growth = pop_growth_new(arena, count),
                  .trail = pop_trail_new(arena, size, motion->run ? rows / 4 : rows)},
        .before = POP_COPY(arena, double, motion->x, size),
        .scales = POP_NEW(arena, double, size + 2)};
    if (motion->run)
        watcher.section = pop_section_new(arena, motion->run);
    pop_trail_add(&watcher.orbit.trail, 0, motion->x);
    return watcher;
}

PopOrbit pop_follow_orbit(PopArena *arena, const PopMotionPlan *plan, const double *inputs,
                          PopOrbitRequest request)
{
    request.until = request.until > 0 ? request.until : 1;
    double end = plan->recipe.method ? fmax(request.until, 64) : request.until / 64;
    while (plan->recipe.method && end >= 128)
        end /= 2;
    Watcher watcher = new_watcher(arena, plan, inputs, request, end);
    PopOrbit *orbit = &watcher.orbit;
    const PopMotion *motion = watcher.motion;
    bool is_whole = run_stage(&watcher, end, true);
    for (bool is_done = false; is_whole && !is_done;) {
        begin_stage(&watcher);
        end *= 2;
        is_whole = end < 1e200 && run_stage(&watcher, end, false);
        orbit->time = motion->time;
        is_done = is_whole && review(&watcher);
    }
    const char *trouble = NULL;
    if (!is_whole) {
        orbit->time = motion->time;
        trouble = motion->trouble ? motion->trouble : "the budget of steps runs out";
    }
    bool ends = !is_whole && (motion->fate == POP_ESCAPES || motion->fate == POP_BREAKS_DOWN);
    const char *doubt =
        watcher.extent.has_revived ? "a state sinks below what doubles hold, and comes back"
        : watcher.opening_period > 0 && (is_whole ? orbit->kind != POP_ORBIT_UNKNOWN : ends) &&
                (trouble || orbit->kind != POP_ORBIT_CYCLES ||
                 watcher.opening_period % (size_t)orbit->period != 0)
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
