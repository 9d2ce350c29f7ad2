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

struct PopPlateau {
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

PopPlateau *pop_plateau_new(PopArena *arena, const PopLinesPlan *plan, PopLines *lines,
                            double horizon, double tolerance)
{
    PopFields *fields = pop_lines_fields(lines);
    size_t size = plan->stencil.size * fields->mesh.size;
    PopPlateau *plateau = POP_NEW(arena, PopPlateau, 1);
    *plateau = (PopPlateau){
        .lines = lines,
        .fields = fields,
        .jacobian = pop_sweeper_new(arena, plan->jacobian, fields),
        .system = pop_system_new(arena, &plan->stencil, fields),
        .size = size,
        .tolerance = tolerance,
        .interval = horizon / LOOKS,
        .lost_at = HUGE_VAL,
        .entries = POP_NEW(arena, double, plan->stencil.jacobian.count * fields->mesh.size),
        .errors = POP_NEW(arena, double, size),
        .solved = POP_NEW(arena, double, size),
        .anchors = POP_COPY(arena, double, *pop_level(fields, 0), size),
        .phases = POP_NEW(arena, Phase, size)};
    return plateau;
}

double pop_plateau_next(const PopPlateau *plateau)
{
    return isinf(plateau->lost_at) && plateau->interval > 0 ? plateau->time + plateau->interval
                                                            : HUGE_VAL;
}

static double unit_of(const PopPlateau *plateau, double value)
{
    return plateau->tolerance * fabs(value) + pop_lines_floor(plateau->lines);
}

/* Returns whether any value rests. */
static bool take_phases(PopPlateau *plateau)
{
    const double *y = *pop_level(plateau->fields, 0);
    bool any_rests = false;
    for (size_t at = 0; at < plateau->size; at++) {
        double unit = unit_of(plateau, plateau->anchors[at]);
        double moved = fabs(y[at] - plateau->anchors[at]);
        bool was_moving = plateau->phases[at] == MOVING;
        if (was_moving ? moved < STILL * unit : moved > AWAY * unit)
            plateau->phases[at] = was_moving ? RESTING : MOVING;
        if (was_moving || plateau->phases[at] == MOVING)
            plateau->anchors[at] = y[at];
        /* Equal values get equal errors, so that a flat solution stays flat. */
        uint64_t bits = 0;
        memcpy(&bits, y + at, sizeof bits);
        if (plateau->phases[at] != RESTING)
            plateau->errors[at] = 0;
        else if (fabs(plateau->errors[at]) < unit / 2)
            plateau->errors[at] =
                copysign(unit * (0.5 + pop_scatter(1, bits)), plateau->errors[at]);
        any_rests |= plateau->phases[at] == RESTING;
    }
    return any_rests;
}

void pop_plateau_look(PopPlateau *plateau)
{
    if (plateau->fields->time < pop_plateau_next(plateau))
        return;
    double since = plateau->time;
    plateau->time = plateau->fields->time;
    if (!take_phases(plateau))
        return;
    pop_sweep(plateau->jacobian, plateau->entries);
    memcpy(plateau->solved, plateau->errors, plateau->size * sizeof(double));
    if (!pop_system_set(plateau->system, plateau->entries, 1, -THETA * (plateau->time - since)) ||
        !pop_system_solve(plateau->system, plateau->solved))
        return;
    /* States differ in size, and the error of a large one is not amplified by reaching a small one.
     */
    double largest = 0;
    double largest_unit = 0;
    for (size_t at = 0; at < plateau->size; at++) {
        if (plateau->phases[at] != RESTING || !isfinite(plateau->solved[at]))
            continue;
        plateau->errors[at] += (plateau->solved[at] - plateau->errors[at]) / THETA;
        largest = fmax(largest, fabs(plateau->errors[at]));
        largest_unit = fmax(largest_unit, unit_of(plateau, plateau->anchors[at]));
    }
    if (largest > LOST * largest_unit)
        plateau->lost_at = since;
}

double pop_plateau_lost_at(const PopPlateau *plateau)
{
    return plateau->lost_at;
}
