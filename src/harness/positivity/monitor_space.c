#include "harness/positivity/monitor_space.h"

#include "base/vector.h"
#include "expr/algebra.h"
#include "harness/positivity/invariant_box.h"
#include "solve/reference/flow.h"

#include <float.h>
#include <math.h>

/* A failure stands if its margin is this many times what the twin and the solver put in doubt. */
static const double SAFETY = 16;
static const double UNDERFLOW = 1e-280;
/* A share of the gap between twins that is nothing beside it. */
static const double NOISE = 1e-9;

const PopMeshMonitor *pop_mesh_monitor_new(PopSetup *setup, PopMeshRecipe recipe, PopExpr condition,
                                           PopMonitorPurpose purpose)
{
    PopGraph *graph = setup->graph;
    const PopModel *model = setup->model;
    PopMeshMonitor *monitor = POP_NEW(setup->arena, PopMeshMonitor, 1);
    *monitor =
        (PopMeshMonitor){.purpose = purpose, .recipe = recipe, .box = pop_box_of(setup, condition)};
    if (recipe.lines)
        monitor->recipe.lines = pop_lines_monitoring(graph, recipe.lines, condition);
    PopExpr margin = NULL;
    if (purpose == POP_MONITOR_CONSERVATION) {
        PopExpr first =
            pop_variable(graph, (PopVariable){.kind = POP_STATE, .level = POP_MEMO_LEVEL}, "first");
        PopExpr rate = condition;
        pop_along_solutions(graph, model, model->space->rates, &rate, 1);
        pop_discretise(model->space, graph, &rate, 1);
        PopExpr is_steady = pop_binary(graph, POP_LESS_EQUAL, pop_unary(graph, POP_ABS, rate),
                                       pop_mul(graph, pop_decimal(graph, pop_drift_allowance(0)),
                                               pop_magnitude_of(graph, rate)));
        monitor->subject = pop_kernel_new(graph, model, &condition, 1);
        monitor->is_steady =
            pop_kernel_new(graph, model, (PopExpr[]){pop_unary(graph, POP_LOWEST, is_steady)}, 1);
        margin = pop_neg(graph, pop_unary(graph, POP_ABS, pop_sub(graph, condition, first)));
        condition = pop_binary(graph, POP_EQUAL, condition, first);
    }
    margin = margin ? margin : pop_margin_of(graph, condition, NULL, NULL, 0);
    pop_discretise(model->space, graph, &condition, 1);
    monitor->pointwise = pop_kernel_new(
        graph, model, (PopExpr[]){pop_lenient(graph, model, condition, NULL), margin}, 2);
    monitor->least =
        pop_kernel_new(graph, model, (PopExpr[]){pop_unary(graph, POP_LOWEST, margin)}, 1);
    return monitor;
}

void pop_mesh_monitor_begin(PopArena *arena, const PopMeshMonitor *monitor, PopFields *fields)
{
    if (!monitor->subject)
        return;
    double *first = POP_NEW(arena, double, fields->mesh.size);
    pop_sweep(pop_sweeper_new(arena, monitor->subject, fields), first);
    *pop_level(fields, POP_MEMO_LEVEL) = first;
}

typedef struct {
    PopMeshRun *run;
    PopSweeper *sweeper;
    /* The truths, then the margins. */
    double *outputs;
} Track;

typedef struct {
    const PopMeshMonitor *monitor;
    const PopCase *one;
    PopArena *scratch;
    const double *inputs;
    size_t nodes, values;
    /* The twin is started only when there is a failure to confirm. */
    Track track, twin;
    double twin_gap;
    bool has_underflowed;
    PopMeshMonitorResult result;
} Observer;

static Track new_track(const Observer *observer, bool jitter)
{
    PopMeshRun *run =
        pop_mesh_run_new(observer->scratch, &observer->monitor->recipe, observer->inputs, jitter);
    pop_mesh_monitor_begin(observer->scratch, observer->monitor, run->fields);
    return (Track){run,
                   pop_sweeper_new(observer->scratch, observer->monitor->pointwise, run->fields),
                   POP_NEW(observer->scratch, double, 2 * run->fields->mesh.size)};
}

/* Returns the node that fails by the most, or SIZE_MAX. A state that is not finite fails. */
static size_t worst_node(Observer *observer, const Track *track)
{
    const double *y = *pop_level(track->run->fields, 0);
    const double *margins = track->outputs + observer->nodes;
    POP_INVARIANT(observer->nodes > 0);
    pop_sweep(track->sweeper, track->outputs);
    size_t worst = SIZE_MAX;
    double least = observer->result.margin;
    for (size_t node = 0; node < observer->nodes; node++) {
        least = margins[node] < least ? margins[node] : least;
        if (track->outputs[node] != 1 && (worst == SIZE_MAX || margins[node] < margins[worst] ||
                                          (isnan(margins[worst]) && !isnan(margins[node]))))
            worst = node;
    }
    if (track == &observer->track && track->run->step > 0)
        observer->result.margin = least;
    for (size_t at = 0; at < observer->values; at++) {
        double size = fabs(y[at]);
        observer->has_underflowed |= size < UNDERFLOW && size > 0;
        worst = !(size <= DBL_MAX) && worst == SIZE_MAX ? at % observer->nodes : worst;
    }
    return worst;
}

/* Returns NULL if the failure at a node stands, and otherwise a clause that says why not. */
static const char *doubt_failure(Observer *observer, size_t node)
{
    const PopMeshRun *run = observer->track.run;
    double margin = observer->track.outputs[observer->nodes + node];
    observer->has_underflowed |=
        run->step == 0 && margin == 0 && observer->monitor->recipe.scheme->data->has_tails;
    /* Initial and boundary values are data, not results. */
    if (run->step == 0 && !isnan(margin))
        return margin == 0 && observer->has_underflowed
                   ? "an initial value may be too small for doubles"
                   : NULL;
    if (!observer->twin.run)
        observer->twin = new_track(observer, true);
    while (observer->twin.run->step < run->step && pop_mesh_run_step(observer->twin.run))
        ;
    bool twin_fails =
        !observer->twin.run->trouble && worst_node(observer, &observer->twin) != SIZE_MAX;
    double other = observer->twin.outputs[observer->nodes + node];
    bool is_undefined = false;
    for (size_t at = node; at < observer->values; at += observer->nodes)
        is_undefined |= isnan((*pop_level(run->fields, 0))[at]) != 0;
    double size = pop_max_norm(*pop_level(run->fields, 0), observer->values);
    if (!isfinite(margin) && is_undefined && twin_fails && !observer->has_underflowed &&
        size < 1e100)
        return NULL;
    if (!isfinite(size) || !(margin < HUGE_VAL) || isinf(margin) != isinf(other))
        return "values leave the range of doubles, or the condition is undefined";
    if (isinf(margin))
        return twin_fails && observer->monitor->purpose != POP_MONITOR_CONSERVATION
                   ? NULL
                   : "the condition is too close to call";
    /* The twin's gap at one step may be small by chance, so what it was before counts for
     * conservation. */
    double gap = fabs(margin - other);
    observer->twin_gap = observer->monitor->subject ? fmax(observer->twin_gap, gap) : gap;
    if (observer->monitor->subject)
        size = fmax(size, pop_max_norm(*pop_level(run->fields, POP_MEMO_LEVEL), observer->nodes));
    bool is_exact_tie =
        margin == 0 && other == 0 && !observer->has_underflowed && run->solver_error == 0;
    if (twin_fails &&
        (is_exact_tie || -margin > SAFETY * observer->twin_gap + run->solver_error * size))
        return NULL;
    return "the two sides of a comparison are too close to tell apart";
}

/* Returns whether the run should go on. */
static bool inspect(Observer *observer)
{
    const PopMeshRun *run = observer->track.run;
    PopMeshMonitorResult *result = &observer->result;
    size_t node = run->trouble ? 0 : worst_node(observer, &observer->track);
    if (node == SIZE_MAX)
        return true;
    const char *doubt = run->trouble;
    if (!doubt && observer->one->effort != POP_QUICK)
        doubt = doubt_failure(observer, node);
    bool is_finite = isfinite(pop_max_norm(*pop_level(run->fields, 0), observer->values)) &&
                     !isnan(observer->track.outputs[observer->nodes + node]);
    bool is_round_off = observer->monitor->subject && is_finite && !run->trouble;
    if (doubt && !result->doubt && !is_round_off)
        result->doubt = pop_format(observer->one->arena, "at step %zu %s", run->step, doubt);
    if (doubt)
        return is_finite && !run->trouble;
    result->held = POP_NO;
    result->step = run->step;
    result->time = run->fields->time;
    result->node = node;
    for (size_t at = node; at < observer->values; at += observer->nodes)
        result->y[at / observer->nodes] = (*pop_level(run->fields, 0))[at];
    return false;
}

/* The run has passed, but a disturbed one has drifted from it. The pass stands if that passes too,
 * by a like margin, and neither has stuck where the true run may stay for longer. */
static bool twin_passes_too(const Observer *observer, PopGaps gaps)
{
    PopMonitorPurpose purpose = observer->monitor->purpose;
    bool has_distance = purpose == POP_MONITOR_BOUND || purpose == POP_MONITOR_TIME;
    if (has_distance && pop_gaps_hide_delay(gaps))
        return false;
    Observer other = *observer;
    other.track = new_track(&other, true);
    other.result.margin = HUGE_VAL;
    while (other.track.run->step < observer->track.run->step) {
        if (!pop_mesh_run_step(other.track.run))
            return false;
        /* Its ties are its disturbances. */
        size_t node = worst_node(&other, &other.track);
        if (node != SIZE_MAX && !(other.track.outputs[other.nodes + node] > -NOISE * gaps.widest))
            return false;
    }
    return !has_distance ||
           fabs(other.result.margin - observer->result.margin) < NOISE * gaps.widest ||
           pop_margins_agree(observer->result.margin, other.result.margin);
}

PopMeshMonitorResult pop_monitor_mesh_scheme(const PopMeshMonitor *monitor, const PopCase *one,
                                             const double *inputs, double most_work)
{
    size_t n = one->setup->layout.states;
    Observer observer = {
        .monitor = monitor,
        .one = one,
        .scratch = pop_arena_new(),
        .inputs = inputs,
        .result = {.held = POP_YES, .y = POP_NEW(one->arena, double, n), .margin = HUGE_VAL}};
    observer.track = new_track(&observer, false);
    PopMeshRun *run = observer.track.run;
    observer.nodes = run->fields->mesh.size;
    observer.values = n * observer.nodes;
    double steps = fmax(1, pop_whole_steps(inputs[POP_UNTIL], inputs[POP_DT], NULL));
    PopMeshRun *shadow = one->effort == POP_QUICK || monitor->subject
                             ? NULL
                             : pop_mesh_run_new(observer.scratch, &monitor->recipe, inputs, false);
    PopDrift *drift = shadow ? pop_drift_new(observer.scratch, n, observer.nodes, 1) : NULL;
    if (shadow)
        pop_mesh_run_disturb(observer.scratch, shadow);
    while (inspect(&observer) && (double)run->step < steps) {
        observer.result.is_truncated = run->step > 0 && (run->fields->work > most_work ||
                                                         (double)run->step >= one->step_budget);
        if (observer.result.is_truncated)
            break;
        pop_mesh_run_step(run);
        if (shadow) {
            pop_mesh_run_step(shadow);
            pop_drift_measure(drift, *pop_level(run->fields, 0), *pop_level(shadow->fields, 0));
        }
    }
    PopMeshMonitorResult result = observer.result;
    if (shadow && result.held == POP_YES && !result.doubt) {
        PopGaps gaps = pop_drift_gaps(drift, 0);
        double allowance = pop_drift_allowance((double)run->step) + run->solver_error;
        if (pop_gaps_blur(gaps, result.margin, allowance) && !twin_passes_too(&observer, gaps))
            result.doubt = POP_ROUGH_PASS;
    }
    if (result.held == POP_YES && result.is_truncated &&
        (one->step_budget >= POP_LISTED_STEPS || monitor->purpose == POP_MONITOR_TIME))
        result.doubt =
            pop_format(one->arena, "at step %zu the run has spent its budget of work", run->step);
    if (result.held == POP_YES && result.doubt)
        result.held = POP_UNSURE;
    pop_arena_free(observer.scratch);
    return result;
}
