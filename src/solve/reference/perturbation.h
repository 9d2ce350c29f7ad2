/* Disturbs the second run of the reference solver at every step, by a little more than round-off.
 *
 * Runs that differ only in their steps share their round-off: both stick at 1 where the solution
 * comes within 1e-16 of it. A run that is never left at rest shows how the flow amplifies that, in
 * the manner of Vignes's perturbation method. */
#ifndef POP_SOLVE_REFERENCE_PERTURBATION_H
#define POP_SOLVE_REFERENCE_PERTURBATION_H

#include "solve/reference/integration.h"

typedef struct PopPerturbation PopPerturbation;

PopPerturbation *pop_perturbation_new(PopArena *arena, PopIntegration *run);

/* Disturbs the run, and adds a piece to it as pop_integration_advance does. */
bool pop_perturbation_advance(PopPerturbation *perturbation);

#endif
