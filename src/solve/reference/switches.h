/* Keeps the modes of a set of guards, and finds when the next of them changes. */
#ifndef POP_SOLVE_REFERENCE_SWITCHES_H
#define POP_SOLVE_REFERENCE_SWITCHES_H

#include "solve/reference/smooth.h"

typedef struct PopSwitches PopSwitches;

/* `smooth` gives the states between steps; it is NULL for guards on time alone. `span` is about the
 * length of the run. */
PopSwitches *pop_switches_new(PopArena *arena, const PopGuards *guards, PopField *field,
                              PopSmooth *smooth, double span);

/* Call it after the frame's inputs change. */
void pop_switches_prepare(PopSwitches *switches);

/* The first time in (from, to] at which a guard has left its mode, or infinity. */
double pop_switches_find(PopSwitches *switches, double from, double to);

/* After a search: whether an event's equality has turned back so near to being true that the error
 * of the solution may have hidden it. */
bool pop_switches_have_grazed(const PopSwitches *switches);

/* At such a time: puts each guard that has just crossed exactly on its threshold, the state `y`
 * too where it can, so that conditions of equality are seen to be true for an instant. Guards
 * on time alone that are within round-off of their thresholds are all on them at once;
 * it tells whether that changed a mode. */
bool pop_switches_touch(PopSwitches *switches, double time, double *y);

/* Whether a guard on time alone, not yet past its threshold, is within round-off of it then. */
bool pop_switches_meet_at(PopSwitches *switches, double time);

/* Sets the modes from the frame. Tells whether any changed that the rates or events read. */
bool pop_switches_settle(PopSwitches *switches);

/* For the triggers, once they are settled: starts a slide on the threshold that was just touched,
 * if both sides push towards it, or ends one that they no longer hold. True if one is involved. */
bool pop_switches_review_slide(PopSwitches *switches);

/* For guards on time alone: goes on from where the other is. */
void pop_switches_join(PopSwitches *switches, const PopSwitches *other);

/* Ends any slide, since the state has been moved. */
void pop_switches_release(PopSwitches *switches);

/* Whether, in the frame, a guard is at 0; or a guard of an event within `lapse` of it. */
bool pop_switches_at_threshold(PopSwitches *switches);
bool pop_switches_event_within(PopSwitches *switches, double lapse);

#endif
