/* Pictures of a run. */
#ifndef POP_HARNESS_SOLUTION_EXHIBITS_H
#define POP_HARNESS_SOLUTION_EXHIBITS_H

#include "claim/probe.h"

/* A run as rows of the time and the states. It ends early if the run breaks down or runs away. */
typedef struct {
    double *rows;
    size_t count, width;
} PopTrace;

PopTrace pop_trace(PopArena *arena, const PopRecipe *recipe, const PopCase *one, double until);

/* The states against time, and the first two against each other. */
void pop_explain_run(const PopProbe *probe, PopCase *one, PopEvidence *evidence);

#endif
