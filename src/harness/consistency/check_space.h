/* The truncation error of a scheme on a mesh: the worst over solutions in general position. */
#ifndef POP_HARNESS_CONSISTENCY_CHECK_SPACE_H
#define POP_HARNESS_CONSISTENCY_CHECK_SPACE_H

#include "analysis/truncation/mesh_truncation.h"
#include "claim/case.h"

typedef struct {
    PopTruth is_consistent;
    /* In dx along the path; without one, along dt = dx, and at most 0 if any path is inconsistent.
     */
    double order;
    PopErrorSeries series;
    /* With a path. */
    PopTruncation along;
    PopJets *jets;
    /* It holds the expressions above. */
    PopGraph *graph;
} PopMeshConsistency;

/* dt as a function of dx, if the claim has an `along` line; otherwise NULL. */
PopExpr pop_case_path(const PopCase *one);

/* `graph` is a child of the setup's. `path` may be NULL, for every path. */
PopMeshConsistency pop_mesh_consistency(PopGraph *graph, const PopMeshTruncationPlan *plan,
                                        const PopCase *one, PopExpr path);

/* The leading terms, the paths on which they vanish, and the equation solved on the borderline. */
void pop_show_mesh_consistency(const PopMeshTruncationPlan *plan, const PopCase *one,
                               PopEvidence *evidence);

#endif
