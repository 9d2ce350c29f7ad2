/* What the two halves of the switches share: switches.c finds the next one, and switches_instant.c
 * sets the modes there. */
#ifndef POP_SOLVE_REFERENCE_SWITCHES_PARTS_H
#define POP_SOLVE_REFERENCE_SWITCHES_PARTS_H

#include "solve/reference/switches.h"
#include "solve/scan.h"

#include <math.h>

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

static inline bool slides_on(const PopSwitches *switches, size_t k)
{
    return switches->field->sliding == &switches->guards->guards[k];
}

static inline double *mode_of(const PopSwitches *switches, size_t k)
{
    return pop_frame_slot(switches->field->frame, switches->guards->guards[k].mode_slot);
}

static inline double reading(const PopSwitches *switches, size_t k, double value)
{
    if (switches->guards->is_floor[k] || isnan(value))
        return floor(value);
    if (switches->guards->guards[k].is_landmark)
        return value < 0 ? -1 : 1;
    return (value > 0) - (value < 0);
}

static inline bool is_mode(double mode, double read)
{
    return read == mode || (isnan(mode) && isnan(read));
}

static inline double time_of_reading(const PopSwitches *switches, double time)
{
    return time >= switches->instant && time < switches->passed ? switches->passed : time;
}

/* To the guard's value in the probe. */
static inline double threshold_near(const PopSwitches *switches, size_t k)
{
    return switches->guards->is_floor[k] ? round(switches->probe.values[k]) : 0;
}

/* In the frame as it is. The second gives the guard that is slid on its grip for a value. */
void pop_guards_read_as_set(PopSwitches *switches, PopSample *sample);
void pop_guards_read(PopSwitches *switches, PopSample *sample);

/* At the sample's time; the context is the switches. */
void pop_guards_measure(void *context, PopSample *sample);

bool pop_guard_has_left(const PopSwitches *switches, const PopSample *sample, size_t k);

/* After a search on the states: the time of the switch that it has found, no later than `to`. */
double pop_switches_past_companions(PopSwitches *switches, double to);

#endif
