/* The instant of a switch: which guards are on their thresholds, and the modes that follow. */
#include "solve/reference/switches_parts.h"

#include <float.h>
#include <string.h>

/* A guard is on its threshold if it is within so many of its errors. */
static const double ROUNDINGS = 4;
/* If it takes more than this share of the run to get clear, it lingers there and does not cross. */
static const double LONGEST_INSTANT = 1e-11;

/* By the probe: how far round-off may move the time at which a guard crosses. */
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
double pop_switches_past_companions(PopSwitches *switches, double to)
{
    double time = switches->outside;
    if (switches->guards->count == 1)
        return time;
    PopSample *probe = &switches->probe;
    probe->time = time;
    pop_guards_measure(switches, probe);
    double lapse = 0;
    for (size_t k = 0; k < switches->guards->count; k++)
        if (switches->guards->guards[k].sets_off_event && is_on_threshold(switches, k, time) &&
            (probe->values[k] - threshold_near(switches, k)) * probe->slopes[k] <= 0 &&
            *mode_of(switches, k) == reading(switches, k, probe->values[k]))
            lapse = fmax(lapse, 2 * blur_of(switches, k, time));
    return fmin(time + lapse, to);
}

bool pop_switches_meet_at(PopSwitches *switches, double time)
{
    switches->probe.time = time;
    pop_guards_measure(switches, &switches->probe);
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
            pop_guards_read_as_set(switches, &switches->probe);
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
    pop_guards_read(switches, &switches->probe);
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
        return pop_guard_has_left(switches, &switches->probe, k) ? read : *mode_of(switches, k);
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
            pop_guards_read_as_set(switches, &switches->probe);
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
