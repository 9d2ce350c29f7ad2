/* The parts of a setup that a model with space needs. */
#ifndef POP_CLAIM_SETUP_SPACE_H
#define POP_CLAIM_SETUP_SPACE_H

#include "claim/case.h"

/* How to run a scheme on a mesh, or the model if `scheme` is NULL. */
POP_NODISCARD PopStatus pop_setup_mesh_recipe(PopSetup *setup, const PopScheme *scheme,
                                              PopMeshRecipe *recipe, PopError *error);

/* A kernel whose outputs are the states. */
const PopKernel *pop_setup_states_kernel(PopSetup *setup);

/* The operations that one run on a mesh may take in this case. */
double pop_case_work_budget(const PopCase *one);

/* "x = 20", or "x = 1, y = 2". */
const char *pop_node_text(PopArena *arena, const PopModel *model, const PopMesh *mesh, size_t node);

#endif
