/* The run that simulate prints, of a model without space. It moves to more precision before a row
 * would be wrong, and says so where it cannot. */
#ifndef POP_CLI_TRAJECTORY_H
#define POP_CLI_TRAJECTORY_H

#include "cli/cli.h"

typedef struct Trajectory Trajectory;

Trajectory *trajectory_new(Invocation *call, const PopCase *one, const PopRecipe *recipe,
                           double horizon);

/* Runs on to a time, and gives the frame the time, the inputs, the states and the past. */
POP_NODISCARD PopStatus trajectory_at(Trajectory *trajectory, double time, PopFrame *frame);

#endif
