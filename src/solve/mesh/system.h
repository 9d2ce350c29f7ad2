/* Linear systems whose rows are a stencil at each node: banded in 1-D, and by multigrid in 2-D.
 * Vectors hold one whole field after another. */
#ifndef POP_SOLVE_MESH_SYSTEM_H
#define POP_SOLVE_MESH_SYSTEM_H

#include "expr/derivative.h"
#include "solve/mesh/kernel.h"

/* The derivatives of some equations by some states at one level, at any offsets. */
typedef struct {
    size_t size;
    /* The states, and whether the boundary values of each are given. Equation k goes with state k.
     */
    const size_t *states;
    bool *is_pinned;
    /* The columns count the taps: the states' variables that appear. */
    PopSparse jacobian;
    PopExpr *taps;
    size_t tap_count;
} PopStencil;

/* The equations have no Laplacians left. `is_pinned` is for all the model's states. */
PopStencil pop_stencil(PopGraph *graph, const PopExpr *equations, const size_t *states, size_t size,
                       int level, const bool *is_pinned);

/* The variables of states that some expressions read. */
PopExpr *pop_taps_of(PopArena *arena, const PopExpr *roots, size_t root_count, size_t *count);

typedef struct PopSystem PopSystem;

PopSystem *pop_system_new(PopArena *arena, const PopStencil *stencil, PopFields *fields);

/* Sets the matrix to shift*I + scale*J, where `entries` holds J's entries at all nodes, and to the
 * identity in the rows of pinned nodes. False if it is singular. */
bool pop_system_set(PopSystem *system, const double *entries, double shift, double scale);

/* Overwrites the right side with the solution. False if the iteration does not converge. */
bool pop_system_solve(PopSystem *system, double *vector);

/* The same, roughly and at a fixed cost, for use as a preconditioner. */
void pop_system_approximate(PopSystem *system, double *vector);

/* The error of a solution, as a share of its largest value. */
double pop_system_accuracy(const PopSystem *system);

#endif
