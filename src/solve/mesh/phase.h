/* Solves one phase of a step on a mesh. */
#ifndef POP_SOLVE_MESH_PHASE_H
#define POP_SOLVE_MESH_PHASE_H

#include "solve/mesh/scheme.h"

typedef struct PopPhaseSolver PopPhaseSolver;

PopPhaseSolver *pop_phase_solver_new(PopArena *arena, const PopMeshPhase *phase, PopFields *fields,
                                     PopPinner *pinner);

/* Call it after the inputs change. */
void pop_phase_solver_prepare(PopPhaseSolver *solver);

/* Writes the phase's states into their level, which stands at the given time. Returns the error
 * that the solve may have added, as a share of the largest value; NaN if there is no solution. */
double pop_phase_solve(PopPhaseSolver *solver, double time);

#endif
