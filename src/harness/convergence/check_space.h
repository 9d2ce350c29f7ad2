/* Convergence with space. Along a path, the mesh is refined with the step, and errors are against
 * the true solution. Otherwise only dt is refined or, on a constant path, only dx; each solution is
 * then compared with the one before, since the other part of the error never falls. */
#ifndef POP_HARNESS_CONVERGENCE_CHECK_SPACE_H
#define POP_HARNESS_CONVERGENCE_CHECK_SPACE_H

#include "harness/consistency/check_space.h"
#include "harness/convergence/refinement.h"
#include "harness/solution/closed_form_space.h"

typedef struct {
    PopMeshRecipe recipe;
    const PopMeshClosedForm *closed_form;
    bool is_manufactured;
    const PopMeshTruncationPlan *truncation;
    const PopKernel *states;
} PopMeshRefinementPlan;

POP_NODISCARD PopStatus pop_mesh_refinement_plan(PopSetup *setup, const PopScheme *scheme,
                                                 const PopSolution *solution, bool manufactured,
                                                 const PopMeshRefinementPlan **plan,
                                                 PopError *error);

const PopRefinement *pop_refine_mesh(const PopMeshRefinementPlan *plan, const PopCase *one);

#endif
