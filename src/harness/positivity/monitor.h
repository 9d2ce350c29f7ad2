/* Monitors a condition all along a run, of a scheme or of the model, for the first time it fails.
 * Positivity, bounds, conservation and first(...) are all this. */
#ifndef POP_HARNESS_POSITIVITY_MONITOR_H
#define POP_HARNESS_POSITIVITY_MONITOR_H

#include "claim/condition.h"
#include "claim/probe.h"

typedef enum {
    POP_MONITOR_BOUND,
    /* The margin is then the least of new/(old + new) over the states, which decay does not spoil.
     */
    POP_MONITOR_POSITIVITY,
    /* Drift that comes of round-off alone is no failure. */
    POP_MONITOR_CONSERVATION,
    /* The time of the failure is the answer, so no doubt may come before it. */
    POP_MONITOR_TIME
} PopMonitorPurpose;

typedef struct PopBarrierPlan PopBarrierPlan;

typedef struct {
    PopMonitorPurpose purpose;
    PopRecipe recipe;
    PopCondition condition;
    bool uses_states;
    /* For a scheme: the condition itself; and its truth with near ties taken as equal, whether
     * there was a near tie, and its margin. */
    const PopProgram *exact, *lenient;
    /* For the model: the gaps and other functions whose zeros matter, their slopes, the margin. */
    const PopProgram *sampled;
    size_t sampled_count;
    const PopBarrierPlan *barriers;
    /* For each gap: the sign from which it cannot pass 0 without setting off an event, or 0. */
    unsigned *event_sides;
    /* For each gap: whether it holds a comparison of the states. */
    bool *has_jumps;
} PopMonitor;

const PopMonitor *pop_monitor_new(PopSetup *setup, PopRecipe recipe, PopExpr condition,
                                  PopMonitorPurpose purpose);

typedef struct {
    /* Whether the condition held all the way. */
    PopTruth held;
    /* If not: when it first surely failed, and the states then. `step` is for a scheme. */
    arb_ptr time;
    size_t step;
    double *y;
    /* It failed because the solution ended or was undefined: a clause that says how. */
    const char *breakdown;
    /* A clause that says what could not be settled before that time, or at all. */
    const char *doubt;
    /* Somewhere the two sides of a comparison were equal to within the error. */
    bool had_tie;
    bool is_truncated, is_final;
    double margin;
} PopMonitorResult;

/* With `has_inexact_inputs`, the condition reads results whose errors must not be ignored. */
PopMonitorResult pop_monitor(const PopMonitor *monitor, PopCase *one, bool has_inexact_inputs);

PopMonitorResult pop_monitor_model(const PopMonitor *monitor, PopCase *one);

/* "step 3 (t = 0.3)" or "t = 35.9424728" */
const char *pop_monitor_moment(const PopMonitor *monitor, const PopCase *one,
                               const PopMonitorResult *result);

/* Answers a call with whether the condition held. */
void pop_answer_monitored(const PopProbe *probe, PopCase *one, const PopMonitor *monitor,
                          const PopMonitorResult *result, double margin);

/* What a run in doubles showed. */
typedef struct {
    /* The steps that it was to take. */
    size_t steps;
    bool is_truncated;
    /* The first step at which the condition failed by more than round-off, and the first with a
     * near tie; SIZE_MAX for none. */
    size_t failure, tie;
    double margin;
    /* How far a disturbed twin has been from the run, and whether that puts a pass in doubt. */
    PopGaps gaps;
    bool is_blurred;
} PopScreening;

/* Whether the scheme is explicit and of one step, so that cases can run side by side. */
bool pop_monitor_has_lanes(const PopMonitor *monitor);

/* Runs one case of any scheme, or several on lanes. */
void pop_monitor_screen(const PopMonitor *monitor, PopCase *const *cases, size_t count,
                        PopScreening *screenings);

/* The same for the disturbed twin of one case. */
PopScreening pop_monitor_screen_twin(const PopMonitor *monitor, const PopCase *one);

/* Runs again, at high precision, whatever the screening did not plainly pass. */
PopMonitorResult pop_monitor_confirm(const PopMonitor *monitor, PopCase *one,
                                     const PopScreening *screening, bool has_inexact_inputs);

/* The drift that round-off may cause in so many steps, as a share of the size of the terms. */
double pop_drift_allowance(double steps);

/* The condition with sides that differ by no more than that drift taken as equal. `any_tie`, if
 * given, receives the condition that some do. */
PopExpr pop_lenient(PopGraph *graph, const PopModel *model, PopExpr condition, PopExpr *any_tie);

#endif
