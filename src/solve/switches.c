#include "solve/switches.h"

#include "solve/integrator.h"
#include "solve/scan.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_BISECTIONS = 80 };

/* A guard is on its threshold if it is within so many of its errors. */
static const double ROUNDINGS = 4;
/* If it takes more than this share of the run to get clear, it lingers there and does not cross. */
static const double LONGEST_INSTANT = 1e-11;
/* A turn within so many rounding errors of 0 is within the error of the integration. */
static const double GRAZING = 1e5;

struct PopSwitches {
    const PopGuards *guards;
    PopField *field;
    PopSmooth *smooth;
    PopMachine *machine;
    PopScanner *scanner;
    PopSample probe;
    double *y, *bounds;
    /* The last time known to be in mode, and the first known not to be. */
    double inside, outside;
    /* The guard that was put on its threshold last, or NULL. */
    const PopGuard *touched;
    double *lower_slopes, lapse, span;
    /* For guards on time alone: the last instant at which some were on their thresholds, and when
     * round-off no longer hides that they have passed. In between they are read at that time.
     * Guards on the states have the one instant 0. */
    double instant, passed;
    /* Of the sample visited last: the slopes, and whether each value was near 0. */
    double *last_slopes;
    bool *was_near, has_grazed;
};

static bool slides_on(const PopSwitches *switches, size_t k)
{
    return switches->field->sliding == &switches->guards->guards[k];
}

static void read_as_set(PopSwitches *switches, PopSample *sample)
{
    size_t count = switches->guards->count;
    pop_machine_run(switches->machine);
    pop_machine_bound(switches->machine, 0, NULL, switches->bounds);
    for (size_t k = 0; k < count; k++) {
        sample->values[k] = *pop_machine_output(switches->machine, k);
        sample->slopes[k] = *pop_machine_output(switches->machine, count + k);
        sample->errors[k] = switches->bounds[k];
    }
}

/* The weaker of the two pushes towards the threshold: a slide lasts while it is positive. */
static double grip_at(PopField *field)
{
    double pushes[2];
    pop_field_pushes(field, field->sliding, pushes);
    return fmin(pushes[0], -pushes[1]);
}

/* In a slide, the guard that is slid on reads as its grip. */
static void read_guards(PopSwitches *switches, PopSample *sample)
{
    PopField *field = switches->field;
    if (!switches->smooth || !field->sliding) {
        read_as_set(switches, sample);
        return;
    }
    size_t count = switches->guards->count;
    size_t slid = (size_t)(field->sliding - switches->guards->guards);
    pop_field_take_side(field, -1);
    read_as_set(switches, sample);
    memcpy(switches->lower_slopes, sample->slopes, count * sizeof(double));
    double noise = switches->bounds[count + slid];
    pop_field_take_side(field, 1);
    read_as_set(switches, sample);
    pop_field_take_side(field, 0);
    double pushes[] = {switches->lower_slopes[slid], sample->slopes[slid]};
    for (size_t k = 0; k < count; k++)
        sample->slopes[k] +=
            (1 - pop_upper_share(pushes)) * (switches->lower_slopes[k] - sample->slopes[k]);
    /* Other guards may read that mode, and were settled with it at 0. */
    pop_machine_run(switches->machine);
    for (size_t k = 0; k < count; k++)
        sample->values[k] = *pop_machine_output(switches->machine, k);
    sample->values[slid] = fmin(pushes[0], -pushes[1]);
    sample->errors[slid] = noise + switches->bounds[count + slid];
}

/* By a difference along the slide. */
static double grip_slope(PopSwitches *switches, double time, double lapse)
{
    PopField *field = switches->field;
    double *ahead = switches->y + field->size;
    pop_field_rates(field, time, switches->y, ahead);
    double grip = grip_at(field);
    for (size_t i = 0; i < field->size; i++)
        ahead[i] = switches->y[i] + lapse * ahead[i];
    pop_field_place(field, time + lapse, ahead);
    return (grip_at(field) - grip) / lapse;
}

static double time_of_reading(const PopSwitches *switches, double time)
{
    return time >= switches->instant && time < switches->passed ? switches->passed : time;
}

static void measure(void *context, PopSample *sample)
{
    PopSwitches *switches = context;
    if (switches->smooth)
        pop_smooth_within(switches->smooth, sample->time, switches->y);
    const PopGuard *sliding = switches->smooth ? switches->field->sliding : NULL;
    double slope = sliding ? grip_slope(switches, sample->time, switches->lapse) : 0;
    pop_field_place(switches->field, time_of_reading(switches, sample->time), switches->y);
    read_guards(switches, sample);
    if (sliding)
        sample->slopes[sliding - switches->guards->guards] = slope;
}

static double *mode_of(const PopSwitches *switches, size_t k)
{
    return pop_frame_slot(switches->field->frame, switches->guards->guards[k].mode_slot);
}

static double reading(const PopSwitches *switches, size_t k, double value)
{
    if (switches->guards->is_floor[k] || isnan(value))
        return floor(value);
    if (switches->guards->guards[k].is_landmark)
        return value < 0 ? -1 : 1;
    return (value > 0) - (value < 0);
}

static bool is_mode(double mode, double read)
{
    return read == mode || (isnan(mode) && isnan(read));
}

/* A guard on the states has left its mode only if round-off cannot have carried it over. */
static bool has_left(const PopSwitches *switches, const PopSample *sample, size_t k)
{
    bool is_noisy = switches->smooth || switches->guards->guards[k].is_landmark;
    double noise = is_noisy && isfinite(sample->errors[k]) ? 2 * sample->errors[k] : 0;
    double mode = slides_on(switches, k) ? 1 : *mode_of(switches, k);
    double above = reading(switches, k, sample->values[k] + noise);
    double below = reading(switches, k, sample->values[k] - noise);
    return !is_mode(mode, above) && !(below <= mode && mode <= above);
}

static bool is_in_mode(void *context, const PopSample *sample)
{
    PopSwitches *switches = context;
    for (size_t k = 0; k < switches->guards->count; k++) {
        if (has_left(switches, sample, k)) {
            switches->outside = sample->time;
            return false;
        }
    }
    switches->inside = sample->time;
    return true;
}

/* The scan visits each turn that is near 0, so one that grazes it has a sample beside it. */
static bool visit(void *context, const PopSample *sample)
{
    PopSwitches *switches = context;
    for (size_t k = 0; switches->smooth && k < switches->guards->count; k++) {
        if (!switches->guards->guards[k].waits_for_zero || slides_on(switches, k))
            continue;
        double band = GRAZING * sample->errors[k];
        bool is_near = fabs(sample->values[k]) < band;
        double turn = sample->slopes[k] - switches->last_slopes[k];
        switches->has_grazed |=
            (is_near || switches->was_near[k]) &&
            sample->slopes[k] * switches->last_slopes[k] < 0 &&
            fabs(turn) * switches->span >
                GRAZING * band * fmin(1, (sample->time - switches->inside) / switches->span);
        switches->was_near[k] = is_near;
        if (sample->slopes[k] != 0)
            switches->last_slopes[k] = sample->slopes[k];
    }
    return is_in_mode(context, sample);
}

bool pop_switches_have_grazed(const PopSwitches *switches)
{
    return switches->has_grazed;
}

PopSwitches *pop_switches_new(PopArena *arena, const PopGuards *guards, PopField *field,
                              PopSmooth *smooth, double span)
{
    PopSwitches *switches = POP_NEW(arena, PopSwitches, 1);
    *switches = (PopSwitches){.guards = guards,
                              .field = field,
                              .smooth = smooth,
                              .span = span,
                              .instant = smooth ? 0 : -HUGE_VAL,
                              .passed = -HUGE_VAL,
                              .last_slopes = POP_NEW(arena, double, guards->count),
                              .was_near = POP_NEW(arena, bool, guards->count),
                              .machine = pop_machine_new(arena, guards->program, field->frame),
                              .probe = pop_sample_new(arena, guards->count),
                              .y = POP_NEW(arena, double, 2 * field->size),
                              .lower_slopes = POP_NEW(arena, double, guards->count),
                              .bounds = POP_NEW(arena, double, guards->program->output_count)};
    if (guards->count > 0)
        switches->scanner = pop_scanner_new(
            arena, (PopScanned){guards->count, measure, visit, switches, guards->is_floor});
    return switches;
}

void pop_switches_prepare(PopSwitches *switches)
{
    pop_machine_prepare(switches->machine);
}

/* These three read the probe. */
static double threshold_near(const PopSwitches *switches, size_t k)
{
    return switches->guards->is_floor[k] ? round(switches->probe.values[k]) : 0;
}

/* How far round-off may move the time at which a guard crosses. */
static double blur_of(const PopSwitches *switches, size_t k, double time)
{
    return ROUNDINGS *
           (switches->probe.errors[k] / fabs(switches->probe.slopes[k]) + DBL_EPSILON * fabs(time));
}

static bool is_on_threshold(const PopSwitches *switches, size_t k, double time)
{
    const PopGuard *guard = &switches->guards->guards[k];
    double blur = blur_of(switches, k, time);
    return !guard->is_landmark && !guard->is_lag && isfinite(switches->probe.slopes[k]) &&
           blur < LONGEST_INSTANT * fmax(time, switches->span) &&
           fabs(switches->probe.values[k] - threshold_near(switches, k)) <=
               blur * fabs(switches->probe.slopes[k]);
}

/* Guards on the states that cross within round-off of each other do so together, as in
 * mod(x, 0.1) == 0 and x >= 0.3. */
static double past_companions(PopSwitches *switches, double to)
{
    double time = switches->outside;
    if (switches->guards->count == 1)
        return time;
    PopSample *probe = &switches->probe;
    probe->time = time;
    measure(switches, probe);
    double lapse = 0;
    for (size_t k = 0; k < switches->guards->count; k++)
        if (switches->guards->guards[k].sets_off_event && is_on_threshold(switches, k, time) &&
            (probe->values[k] - threshold_near(switches, k)) * probe->slopes[k] <= 0 &&
            *mode_of(switches, k) == reading(switches, k, probe->values[k]))
            lapse = fmax(lapse, 2 * blur_of(switches, k, time));
    return fmin(time + lapse, to);
}

double pop_switches_find(PopSwitches *switches, double from, double to)
{
    switches->inside = from;
    switches->lapse = fmax(1e-6 * (to - from), 1e3 * pop_shortest_step(to));
    if (from == switches->instant && from > 0) {
        switches->probe.time = nextafter(from, HUGE_VAL);
        measure(switches, &switches->probe);
        if (!is_in_mode(switches, &switches->probe))
            return switches->probe.time;
    }
    if (!switches->scanner || pop_scan(switches->scanner, from, to))
        return HUGE_VAL;
    for (int i = 0; i < MOST_BISECTIONS; i++) {
        switches->probe.time = switches->inside + (switches->outside - switches->inside) / 2;
        if (switches->probe.time <= switches->inside || switches->probe.time >= switches->outside)
            break;
        measure(switches, &switches->probe);
        is_in_mode(switches, &switches->probe);
    }
    return switches->smooth ? past_companions(switches, to) : switches->outside;
}

bool pop_switches_meet_at(PopSwitches *switches, double time)
{
    switches->probe.time = time;
    measure(switches, &switches->probe);
    for (size_t k = 0; k < switches->guards->count && time > switches->passed; k++)
        if (is_on_threshold(switches, k, time))
            return true;
    return false;
}

/* Guards on time alone. False if none is on its threshold. */
static bool open_instant(PopSwitches *switches, double time)
{
    if (time < switches->passed)
        return time == switches->instant;
    double lapse = -1;
    for (size_t k = 0; k < switches->guards->count; k++)
        if (is_on_threshold(switches, k, time))
            lapse = fmax(lapse, 3 * blur_of(switches, k, time));
    if (lapse < 0)
        return false;
    switches->instant = time;
    switches->passed = time + lapse;
    return true;
}

/* Guards on the states: a floor that has just stepped takes the value on its step. What reads it
 * jumps, and may land on its own threshold. */
static void touch_floors(PopSwitches *switches, double time)
{
    const PopGuards *guards = switches->guards;
    const PopSample *probe = &switches->probe;
    const double *before =
        memcpy(switches->lower_slopes, probe->values, guards->count * sizeof(double));
    for (size_t k = 0; k < guards->count; k++) {
        double value = probe->values[k];
        double read = reading(switches, k, value);
        bool has_jumped = fabs(value - before[k]) > 0;
        bool has_stepped = guards->is_floor[k] && read > *mode_of(switches, k);
        if (guards->guards[k].is_lag || slides_on(switches, k) || !(has_jumped || has_stepped))
            continue;
        double gap = value - threshold_near(switches, k);
        bool has_arrived = gap * probe->slopes[k] >= 0 &&
                           fabs(gap) <= 16 * blur_of(switches, k, time) * fabs(probe->slopes[k]);
        *mode_of(switches, k) = has_arrived ? threshold_near(switches, k) : read;
        if (guards->is_floor[k])
            read_as_set(switches, &switches->probe);
    }
}

/* To put a state on one threshold could take it back over another that it has just crossed. */
static bool crosses_a_formula(const PopSwitches *switches)
{
    for (size_t k = 0; k < switches->guards->count; k++)
        if (switches->guards->guards[k].sets_off_event &&
            switches->guards->guards[k].state == SIZE_MAX &&
            fabs(reading(switches, k, switches->probe.values[k]) - *mode_of(switches, k)) > 0)
            return true;
    return false;
}

bool pop_switches_touch(PopSwitches *switches, double time, double *y)
{
    const PopGuards *guards = switches->guards;
    pop_field_place(switches->field, time, y);
    read_guards(switches, &switches->probe);
    switches->touched = NULL;
    if (!switches->smooth && open_instant(switches, time))
        return pop_switches_settle(switches);
    if (time < switches->passed)
        return false;
    bool may_move = !crosses_a_formula(switches);
    for (size_t k = 0; k < guards->count; k++) {
        const PopGuard *guard = &guards->guards[k];
        double *mode = mode_of(switches, k);
        double read = reading(switches, k, switches->probe.values[k]);
        if (guards->is_floor[k] || guard->is_landmark || slides_on(switches, k))
            continue;
        if (fabs(read - *mode) > 0 && (!switches->touched || guard->state != SIZE_MAX))
            switches->touched = guard;
        if (!(*mode * read < 0))
            continue;
        *mode = 0;
        if (guard->state != SIZE_MAX && may_move)
            y[guard->state] = *pop_machine_output(switches->machine, 2 * guards->count + k);
    }
    if (switches->smooth)
        touch_floors(switches, time);
    pop_field_place(switches->field, time, y);
    return false;
}

/* At an instant, what is within round-off of its threshold is on it. An event's guard on the states
 * that starts so stays there until it has surely left. */
static double careful_reading(const PopSwitches *switches, size_t k, double time)
{
    double read = reading(switches, k, switches->probe.values[k]);
    if (switches->smooth && !switches->guards->guards[k].sets_off_event)
        return read;
    if (time != switches->instant)
        return has_left(switches, &switches->probe, k) ? read : *mode_of(switches, k);
    return is_on_threshold(switches, k, time) ? threshold_near(switches, k) : read;
}

bool pop_switches_settle(PopSwitches *switches)
{
    double *clock = pop_frame_slot(switches->field->frame, POP_TIME_SLOT);
    double time = *clock;
    bool is_instant = time == switches->instant;
    *clock = is_instant ? time : time_of_reading(switches, time);
    bool is_careful = is_instant || (switches->smooth && time < LONGEST_INSTANT * switches->span);
    bool matters = false;
    /* A guard may read the modes of those before it, so one round may not be enough. */
    for (size_t round = 0, changes = 1; changes > 0 && round < switches->guards->count; round++) {
        if (is_careful)
            read_as_set(switches, &switches->probe);
        else
            pop_machine_run(switches->machine);
        changes = 0;
        for (size_t k = 0; k < switches->guards->count; k++) {
            double read = is_careful
                              ? careful_reading(switches, k, time)
                              : reading(switches, k, *pop_machine_output(switches->machine, k));
            read = slides_on(switches, k) ? 0 : read;
            bool changed = !is_mode(*mode_of(switches, k), read);
            changes += changed;
            matters |= changed && !switches->guards->guards[k].is_landmark;
            *mode_of(switches, k) = read;
        }
    }
    *clock = time;
    if (matters)
        memset(switches->last_slopes, 0, switches->guards->count * sizeof(double));
    return matters;
}

void pop_switches_join(PopSwitches *switches, const PopSwitches *other)
{
    switches->instant = other->instant;
    switches->passed = other->passed;
}

void pop_switches_release(PopSwitches *switches)
{
    memset(switches->last_slopes, 0, switches->guards->count * sizeof(double));
    switches->field->sliding = switches->touched = NULL;
}

/* One threshold may be written in several ways, as x > K and x/K > 1. False if a rate asks whether
 * the solution is exactly on it, to which a mean of its sides has no answer. */
static bool find_facings(PopSwitches *switches, const PopGuard *guard)
{
    const PopGuards *guards = switches->guards;
    const PopSample *probe = &switches->probe;
    size_t own = (size_t)(guard - guards->guards);
    *mode_of(switches, own) = -1;
    read_as_set(switches, &switches->probe);
    bool has_sides = true;
    for (size_t k = 0; k < guards->count; k++) {
        bool is_on_it = !guards->is_floor[k] && !guards->guards[k].is_landmark &&
                        fabs(probe->values[k]) <= 64 * probe->errors[k];
        double product = probe->slopes[k] * probe->slopes[own];
        switches->field->facings[k] = k == own ? 1 : is_on_it ? (product > 0) - (product < 0) : 0;
        has_sides &= switches->field->facings[k] == 0 || !guards->guards[k].asks_equality;
    }
    return has_sides;
}

bool pop_switches_review_slide(PopSwitches *switches)
{
    PopField *field = switches->field;
    const PopGuard *guard = field->sliding ? field->sliding : switches->touched;
    switches->touched = NULL;
    if (!guard)
        return false;
    size_t count = switches->guards->count;
    double *modes = switches->lower_slopes;
    for (size_t k = 0; k < count; k++)
        modes[k] = *mode_of(switches, k);
    bool has_sides = find_facings(switches, guard);
    double pushes[2];
    pop_field_pushes(field, guard, pushes);
    bool was_sliding = field->sliding != NULL;
    field->sliding = pushes[0] > 0 && pushes[1] < 0 && has_sides ? guard : NULL;
    if (was_sliding && !field->sliding)
        pop_field_take_side(field, pushes[0] > 0 || pushes[1] > -pushes[0] ? 1 : -1);
    for (size_t k = 0; k < count && !was_sliding && !field->sliding; k++)
        *mode_of(switches, k) = modes[k];
    return was_sliding || field->sliding;
}

bool pop_switches_at_threshold(PopSwitches *switches)
{
    read_guards(switches, &switches->probe);
    for (size_t k = 0; k < switches->guards->count; k++)
        if (fabs(switches->probe.values[k]) <= 16 * switches->probe.errors[k])
            return true;
    return false;
}

bool pop_switches_event_within(PopSwitches *switches, double lapse)
{
    read_guards(switches, &switches->probe);
    for (size_t k = 0; k < switches->guards->count; k++)
        if (switches->guards->guards[k].sets_off_event &&
            fabs(switches->probe.values[k]) < lapse * fabs(switches->probe.slopes[k]))
            return true;
    return false;
}
