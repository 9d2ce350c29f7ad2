/* Whether a run that has not reached a point by its end is still on its way there. */
#ifndef POP_HARNESS_SOLUTION_APPROACH_H
#define POP_HARNESS_SOLUTION_APPROACH_H

#include <stddef.h>

/* The distances are wanted at this many evenly spaced times over the second half of the run. */
enum { POP_APPROACH_TIMES = 96 };

double pop_approach_time(double end, size_t index);

/* A clause that says so, or NULL. `last` is the distance at the end, as it is best known. */
const char *pop_approach_note(const double *distances, double last);

#endif
