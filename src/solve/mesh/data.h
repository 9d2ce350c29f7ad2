/* The initial and boundary values of a model with space. */
#ifndef POP_SOLVE_MESH_DATA_H
#define POP_SOLVE_MESH_DATA_H

#include "solve/mesh/kernel.h"

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    const PopExpr *initial_values;
    /* In the time and the place: the initial values; the boundary values, then their rates. */
    const PopProgram *initial, *walls;
    /* Whether each state has its boundary values given, and whether any has. */
    bool *is_pinned;
    bool has_pins;
    /* An initial value of 0 may be a tail that has underflowed. */
    bool has_tails;
} PopMeshData;

/* `walls` may hold NULL, for no flux. */
const PopMeshData *pop_mesh_data(PopGraph *graph, const PopModel *model, const PopExpr *initial,
                                 const PopExpr *walls);

/* Evaluates a program in the time and the place at every node, output after output. A value that
 * doubles would lose to cancellation, as in the tail of 1 - tanh(x), is computed in balls.
 * False if some value is not finite. */
bool pop_mesh_fill(const PopModel *model, const PopProgram *program, const PopFields *fields,
                   double time, double *values);

typedef struct PopPinner PopPinner;

PopPinner *pop_pinner_new(PopArena *arena, const PopMeshData *data, const PopFields *fields);

/* Writes the boundary values at a time, or their rates, into a level. */
void pop_pin(PopPinner *pinner, double time, double *level, bool rates);

#endif
