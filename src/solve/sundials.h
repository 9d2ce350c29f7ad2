/* SUNDIALS objects that print nothing and are freed with an arena. */
#ifndef POP_SOLVE_SUNDIALS_H
#define POP_SOLVE_SUNDIALS_H

#include "base/arena.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

SUNContext pop_sundials_context(PopArena *arena);

/* CVODE's memory, for backward differentiation formulas. */
void *pop_sundials_bdf(PopArena *arena, SUNContext context);

/* Of zeros. */
N_Vector pop_sundials_vector(PopArena *arena, SUNContext context, size_t size);

/* Frees the solver with the arena, and returns it. */
SUNLinearSolver pop_sundials_keep(PopArena *arena, SUNLinearSolver solver);

#endif
