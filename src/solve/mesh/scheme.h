/* A scheme made ready to run on a mesh. */
#ifndef POP_SOLVE_MESH_SCHEME_H
#define POP_SOLVE_MESH_SCHEME_H

#include "solve/mesh/data.h"
#include "solve/mesh/system.h"
#include "solve/scheme/method.h"

/* The equations, left = right, for the states at one level: a stage, or n+1. */
typedef struct {
    int level;
    /* The share of the step at which it stands. */
    double fraction;
    PopExpr *left, *right;
} PopMeshStage;

/* The last stage is level n+1. Fails, saying why, if the scheme does not suit the model. */
POP_NODISCARD PopStatus pop_builtin_stages(const PopBuiltin *builtin, const PopProblem *problem,
                                           PopMeshStage *stages, PopError *error);

/* Each state's coefficient of its own Laplacian. Fails unless that is all the diffusion there is,
 * and it is never negative. */
POP_NODISCARD PopStatus pop_diffusivities(const PopProblem *problem, PopExpr **diffusivities,
                                          PopError *error);

/* One part of a stage. Its kernel gives new values, or residuals and then their Jacobian. */
typedef struct {
    PopPhaseKind kind;
    const PopMeshStage *stage;
    const PopKernel *kernel;
    PopStencil stencil;
} PopMeshPhase;

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    const char *name;
    /* NULL for a written scheme. */
    const PopBuiltin *builtin;
    size_t depth;
    PopMeshStage stages[POP_MOST_STAGES];
    size_t stage_count;
    /* left - right of every stage's equations, with no Laplacian left. */
    PopExpr *residuals;
    PopMeshPhase *phases;
    size_t phase_count;
    const PopMeshData *data;
} PopMeshScheme;

POP_NODISCARD PopStatus pop_mesh_scheme_new(const PopProblem *problem, const PopScheme *scheme,
                                            const PopMeshData *data, const PopMeshScheme **made,
                                            PopError *error);

/* About how many operations a step takes for each node. */
double pop_mesh_scheme_cost(const PopMeshScheme *scheme);

#endif
