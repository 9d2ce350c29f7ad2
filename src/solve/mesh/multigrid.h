/* Aggregation multigrid, to precondition systems on a 2-D mesh at a cost linear in its nodes.
 * Each coarser level joins two by two nodes, and sums their equations. */
#ifndef POP_SOLVE_MESH_MULTIGRID_H
#define POP_SOLVE_MESH_MULTIGRID_H

#include "solve/mesh/matrix.h"

typedef struct PopMultigrid PopMultigrid;

/* Unknown k of node (i, j) is number k + fields*(i + j*width). The matrix must keep its pattern. */
PopMultigrid *pop_multigrid_new(PopArena *arena, const PopMatrix *matrix, size_t width,
                                size_t height, size_t fields);

/* Call it after the matrix's values change. False if the coarsest level is singular. */
bool pop_multigrid_update(PopMultigrid *grid);

/* One W-cycle from 0 towards the solution. */
void pop_multigrid_cycle(PopMultigrid *grid, const double *right, double *x);

#endif
