#include "solve/mesh/multigrid.h"

#include <string.h>

enum { COARSEST_NODES = 36 };

/* Constants on each group of nodes are stiffer than the smooth errors that they stand for, so the
 * correction from the level below is too small by nearly half. */
static const double OVER_CORRECTION = 1.6;

struct PopMultigrid {
    const PopMatrix *matrix;
    /* The coarsest level has this, and the others the rest. */
    PopBanded *direct;
    PopMultigrid *coarser;
    PopMatrix coarse;
    /* The coarse unknown of each unknown, and the coarse entry of each entry. */
    uint32_t *groups, *destinations;
    double *residual, *coarse_right, *coarse_x;
};

static void add_row_to_coarse(PopMultigrid *grid, size_t row, size_t *filled)
{
    const PopMatrix *matrix = grid->matrix;
    for (size_t at = matrix->starts[row]; at < matrix->starts[row + 1]; at++) {
        uint32_t column = grid->groups[matrix->columns[at]];
        size_t place = grid->coarse.starts[grid->groups[row]];
        while (place < *filled && grid->coarse.columns[place] != column)
            place++;
        *filled += place == *filled;
        grid->coarse.columns[place] = column;
        grid->destinations[at] = (uint32_t)place;
    }
}

static void coarsen(PopArena *arena, PopMultigrid *grid, size_t width, size_t height, size_t fields)
{
    const PopMatrix *matrix = grid->matrix;
    size_t coarse_width = (width + 1) / 2;
    size_t size = coarse_width * ((height + 1) / 2) * fields;
    size_t entries = matrix->starts[matrix->size];
    grid->groups = POP_NEW(arena, uint32_t, matrix->size);
    grid->destinations = POP_NEW(arena, uint32_t, entries);
    grid->coarse = (PopMatrix){size, POP_NEW(arena, size_t, size + 1),
                               POP_NEW(arena, uint32_t, entries), NULL};
    for (size_t row = 0; row < matrix->size; row++) {
        size_t node = row / fields;
        grid->groups[row] = (uint32_t)(row % fields + fields * (node % width / 2 +
                                                                node / width / 2 * coarse_width));
    }
    size_t filled = 0;
    for (size_t group = 0; group < size; group++) {
        for (size_t member = 0; member < 4; member++) {
            size_t i = group / fields % coarse_width * 2 + member % 2;
            size_t j = group / fields / coarse_width * 2 + member / 2;
            if (i < width && j < height)
                add_row_to_coarse(grid, group % fields + fields * (i + j * width), &filled);
        }
        grid->coarse.starts[group + 1] = filled;
    }
    grid->coarse.values = POP_NEW(arena, double, filled);
}

PopMultigrid *pop_multigrid_new(PopArena *arena, const PopMatrix *matrix, size_t width,
                                size_t height, size_t fields)
{
    PopMultigrid *grid = POP_NEW(arena, PopMultigrid, 1);
    grid->matrix = matrix;
    grid->residual = POP_NEW(arena, double, matrix->size);
    if (width * height <= COARSEST_NODES) {
        grid->direct = pop_banded_new(arena, matrix);
        return grid;
    }
    coarsen(arena, grid, width, height, fields);
    grid->coarse_right = POP_NEW(arena, double, grid->coarse.size);
    grid->coarse_x = POP_NEW(arena, double, grid->coarse.size);
    grid->coarser =
        pop_multigrid_new(arena, &grid->coarse, (width + 1) / 2, (height + 1) / 2, fields);
    return grid;
}

bool pop_multigrid_update(PopMultigrid *grid)
{
    if (grid->direct)
        return pop_banded_factor(grid->direct);
    const PopMatrix *matrix = grid->matrix;
    memset(grid->coarse.values, 0, grid->coarse.starts[grid->coarse.size] * sizeof(double));
    for (size_t at = 0; at < matrix->starts[matrix->size]; at++)
        grid->coarse.values[grid->destinations[at]] += matrix->values[at];
    return pop_multigrid_update(grid->coarser);
}

static void improve(PopMultigrid *grid, const double *right, double *x)
{
    const PopMatrix *matrix = grid->matrix;
    if (grid->direct) {
        memcpy(x, right, matrix->size * sizeof(double));
        pop_banded_solve(grid->direct, x);
        return;
    }
    pop_matrix_relax(matrix, right, x, false);
    pop_matrix_multiply(matrix, x, grid->residual);
    memset(grid->coarse_right, 0, grid->coarse.size * sizeof(double));
    for (size_t row = 0; row < matrix->size; row++)
        grid->coarse_right[grid->groups[row]] += right[row] - grid->residual[row];
    pop_multigrid_cycle(grid->coarser, grid->coarse_right, grid->coarse_x);
    improve(grid->coarser, grid->coarse_right, grid->coarse_x);
    for (size_t row = 0; row < matrix->size; row++)
        x[row] += OVER_CORRECTION * grid->coarse_x[grid->groups[row]];
    pop_matrix_relax(matrix, right, x, true);
}

void pop_multigrid_cycle(PopMultigrid *grid, const double *right, double *x)
{
    memset(x, 0, grid->matrix->size * sizeof(double));
    improve(grid, right, x);
}
