/* Small displacements that are carried along an orbit, and kept at right angles by QR: the
 * method of Benettin, Galgani, Giorgilli and Strelcyn, Meccanica 15 (1980). */
#ifndef POP_ANALYSIS_ATTRACTOR_TANGENTS_H
#define POP_ANALYSIS_ATTRACTOR_TANGENTS_H

#include "base/arena.h"

#include <stdbool.h>

typedef struct {
    size_t size, count;
    /* One after another. */
    double *vectors;
    /* For each: the logarithm of its growth so far; whether it has vanished, to round-off or
     * exactly, since these flags were cleared. */
    double *logs;
    bool *has_vanished, *is_zero;
    /* The product of the triangular factors, with each row divided by its growth; or NULL. */
    double *shape;
    double *factor;
} PopTangents;

/* In general position, with parts of about the given sizes. */
PopTangents *pop_tangents_new(PopArena *arena, size_t size, size_t count, const double *sizes);

/* False, and they start afresh, if one is not finite. */
bool pop_tangents_renormalise(PopTangents *tangents);

/* Starts a turn round a cycle, with as many vectors as states. Returns a copy of the vectors. */
const double *pop_tangents_begin_turn(PopArena *arena, PopTangents *tangents);

/* After the turn: the logarithms of the moduli of the multipliers, falling. False if multipliers of
 * very different sizes are still mixed, which further turns mend. */
bool pop_tangents_end_turn(const PopTangents *tangents, const double *first, double *logs);

#endif
