#include "solve/linear.h"

#include "base/work.h"

#include <lapacke.h>
#include <string.h>

struct PopLinear {
    const PopSparse *pattern;
    size_t size, height;
    PopBandwidth width;
    double *band;
    lapack_int *pivots;
};

PopBandwidth pop_bandwidth(const PopSparse *pattern)
{
    PopBandwidth width = {0, 0};
    for (size_t k = 0; k < pattern->count; k++) {
        size_t row = pattern->rows[k];
        size_t column = pattern->columns[k];
        if (row > column + width.below)
            width.below = row - column;
        if (column > row + width.above)
            width.above = column - row;
    }
    return width;
}

PopLinear *pop_linear_new(PopArena *arena, const PopSparse *pattern, size_t size)
{
    PopBandwidth width = pop_bandwidth(pattern);
    /* Pivoting fills as many more diagonals as there are below the main one. */
    size_t height = 2 * width.below + width.above + 1;
    PopLinear *linear = POP_NEW(arena, PopLinear, 1);
    *linear = (PopLinear){pattern,
                          size,
                          height,
                          width,
                          POP_NEW(arena, double, height *size),
                          POP_NEW(arena, lapack_int, size)};
    return linear;
}

int pop_linear_solve(PopLinear *linear, const double *entries, double *right)
{
    const PopSparse *pattern = linear->pattern;
    size_t diagonal = linear->width.below + linear->width.above;
    memset(linear->band, 0, linear->height * linear->size * sizeof(double));
    for (size_t k = 0; k < pattern->count; k++)
        linear->band[pattern->columns[k] * (linear->height - 1) + diagonal + pattern->rows[k]] =
            entries[k];
    lapack_int size = (lapack_int)linear->size;
    pop_work_spend(200 + linear->size * (20 + linear->width.below * diagonal));
    if (LAPACKE_dgbsv_work(LAPACK_COL_MAJOR, size, (lapack_int)linear->width.below,
                           (lapack_int)linear->width.above, 1, linear->band,
                           (lapack_int)linear->height, linear->pivots, right, size) != 0)
        return 0;
    int sign = 1;
    for (size_t k = 0; k < linear->size; k++)
        if ((linear->band[k * linear->height + diagonal] < 0) !=
            (linear->pivots[k] != (lapack_int)k + 1))
            sign = -sign;
    return sign;
}
