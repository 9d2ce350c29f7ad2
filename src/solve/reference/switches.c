#include "solve/reference/switches_parts.h"

#include "solve/reference/integrator.h"

#include <math.h>
#include <string.h>

enum { MOST_BISECTIONS = 80 };

/* A turn within so many rounding errors of 0 is within the error of the integration. */
static const double GRAZING = 1e5;

void pop_guards_read_as_set(PopSwitches *switches, PopSample *sample)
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
void pop_guards_read(PopSwitches *switches, PopSample *sample)
{
    PopField *field = switches->field;
    if (!switches->smooth || !field->sliding) {
        pop_guards_read_as_set(switches, sample);
        return;
    }
    size_t count = switches->guards->count;
    size_t slid = (size_t)(field->sliding - switches->guards->guards);
    pop_field_take_side(field, -1);
    pop_guards_read_as_set(switches, sample);
    memcpy(switches->lower_slopes, sample->slopes, count * sizeof(double));
    double noise = switches->bounds[count + slid];
    pop_field_take_side(field, 1);
    pop_guards_read_as_set(switches, sample);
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

void pop_guards_measure(void *context, PopSample *sample)
{
    PopSwitches *switches = context;
    if (switches->smooth)
        pop_smooth_within(switches->smooth, sample->time, switches->y);
    const PopGuard *sliding = switches->smooth ? switches->field->sliding : NULL;
    double slope = sliding ? grip_slope(switches, sample->time, switches->lapse) : 0;
    pop_field_place(switches->field, time_of_reading(switches, sample->time), switches->y);
    pop_guards_read(switches, sample);
    if (sliding)
        sample->slopes[sliding - switches->guards->guards] = slope;
}

/* A guard on the states has left its mode only if round-off cannot have carried it over. */
bool pop_guard_has_left(const PopSwitches *switches, const PopSample *sample, size_t k)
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
        if (pop_guard_has_left(switches, sample, k)) {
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
        switches->scanner = pop_scanner_new(arena, (PopScanned){guards->count, pop_guards_measure,
                                                                visit, switches, guards->is_floor});
    return switches;
}

void pop_switches_prepare(PopSwitches *switches)
{
    pop_machine_prepare(switches->machine);
}

double pop_switches_find(PopSwitches *switches, double from, double to)
{
    switches->inside = from;
    switches->lapse = fmax(1e-6 * (to - from), 1e3 * pop_shortest_step(to));
    if (from == switches->instant && from > 0) {
        switches->probe.time = nextafter(from, HUGE_VAL);
        pop_guards_measure(switches, &switches->probe);
        if (!is_in_mode(switches, &switches->probe))
            return switches->probe.time;
    }
    if (!switches->scanner || pop_scan(switches->scanner, from, to))
        return HUGE_VAL;
    for (int i = 0; i < MOST_BISECTIONS; i++) {
        switches->probe.time = switches->inside + (switches->outside - switches->inside) / 2;
        if (switches->probe.time <= switches->inside || switches->probe.time >= switches->outside)
            break;
        pop_guards_measure(switches, &switches->probe);
        is_in_mode(switches, &switches->probe);
    }
    return switches->smooth ? pop_switches_past_companions(switches, to) : switches->outside;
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
    pop_guards_read_as_set(switches, &switches->probe);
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
    pop_guards_read(switches, &switches->probe);
    for (size_t k = 0; k < switches->guards->count; k++)
        if (fabs(switches->probe.values[k]) <= 16 * switches->probe.errors[k])
            return true;
    return false;
}

bool pop_switches_event_within(PopSwitches *switches, double lapse)
{
    pop_guards_read(switches, &switches->probe);
    for (size_t k = 0; k < switches->guards->count; k++)
        if (switches->guards->guards[k].sets_off_event &&
            fabs(switches->probe.values[k] - threshold_near(switches, k)) <
                lapse * fabs(switches->probe.slopes[k]))
            return true;
    return false;
}
