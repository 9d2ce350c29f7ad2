/* Steps a method in doubles, on many lanes at once. */
#ifndef POP_SOLVE_SCHEME_STEPPER_H
#define POP_SOLVE_SCHEME_STEPPER_H

#include "solve/scheme/method.h"

typedef struct PopStepper PopStepper;

/* An implicit or multistep method, or one with delay, takes one lane only. */
PopStepper *pop_stepper_new(PopArena *arena, const PopMethod *method, size_t lanes);

/* Other machines may read the run from here. */
PopFrame *pop_stepper_frame(const PopStepper *stepper);

/* Gives a lane its inputs, and its values at every level that the method reads: the initial
 * values, and before them the model's history. */
void pop_stepper_load(PopStepper *stepper, size_t lane, const double *inputs);

/* Call it once the lanes are loaded. */
void pop_stepper_start(PopStepper *stepper);

/* Takes a step, then applies events. False if an implicit equation could not be solved or events
 * set each other off without end. */
bool pop_stepper_step(PopStepper *stepper);

/* NULL without delay, and before the start. */
PopLevelPast *pop_stepper_past(const PopStepper *stepper);

/* After a step has failed: a clause that says why. */
const char *pop_stepper_trouble(const PopStepper *stepper);

/* Whether the last step fired an event, which may have changed inputs. */
bool pop_stepper_fired(const PopStepper *stepper);

/* The two calls below are for one lane.
 * Moves on to the next level with given values, as a multistep scheme does at its start. */
void pop_stepper_impose(PopStepper *stepper, const double *states);

/* Writes into level n+1 what a step of another length would give, and leaves the run as it is. */
bool pop_stepper_try(PopStepper *stepper, double length);

/* The lanes of a state at level n; the next state's follow. */
double *pop_stepper_states(const PopStepper *stepper);

#endif
