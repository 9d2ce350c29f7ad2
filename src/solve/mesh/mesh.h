/* A uniform mesh of nodes on the vertices of its cells. */
#ifndef POP_SOLVE_MESH_MESH_H
#define POP_SOLVE_MESH_MESH_H

#include "study/space.h"

typedef struct {
    size_t dimensions, cells;
    /* Nodes in each direction (1 in an unused one), and in all. Node (i, j) is number i +
     * j*counts[0]. */
    size_t counts[2], size;
    double lows[2], highs[2], spacings[2];
    bool is_periodic;
} PopMesh;

PopMesh pop_mesh_of(const PopModel *model, const double *inputs);

/* A copy of the inputs for a mesh of another number of cells. */
double *pop_inputs_for_cells(PopArena *arena, const PopModel *model, const double *inputs,
                             size_t cells);

/* The index that stands for one beyond an end: its mirror image, or its periodic copy. */
size_t pop_mesh_fold(const PopMesh *mesh, size_t axis, ptrdiff_t index);
size_t pop_mesh_neighbour(const PopMesh *mesh, size_t node, const int offsets[2]);

double pop_mesh_place(const PopMesh *mesh, size_t node, size_t axis);
bool pop_mesh_is_wall(const PopMesh *mesh, size_t node);

/* The share of a cell that belongs to a node. These are the trapezoid rule's weights, which are
 * the ones that diffusion with mirror nodes conserves. */
double pop_mesh_share(const PopMesh *mesh, size_t node);
double pop_mesh_integral(const PopMesh *mesh, const double *values);

/* Lagrange interpolation through `points` nodes in each direction. At a node it is that node's
 * value. */
double pop_mesh_interpolate(const PopMesh *mesh, const double *values, const double place[2],
                            size_t points);

#endif
