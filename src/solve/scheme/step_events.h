/* The events of a scheme or a map.
 *
 * A scheme applies an event at the end of the step in which its condition turned true. An equality
 * is true for an instant only, which seldom falls on a level. So the level before is remembered,
 * the instant is placed by linear interpolation, and the rest of the condition is judged there. */
#ifndef POP_SOLVE_SCHEME_STEP_EVENTS_H
#define POP_SOLVE_SCHEME_STEP_EVENTS_H

#include "solve/events.h"

/* Sets the number of the layout's extras. NULL if the model has no events. */
const PopEvents *pop_events_on_levels(PopGraph *graph, const PopModel *model, PopLayout *layout);

#endif
