/* Many explicit steps on a line at once. Each tile of the mesh is taken through them all while it
 * is in the cache, with a margin on each side for what its neighbours would have brought in. */
#ifndef POP_SOLVE_MESH_TILES_H
#define POP_SOLVE_MESH_TILES_H

#include "solve/mesh/run.h"

/* Takes up to so many steps, with the same bits as one at a time; or none, if the scheme has
 * stages, several levels, boundary values or sums over the mesh, or the mesh is a plane. */
void pop_step_in_tiles(PopMeshRun *run, size_t steps);

#endif
