#include "harness/positivity/monitor_space.h"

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

const PopMeshWatch *pop_mesh_watch_new(PopBench *bench, PopMeshRecipe recipe, PopExpr condition,
                                       PopWatchPurpose purpose)
{
    PopGraph *graph = bench->graph;
    const PopModel *model = bench->model;
    PopMeshWatch *watch = POP_NEW(bench->arena, PopMeshWatch, 1);
    *watch =
        (PopMeshWatch){.purpose = purpose, .recipe = recipe, .box = pop_box_of(bench, condition)};
    if (recipe.lines)
        watch->recipe.lines = pop_lines_watching(graph, recipe.lines, condition);
    PopExpr margin = NULL;
    if (purpose == POP_WATCH_CONSERVATION) {
        PopExpr first =
            pop_variable(graph, (PopVariable){.kind = POP_STATE, .level = POP_MEMO_LEVEL}, "first");
        PopExpr rate = condition;
        pop_along_solutions(graph, model, model->space->rates, &rate, 1);
        pop_discretise(model->space, graph, &rate, 1);
        PopExpr is_steady = pop_binary(graph, POP_LESS_EQUAL, pop_unary(graph, POP_ABS, rate),
                                       pop_mul(graph, pop_decimal(graph, pop_drift_allowance(0)),
                                               pop_magnitude_of(graph, rate)));
        watch->subject = pop_kernel_new(graph, model, &condition, 1);
        watch->is_steady =
            pop_kernel_new(graph, model, (PopExpr[]){pop_unary(graph, POP_LOWEST, is_steady)}, 1);
        margin = pop_neg(graph, pop_unary(graph, POP_ABS, pop_sub(graph, condition, first)));
        condition = pop_binary(graph, POP_EQUAL, condition, first);
    }
    margin = margin ? margin : pop_margin_of(graph, condition, NULL, NULL, 0);
    pop_discretise(model->space, graph, &condition, 1);
    watch->pointwise = pop_kernel_new(
        graph, model, (PopExpr[]){pop_lenient(graph, model, condition, NULL), margin}, 2);
    watch->least =
        pop_kernel_new(graph, model, (PopExpr[]){pop_unary(graph, POP_LOWEST, margin)}, 1);
    return watch;
}

void pop_mesh_watch_begin(PopArena *arena, const PopMeshWatch *watch, PopFields *fields)
{
    if (!watch->subject)
        return;
    double *first = POP_NEW(arena, double, fields->mesh.size);
    pop_sweep(pop_sweeper_new(arena, watch->subject, fields), first);
    *pop_level(fields, POP_MEMO_LEVEL) = first;
}

typedef struct {
    PopMeshRun *run;
    PopSweeper *sweeper;
    /* The truths, then the margins. */
    double *outputs;
} Track;

typedef struct {
    const PopMeshWatch *watch;
    const PopCase *one;
    PopArena *scratch;
    const double *inputs;
    size_t nodes, values;
    /* The twin is started only when there is a failure to confirm. */
    Track track, twin;
    double twin_gap;
    bool has_underflowed;
    PopMeshWatchResult result;
} Watcher;

static Track new_track(const Watcher *watcher, bool jitter)
{
    PopMeshRun *run =
        pop_mesh_run_new(watcher->scratch, &watcher->watch->recipe, watcher->inputs, jitter);
    pop_mesh_watch_begin(watcher->scratch, watcher->watch, run->fields);
    return (Track){run, pop_sweeper_new(watcher->scratch, watcher->watch->pointwise, run->fields),
                   POP_NEW(watcher->scratch, double, 2 * run->fields->mesh.size)};
}

/* Returns the node that fails by the most, or SIZE_MAX. A state that is not finite fails. */
static size_t worst_node(Watcher *watcher, const Track *track)
{
    const double *y = *pop_level(track->run->fields, 0);
    const double *margins = track->outputs + watcher->nodes;
    POP_INVARIANT(watcher->nodes > 0);
    pop_sweep(track->sweeper, track->outputs);
    size_t worst = SIZE_MAX;
    double least = watcher->result.margin;
    for (size_t node = 0; node < watcher->nodes; node++) {
        least = margins[node] < least ? margins[node] : least;
        if (track->outputs[node] != 1 && (worst == SIZE_MAX || margins[node] < margins[worst] ||
                                          (isnan(margins[worst]) && !isnan(margins[node]))))
            worst = node;
    }
    if (track == &watcher->track && track->run->step > 0)
        watcher->result.margin = least;
    for (size_t at = 0; at < watcher->values; at++) {
        double size = fabs(y[at]);
        watcher->has_underflowed |= size < UNDERFLOW && size > 0;
        worst = !(size <= DBL_MAX) && worst == SIZE_MAX ? at % watcher->nodes : worst;
    }
    return worst;
}

static double largest_of(const double *values, size_t count)
{
    double largest = 0;
    for (size_t at = 0; at < count; at++)
        largest = fmax(largest, fabs(values[at]));
    return largest;
}

/* Returns NULL if the failure at a node stands, and otherwise a clause that says why not. */
static const char *doubt_failure(Watcher *watcher, size_t node)
{
    const PopMeshRun *run = watcher->track.run;
    double margin = watcher->track.outputs[watcher->nodes + node];
    watcher->has_underflowed |=
        run->step == 0 && margin == 0 && watcher->watch->recipe.scheme->data->has_tails;
    /* Initial and boundary values are data, not results. */
    if (run->step == 0 && !isnan(margin))
        return margin == 0 && watcher->has_underflowed
                   ? "an initial value may be too small for doubles"
                   : NULL;
    if (!watcher->twin.run)
        watcher->twin = new_track(watcher, true);
    while (watcher->twin.run->step < run->step && pop_mesh_run_step(watcher->twin.run))
        ;
    bool twin_fails =
        !watcher->twin.run->trouble && worst_node(watcher, &watcher->twin) != SIZE_MAX;
    double other = watcher->twin.outputs[watcher->nodes + node];
    bool is_undefined = false;
    for (size_t at = node; at < watcher->values; at += watcher->nodes)
        is_undefined |= isnan((*pop_level(run->fields, 0))[at]) != 0;
    double size = largest_of(*pop_level(run->fields, 0), watcher->values);
    if (!isfinite(margin) && is_undefined && twin_fails && !watcher->has_underflowed &&
        size < 1e100)
        return NULL;
    if (!isfinite(size) || !(margin < HUGE_VAL) || isinf(margin) != isinf(other))
        return "values leave the range of doubles, or the condition is undefined";
    if (isinf(margin))
        return twin_fails && watcher->watch->purpose != POP_WATCH_CONSERVATION
                   ? NULL
                   : "the condition is too close to call";
    /* The twin's gap at one step may be small by chance, so what it was before counts for
     * conservation. */
    double gap = fabs(margin - other);
    watcher->twin_gap = watcher->watch->subject ? fmax(watcher->twin_gap, gap) : gap;
    if (watcher->watch->subject)
        size = fmax(size, largest_of(*pop_level(run->fields, POP_MEMO_LEVEL), watcher->nodes));
    bool is_exact_tie =
        margin == 0 && other == 0 && !watcher->has_underflowed && run->solver_error == 0;
    if (twin_fails &&
        (is_exact_tie || -margin > SAFETY * watcher->twin_gap + run->solver_error * size))
        return NULL;
    return "the two sides of a comparison are too close to tell apart";
}

/* Returns whether the run should go on. */
static bool inspect(Watcher *watcher)
{
    const PopMeshRun *run = watcher->track.run;
    PopMeshWatchResult *result = &watcher->result;
    size_t node = run->trouble ? 0 : worst_node(watcher, &watcher->track);
    if (node == SIZE_MAX)
        return true;
    const char *doubt = run->trouble;
    if (!doubt && watcher->one->effort != POP_QUICK)
        doubt = doubt_failure(watcher, node);
    bool is_finite = isfinite(largest_of(*pop_level(run->fields, 0), watcher->values)) &&
                     !isnan(watcher->track.outputs[watcher->nodes + node]);
    bool is_round_off = watcher->watch->subject && is_finite && !run->trouble;
    if (doubt && !result->doubt && !is_round_off)
        result->doubt = pop_format(watcher->one->arena, "at step %zu %s", run->step, doubt);
    if (doubt)
        return is_finite && !run->trouble;
    result->held = POP_NO;
    result->step = run->step;
    result->time = run->fields->time;
    result->node = node;
    for (size_t at = node; at < watcher->values; at += watcher->nodes)
        result->y[at / watcher->nodes] = (*pop_level(run->fields, 0))[at];
    return false;
}

/* The run has passed, but a disturbed one has drifted from it. The pass stands if that passes too,
 * by a like margin, and neither has stuck where the true run may stay for longer. */
static bool twin_passes_too(const Watcher *watcher, PopGaps gaps)
{
    PopWatchPurpose purpose = watcher->watch->purpose;
    bool has_distance = purpose == POP_WATCH_BOUND || purpose == POP_WATCH_TIME;
    if (has_distance && pop_gaps_hide_delay(gaps))
        return false;
    Watcher other = *watcher;
    other.track = new_track(&other, true);
    other.result.margin = HUGE_VAL;
    while (other.track.run->step < watcher->track.run->step) {
        if (!pop_mesh_run_step(other.track.run))
            return false;
        /* Its ties are its disturbances. */
        size_t node = worst_node(&other, &other.track);
        if (node != SIZE_MAX && !(other.track.outputs[other.nodes + node] > -NOISE * gaps.widest))
            return false;
    }
    return !has_distance ||
           fabs(other.result.margin - watcher->result.margin) < NOISE * gaps.widest ||
           pop_margins_agree(watcher->result.margin, other.result.margin);
}

PopMeshWatchResult pop_watch_mesh_scheme(const PopMeshWatch *watch, const PopCase *one,
                                         const double *inputs, double most_work)
{
    size_t n = one->bench->layout.states;
    Watcher watcher = {
        .watch = watch,
        .one = one,
        .scratch = pop_arena_new(),
        .inputs = inputs,
        .result = {.held = POP_YES, .y = POP_NEW(one->arena, double, n), .margin = HUGE_VAL}};
    watcher.track = new_track(&watcher, false);
    PopMeshRun *run = watcher.track.run;
    watcher.nodes = run->fields->mesh.size;
    watcher.values = n * watcher.nodes;
    double steps = fmax(1, pop_whole_steps(inputs[POP_UNTIL], inputs[POP_DT], NULL));
    PopMeshRun *shadow = one->effort == POP_QUICK || watch->subject
                             ? NULL
                             : pop_mesh_run_new(watcher.scratch, &watch->recipe, inputs, false);
    PopDrift *drift = shadow ? pop_drift_new(watcher.scratch, n, watcher.nodes, 1) : NULL;
    if (shadow)
        pop_mesh_run_disturb(watcher.scratch, shadow);
    while (inspect(&watcher) && (double)run->step < steps) {
        watcher.result.is_truncated = run->step > 0 && (run->fields->work > most_work ||
                                                        (double)run->step >= one->step_budget);
        if (watcher.result.is_truncated)
            break;
        pop_mesh_run_step(run);
        if (shadow) {
            pop_mesh_run_step(shadow);
            pop_drift_measure(drift, *pop_level(run->fields, 0), *pop_level(shadow->fields, 0));
        }
    }
    PopMeshWatchResult result = watcher.result;
    if (shadow && result.held == POP_YES && !result.doubt) {
        PopGaps gaps = pop_drift_gaps(drift, 0);
        double allowance = pop_drift_allowance((double)run->step) + run->solver_error;
        if (pop_gaps_blur(gaps, result.margin, allowance) && !twin_passes_too(&watcher, gaps))
            result.doubt = POP_ROUGH_PASS;
    }
    if (result.held == POP_YES && result.is_truncated &&
        (one->step_budget >= POP_LISTED_STEPS || watch->purpose == POP_WATCH_TIME))
        result.doubt =
            pop_format(one->arena, "at step %zu the run has spent its budget of work", run->step);
    if (result.held == POP_YES && result.doubt)
        result.held = POP_UNSURE;
    pop_arena_free(watcher.scratch);
    return result;
}
