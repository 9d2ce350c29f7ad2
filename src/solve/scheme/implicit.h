/* Solves an implicit phase of a step, in doubles and on one lane. */
#ifndef POP_SOLVE_SCHEME_IMPLICIT_H
#define POP_SOLVE_SCHEME_IMPLICIT_H

#include "solve/scheme/method.h"

typedef struct PopImplicit PopImplicit;

PopImplicit *pop_implicit_new(PopArena *arena, const PopMethod *method, const PopPhase *phase,
                              PopFrame *frame, PopMachine *machine);

/* Writes the new values into the frame. Where the equations have several solutions, it is the one
 * that grows out of the old state as dt grows from 0. False if none is found. */
bool pop_implicit_solve(PopImplicit *implicit);

#endif
