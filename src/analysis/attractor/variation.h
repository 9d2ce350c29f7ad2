/* Carries tangents over one step of a smooth flow, by its exact variational equations. */
#ifndef POP_ANALYSIS_ATTRACTOR_VARIATION_H
#define POP_ANALYSIS_ATTRACTOR_VARIATION_H

#include "analysis/attractor/tangents.h"
#include "solve/reference/field.h"

typedef struct PopVariation PopVariation;

PopVariation *pop_variation_new(PopArena *arena, PopField *field, PopTangents *tangents);

/* From the state `start` at `from`. Returns how many steps it took, or 0 if it failed. */
size_t pop_variation_carry(PopVariation *variation, double from, const double *start, double to);

#endif
