/* The times at which one state of a flow rises through a level: a Poincaré section. */
#ifndef POP_ANALYSIS_ATTRACTOR_SECTION_H
#define POP_ANALYSIS_ATTRACTOR_SECTION_H

#include "analysis/attractor/tail.h"
#include "solve/reference/integration.h"

typedef struct {
    PopIntegration *run;
    /* SIZE_MAX while there is no section. */
    size_t state;
    double level;
    /* At each return: the states, the time since the one before, and the slope through the level.
     * With forcing or delay the states alone do not tell the phase. */
    PopTail returns;
    double last_return, *row;
} PopSection;

PopSection pop_section_new(PopArena *arena, PopIntegration *run);

/* Forgets the returns so far. */
void pop_section_choose(PopSection *section, size_t state, double level);

/* After each piece of the run, given the states before it. */
void pop_section_observe(PopSection *section, const double *before);

#endif
