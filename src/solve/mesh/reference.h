/* The reference solution with space: the method of lines on finer and finer meshes, extrapolated.
 *
 * Central differences have an error in even powers of dx, which Richardson's method removes. Where
 * the values do not converge so, the solution is not smooth there, and the error is taken from
 * their plain differences. */
#ifndef POP_SOLVE_MESH_REFERENCE_H
#define POP_SOLVE_MESH_REFERENCE_H

#include "solve/effort.h"
#include "solve/mesh/lines.h"

typedef struct PopMeshReference PopMeshReference;

/* For rising times. Nothing is solved yet. */
PopMeshReference *pop_mesh_reference_new(PopArena *arena, const PopLinesPlan *plan,
                                         const double *inputs, const double *times,
                                         size_t time_count, PopEffort effort);

typedef struct {
    double value, error;
} PopEstimate;

typedef struct {
    size_t time_index;
    const PopKernel *kernel;
    size_t output_count;
    /* x and y of each. */
    const double *places;
    size_t place_count;
} PopMeshQuery;

/* Gives each output at all the places, output after output. It refines until the errors are as
 * small as the effort asks, or the budget is spent. Returns NULL, or a clause that says why there
 * are no values. */
const char *pop_mesh_reference_ask(PopMeshReference *reference, PopMeshQuery query,
                                   PopEstimate *estimates);

/* The cells of the coarsest mesh that a reference starts from; the relative tolerance in time; and
 * the work that one mesh may take. */
size_t pop_coarsest_cells(const PopLinesPlan *plan, const double *inputs);

/* The clause that says why that may be 0. */
extern const char POP_UNRESOLVED_DATA[];
double pop_lines_tolerance(PopEffort effort);
double pop_lines_budget(PopEffort effort);

/* From the values on the last few meshes, each twice as fine as the one before; at least three. */
PopEstimate pop_extrapolate(const double *values, size_t count);

/* x and y of every node. */
double *pop_mesh_places(PopArena *arena, const PopMesh *mesh);

#endif
