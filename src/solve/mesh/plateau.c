#include "solve/mesh/plateau.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

enum { LOOKS = 200 };

/* In units of a value's tolerance: it rests once it moves by less than the first between two looks,
 * and until it has gone as far as the second. It is lost when its error has grown to the third. */
static const double STILL = 10, AWAY = 3e4, LOST = 300;
/* Of the theta method. Near the trapezoid's, it damps no oscillation that grows. */
static const double THETA = 0.55;

typedef enum { UNMOVED, MOVING, RESTING } Phase;

struct PopLull {
    const PopLines *lines;
    PopFields *fields;
    PopSweeper *jacobian;
    PopSystem *system;
    size_t size;
    double tolerance, interval, time, lost_at;
    double *entries, *errors, *solved;
    /* For each value: where it was at the last look, or where its rest or the run began. */
    double *anchors;
    Phase *phases;
};

PopLull *pop_lull_new(PopArena *arena, const PopLinesPlan *plan, PopLines *lines, double horizon,
                      double tolerance)
{
    PopFields *fields = pop_lines_fields(lines);
    size_t size = plan->stencil.size * fields->mesh.size;
    PopLull *lull = POP_NEW(arena, PopLull, 1);
    *lull = (PopLull){.lines = lines,
                      .fields = fields,
                      .jacobian = pop_sweeper_new(arena, plan->jacobian, fields),
                      .system = pop_system_new(arena, &plan->stencil, fields),
                      .size = size,
                      .tolerance = tolerance,
                      .interval = horizon / LOOKS,
                      .lost_at = HUGE_VAL,
                      .entries =
                          POP_NEW(arena, double, plan->stencil.jacobian.count * fields->mesh.size),
                      .errors = POP_NEW(arena, double, size),
                      .solved = POP_NEW(arena, double, size),
                      .anchors = POP_COPY(arena, double, *pop_level(fields, 0), size),
                      .phases = POP_NEW(arena, Phase, size)};
    return lull;
}

double pop_lull_next(const PopLull *lull)
{
    return isinf(lull->lost_at) && lull->interval > 0 ? lull->time + lull->interval : HUGE_VAL;
}

static double unit_of(const PopLull *lull, double value)
{
    return lull->tolerance * fabs(value) + pop_lines_floor(lull->lines);
}

/* Returns whether any value rests. */
static bool take_phases(PopLull *lull)
{
    const double *y = *pop_level(lull->fields, 0);
    bool any_rests = false;
    for (size_t at = 0; at < lull->size; at++) {
        double unit = unit_of(lull, lull->anchors[at]);
        double moved = fabs(y[at] - lull->anchors[at]);
        bool was_moving = lull->phases[at] == MOVING;
        if (was_moving ? moved < STILL * unit : moved > AWAY * unit)
            lull->phases[at] = was_moving ? RESTING : MOVING;
        if (was_moving || lull->phases[at] == MOVING)
            lull->anchors[at] = y[at];
        /* Equal values get equal errors, so that a flat solution stays flat. */
        uint64_t bits = 0;
        memcpy(&bits, y + at, sizeof bits);
        if (lull->phases[at] != RESTING)
            lull->errors[at] = 0;
        else if (fabs(lull->errors[at]) < unit / 2)
            lull->errors[at] = copysign(unit * (0.5 + pop_scatter(1, bits)), lull->errors[at]);
        any_rests |= lull->phases[at] == RESTING;
    }
    return any_rests;
}

void pop_lull_look(PopLull *lull)
{
    if (lull->fields->time < pop_lull_next(lull))
        return;
    double since = lull->time;
    lull->time = lull->fields->time;
    if (!take_phases(lull))
        return;
    pop_sweep(lull->jacobian, lull->entries);
    memcpy(lull->solved, lull->errors, lull->size * sizeof(double));
    if (!pop_system_set(lull->system, lull->entries, 1, -THETA * (lull->time - since)) ||
        !pop_system_solve(lull->system, lull->solved))
        return;
    /* States differ in size, and the error of a large one is not amplified by reaching a small one.
     */
    double largest = 0;
    double largest_unit = 0;
    for (size_t at = 0; at < lull->size; at++) {
        if (lull->phases[at] != RESTING || !isfinite(lull->solved[at]))
            continue;
        lull->errors[at] += (lull->solved[at] - lull->errors[at]) / THETA;
        largest = fmax(largest, fabs(lull->errors[at]));
        largest_unit = fmax(largest_unit, unit_of(lull, lull->anchors[at]));
    }
    if (largest > LOST * largest_unit)
        lull->lost_at = since;
}

double pop_lull_lost_at(const PopLull *lull)
{
    return lull->lost_at;
}
