/* Square linear systems with a fixed pattern, solved by LAPACK's banded LU. */
#ifndef POP_SOLVE_LINEAR_H
#define POP_SOLVE_LINEAR_H

#include "expr/derivative.h"

typedef struct PopLinear PopLinear;

typedef struct {
    size_t below, above;
} PopBandwidth;

PopBandwidth pop_bandwidth(const PopSparse *pattern);

/* Only the rows and columns of the pattern are used. */
PopLinear *pop_linear_new(PopArena *arena, const PopSparse *pattern, size_t size);

/* Overwrites `right` with the solution. Returns the sign of the determinant: 0 if it is singular.
 */
int pop_linear_solve(PopLinear *linear, const double *entries, double *right);

#endif
