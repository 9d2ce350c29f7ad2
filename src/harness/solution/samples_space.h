/* The values of a run on a mesh at one time, with their errors. The calls of a case share the run.
 */
#ifndef POP_HARNESS_SOLUTION_SAMPLES_SPACE_H
#define POP_HARNESS_SOLUTION_SAMPLES_SPACE_H

#include "claim/probe.h"
#include "solve/mesh/reference.h"

/* The plan is the kernel of the call's subject, or else of the states. */
POP_NODISCARD PopStatus pop_prepare_mesh_samples(PopSetup *setup, PopProbe *probe, PopError *error);

/* NULL, with a note, if there are no values. */
const PopEstimate *pop_sample_mesh(const PopProbe *probe, PopCase *one, const PopMeshRecipe *recipe,
                                   double time, PopMeshQuery query);

PopMeshQuery pop_every_node(PopCase *one);

/* The bounds on the largest of some gaps, as far as the gaps so far show. */
void pop_widen_gap(PopInterval *largest, double gap, double error);

#endif
