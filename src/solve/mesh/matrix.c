#include "solve/mesh/matrix.h"

#include "base/work.h"

#include <lapacke.h>
#include <string.h>

struct PopBanded {
    const PopMatrix *matrix;
    size_t width, height;
    double *band;
    lapack_int *pivots;
};

void pop_matrix_multiply(const PopMatrix *matrix, const double *x, double *product)
{
    for (size_t row = 0; row < matrix->size; row++) {
        double sum = 0;
        for (size_t at = matrix->starts[row]; at < matrix->starts[row + 1]; at++)
            sum += matrix->values[at] * x[matrix->columns[at]];
        product[row] = sum;
    }
}

void pop_matrix_relax(const PopMatrix *matrix, const double *right, double *x, bool backwards)
{
    for (size_t k = 0; k < matrix->size; k++) {
        size_t row = backwards ? matrix->size - 1 - k : k;
        double sum = right[row];
        double diagonal = 0;
        for (size_t at = matrix->starts[row]; at < matrix->starts[row + 1]; at++) {
            if (matrix->columns[at] == row)
                diagonal += matrix->values[at];
            else
                sum -= matrix->values[at] * x[matrix->columns[at]];
        }
        x[row] = diagonal != 0 ? sum / diagonal : x[row];
    }
}

size_t pop_matrix_bandwidth(const PopMatrix *matrix)
{
    size_t width = 0;
    for (size_t row = 0; row < matrix->size; row++) {
        for (size_t at = matrix->starts[row]; at < matrix->starts[row + 1]; at++) {
            size_t column = matrix->columns[at];
            size_t distance = column > row ? column - row : row - column;
            width = distance > width ? distance : width;
        }
    }
    return width;
}

PopBanded *pop_banded_new(PopArena *arena, const PopMatrix *matrix)
{
    size_t width = pop_matrix_bandwidth(matrix);
    /* Pivoting fills as many more diagonals as there are below the main one. */
    size_t height = 3 * width + 1;
    PopBanded *banded = POP_NEW(arena, PopBanded, 1);
    *banded = (PopBanded){matrix, width, height, POP_NEW(arena, double, height * matrix->size),
                          POP_NEW(arena, lapack_int, matrix->size)};
    return banded;
}

bool pop_banded_factor(PopBanded *banded)
{
    const PopMatrix *matrix = banded->matrix;
    memset(banded->band, 0, banded->height * matrix->size * sizeof(double));
    for (size_t row = 0; row < matrix->size; row++)
        for (size_t at = matrix->starts[row]; at < matrix->starts[row + 1]; at++)
            banded->band[matrix->columns[at] * (banded->height - 1) + 2 * banded->width + row] +=
                matrix->values[at];
    lapack_int size = (lapack_int)matrix->size;
    lapack_int width = (lapack_int)banded->width;
    pop_work_spend(matrix->size * (20 + banded->width * banded->width));
    return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, width, width, banded->band,
                               (lapack_int)banded->height, banded->pivots) == 0;
}

void pop_banded_solve(const PopBanded *banded, double *right)
{
    lapack_int size = (lapack_int)banded->matrix->size;
    lapack_int width = (lapack_int)banded->width;
    pop_work_spend(banded->matrix->size * (10 + banded->width));
    LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', size, width, width, 1, banded->band,
                        (lapack_int)banded->height, banded->pivots, right, size);
}
