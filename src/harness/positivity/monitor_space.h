/* Monitors a condition at every node, all along a run, for the first time that it fails anywhere.
 */
#ifndef POP_HARNESS_POSITIVITY_MONITOR_SPACE_H
#define POP_HARNESS_POSITIVITY_MONITOR_SPACE_H

#include "claim/setup_space.h"
#include "harness/positivity/monitor.h"

typedef struct PopInvariantBox PopInvariantBox;

typedef struct {
    PopMonitorPurpose purpose;
    PopMeshRecipe recipe;
    /* At each node: the truth with near ties taken as equal, then the margin. */
    const PopKernel *pointwise;
    /* The least margin over the domain. */
    const PopKernel *least;
    /* For conservation: the expression, whose first values are kept at POP_MEMO_LEVEL; and whether
     * its rate of change under the semi-discrete equations is only round-off. */
    const PopKernel *subject, *is_steady;
    /* If the condition puts each state between constants, or NULL. */
    const PopInvariantBox *box;
} PopMeshMonitor;

/* For conservation, `condition` is the expression to be conserved. */
const PopMeshMonitor *pop_mesh_monitor_new(PopSetup *setup, PopMeshRecipe recipe, PopExpr condition,
                                           PopMonitorPurpose purpose);

typedef struct {
    PopTruth held;
    /* If it failed: when, and for a scheme at which step and node, with the states there. */
    double time, time_error;
    size_t step, node;
    double *y;
    /* A clause that says what could not be settled before then, or at all. */
    const char *doubt;
    bool is_truncated;
    double margin;
    /* Of the model: the argument by which it held, or NULL. */
    const char *argument;
} PopMeshMonitorResult;

/* `inputs` may differ from the case's in the step and the mesh. */
PopMeshMonitorResult pop_monitor_mesh_scheme(const PopMeshMonitor *monitor, const PopCase *one,
                                             const double *inputs, double most_work);
PopMeshMonitorResult pop_monitor_lines(const PopMeshMonitor *monitor, const PopCase *one);

/* Keeps the subject's present values as its first ones, if the purpose is conservation. */
void pop_mesh_monitor_begin(PopArena *arena, const PopMeshMonitor *monitor, PopFields *fields);

/* For a scheme, the same condition is monitored on the model too, to tell which is at fault. */
typedef struct {
    const PopMeshMonitor *monitor, *on_model;
} PopMeshMonitorPlan;

/* The operations of a check that asks whether the condition is kept. */
POP_NODISCARD PopStatus pop_prepare_mesh_monitor(PopSetup *setup, PopProbe *probe,
                                                 PopExpr condition, PopMonitorPurpose purpose,
                                                 PopError *error);
void pop_answer_mesh_monitor(const PopProbe *probe, PopCase *one);

#endif
