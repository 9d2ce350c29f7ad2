/* The spectral radius of a matrix with no negative entry. */
#ifndef POP_ANALYSIS_SPECTRUM_PERRON_H
#define POP_ANALYSIS_SPECTRUM_PERRON_H

#include "eval/ball.h"

/* An enclosure, to nearly the full precision whatever the size of the matrix or the multiplicity
 * of its other roots. */
void pop_perron_root(PopArena *arena, const arb_mat_t matrix, slong precision, arb_t root);

/* Warshall's algorithm, on n by n truths. */
void pop_close_transitively(bool *relation, size_t n);

#endif
