/* Notices when the method of lines has lost a solution that comes to rest and leaves again.
 *
 * How far such a value is from its point of rest is hidden in the tolerance, on every mesh alike.
 * So an error of that size is carried along by the linearised equations while the value rests. */
#ifndef POP_SOLVE_MESH_PLATEAU_H
#define POP_SOLVE_MESH_PLATEAU_H

#include "solve/mesh/lines.h"

#define POP_LOST_IN_PLATEAU                                                                        \
    "the solution comes to rest within the solver's error, which the equations then amplify"

typedef struct PopPlateau PopPlateau;

/* Call it before the run's first step. */
PopPlateau *pop_plateau_new(PopArena *arena, const PopLinesPlan *plan, PopLines *lines,
                            double horizon, double tolerance);

/* The time at which it next wants to look. */
double pop_plateau_next(const PopPlateau *plateau);

/* Looks at the run's fields, if their time has come. */
void pop_plateau_look(PopPlateau *plateau);

/* From when on the values cannot be trusted, or infinity. */
double pop_plateau_lost_at(const PopPlateau *plateau);

#endif
