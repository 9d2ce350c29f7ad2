/* Tells whether a step of the method of lines is short enough to see the narrow features of its
 * rates, at every node. */
#ifndef POP_SOLVE_MESH_STEP_LIMITER_H
#define POP_SOLVE_MESH_STEP_LIMITER_H

#include "solve/features.h"
#include "solve/mesh/kernel.h"

typedef struct {
    PopFeatures features;
    /* Their arguments; NULL if there are none. */
    const PopKernel *kernel;
    size_t states;
} PopMeshFeatures;

/* Those of the rates, and of a condition that may be NULL. */
PopMeshFeatures pop_mesh_features(PopGraph *graph, const PopModel *model, PopExpr condition);

typedef struct PopMeshStepLimiter PopMeshStepLimiter;

/* NULL without features. A state is known to `tolerance` of itself, plus `floor`. */
PopMeshStepLimiter *pop_mesh_step_limiter_new(PopArena *arena, const PopMeshFeatures *features,
                                              PopFields *fields, double tolerance, double floor);

/* Takes the fields as one of the samples of a step. */
void pop_mesh_step_limiter_sample(PopMeshStepLimiter *limiter, size_t sample);

/* Once the last sample is taken: as pop_features_stride, for the worst node. It may disturb the
 * fields. */
double pop_mesh_step_limiter_stride(PopMeshStepLimiter *limiter);

/* After that: whether all that is steep is a switch, or reads one, and so may well be a jump. */
bool pop_mesh_step_limiter_only_switches(const PopMeshStepLimiter *limiter);

#endif
