/* Integrates a smooth field step by step. It moves between the explicit and the stiff integrator
 * as the problem demands, and gets past points where no step is short enough. */
#ifndef POP_SOLVE_REFERENCE_SMOOTH_H
#define POP_SOLVE_REFERENCE_SMOOTH_H

#include "solve/reference/field.h"
#include "solve/reference/progress.h"

typedef struct PopSmooth PopSmooth;

/* `span` is the length of the whole run. */
PopSmooth *pop_smooth_new(PopArena *arena, PopField *field, double span);

void pop_smooth_extend(PopSmooth *smooth, double span);

/* Call it after the state, a mode or an input has been changed from outside. */
void pop_smooth_restart(PopSmooth *smooth);

/* One step, not past `limit`. The state is untouched unless the result is POP_RUNNING. */
PopProgress pop_smooth_step(PopSmooth *smooth, double *time, double *y, double limit);

/* The solution at a time within the last step. */
void pop_smooth_within(PopSmooth *smooth, double time, double *y);

/* The rates at the end of the last step, or NULL if the integrator has not computed them. */
const double *pop_smooth_last_slope(const PopSmooth *smooth);

/* Call it before the last step is taken again, to try this length first. */
void pop_smooth_retry(PopSmooth *smooth, double length);

bool pop_smooth_is_stiff(const PopSmooth *smooth);
size_t pop_smooth_stiff_steps(const PopSmooth *smooth);

#endif
