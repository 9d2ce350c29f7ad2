/* Pictures of a run on a mesh. */
#ifndef POP_HARNESS_SOLUTION_EXHIBITS_SPACE_H
#define POP_HARNESS_SOLUTION_EXHIBITS_SPACE_H

#include "claim/probe.h"

/* For each state: in 1-D its profiles and a space-time map, and in 2-D a map at the start and the
 * end. */
void pop_explain_mesh_run(const PopProbe *probe, PopCase *one, PopEvidence *evidence);

/* How far the one output of a kernel moves from its first values. */
void pop_draw_mesh_history(const PopProbe *probe, PopCase *one, const PopKernel *kernel,
                           PopEvidence *evidence);

#endif
