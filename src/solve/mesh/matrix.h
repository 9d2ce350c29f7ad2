/* Sparse matrices by rows, and their direct solution by LAPACK's banded LU. */
#ifndef POP_SOLVE_MESH_MATRIX_H
#define POP_SOLVE_MESH_MATRIX_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

/* Row i has the entries from starts[i] to starts[i+1]. A column may appear more than once. */
typedef struct {
    size_t size;
    size_t *starts;
    uint32_t *columns;
    double *values;
} PopMatrix;

void pop_matrix_multiply(const PopMatrix *matrix, const double *x, double *product);

/* One Gauss-Seidel sweep towards the solution, forwards or backwards. */
void pop_matrix_relax(const PopMatrix *matrix, const double *right, double *x, bool backwards);

/* The furthest that an entry lies from the diagonal. */
size_t pop_matrix_bandwidth(const PopMatrix *matrix);

typedef struct PopBanded PopBanded;

/* The matrix must keep its pattern. */
PopBanded *pop_banded_new(PopArena *arena, const PopMatrix *matrix);

/* False if the matrix is singular. */
bool pop_banded_factor(PopBanded *banded);
void pop_banded_solve(const PopBanded *banded, double *right);

#endif
