/* Notices when the method of lines has lost a solution that comes to rest and leaves again.
 *
 * How far such a value is from its point of rest is hidden in the tolerance, on every mesh alike.
 * So an error of that size is carried along by the linearised equations while the value rests. */
#ifndef POP_SOLVE_MESH_PLATEAU_H
#define POP_SOLVE_MESH_PLATEAU_H

#include "solve/mesh/lines.h"

#define POP_LOST_IN_LULL                                                                           \
    "the solution comes to rest within the solver's error, which the equations then amplify"

typedef struct PopLull PopLull;

/* Call it before the run's first step. */
PopLull *pop_lull_new(PopArena *arena, const PopLinesPlan *plan, PopLines *lines, double horizon,
                      double tolerance);

/* The time at which it next wants to look. */
double pop_lull_next(const PopLull *lull);

/* Looks at the run's fields, if their time has come. */
void pop_lull_look(PopLull *lull);

/* From when on the values cannot be trusted, or infinity. */
double pop_lull_lost_at(const PopLull *lull);

#endif
