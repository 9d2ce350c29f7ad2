#include "harness/positivity/monitor.h"

#include "base/number.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/positivity/barrier.h"
#include "solve/equalities.h"

#include <float.h>

static const double ROUNDINGS_AT_START = 64, ROUNDINGS_PER_STEP = 2;

double pop_drift_allowance(double steps)
{
    return DBL_EPSILON * (ROUNDINGS_AT_START + ROUNDINGS_PER_STEP * steps);
}

typedef struct {
    PopExpr allowance, any_tie;
} Leniency;

static PopExpr forgive_ties(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    Leniency *leniency = context;
    if (!pop_op_compares(node->op) || !pop_uses(node, POP_STATE))
        return NULL;
    PopExpr gap = pop_binary(graph, POP_SUB, x[0], x[1]);
    PopExpr magnitude = pop_magnitude_of(graph, gap);
    /* A single term has no near tie with 0. */
    if (pop_is_zero(x[1]) && magnitude == pop_unary(graph, POP_ABS, pop_unnamed(x[0])))
        return NULL;
    PopExpr is_tie = pop_binary(graph, POP_LESS, pop_unary(graph, POP_ABS, gap),
                                pop_mul(graph, leniency->allowance, magnitude));
    leniency->any_tie = pop_binary(graph, POP_OR, leniency->any_tie, is_tie);
    PopExpr zero = pop_integer(graph, 0);
    return pop_binary(graph, node->op, pop_if(graph, is_tie, zero, gap), zero);
}

PopExpr pop_lenient(PopGraph *graph, const PopModel *model, PopExpr condition, PopExpr *any_tie)
{
    PopExpr steps = pop_div(graph, model->time, pop_model_step(model, graph));
    PopExpr roundings = pop_add(graph, pop_decimal(graph, ROUNDINGS_AT_START),
                                pop_mul(graph, pop_decimal(graph, ROUNDINGS_PER_STEP), steps));
    Leniency leniency = {pop_mul(graph, pop_decimal(graph, DBL_EPSILON), roundings),
                         pop_integer(graph, 0)};
    pop_rewrite(graph, &condition, 1, forgive_ties, &leniency);
    if (any_tie)
        *any_tie = leniency.any_tie;
    return condition;
}

static void plan_for_scheme(PopBench *bench, PopWatch *watch, PopExpr condition, PopExpr margin)
{
    PopExpr any_tie = NULL;
    PopExpr lenient = pop_lenient(bench->graph, bench->model, condition, &any_tie);
    watch->exact = pop_bench_program(bench, &condition, 1);
    watch->lenient = pop_bench_program(bench, (PopExpr[]){lenient, any_tie, margin}, 3);
}

static unsigned event_side(const PopBench *bench, PopExpr gap)
{
    /* While an event waits, the solution passes its threshold. */
    if (pop_has_delayed_events(bench->model))
        return 0;
    for (size_t e = 0; e < bench->model->event_count; e++) {
        PopCondition event = pop_condition(bench->graph, bench->model->events[e].condition);
        PopTruth truth = POP_UNSURE;
        if (event.clause_count > 1 || event.gap_count == 0 || event.gaps[0] != gap)
            continue;
        bool fires_above =
            pop_condition_truth(&event, (unsigned[]){POP_POSITIVE}, &truth) == POP_YES;
        bool fires_below =
            pop_condition_truth(&event, (unsigned[]){POP_NEGATIVE}, &truth) == POP_YES;
        if (fires_above != fires_below)
            return fires_above ? POP_NEGATIVE : POP_POSITIVE;
    }
    return 0;
}

static void plan_for_model(PopBench *bench, PopWatch *watch, PopExpr margin)
{
    PopGraph *graph = bench->graph;
    const PopCondition *condition = &watch->condition;
    watch->recipe.flow =
        pop_flow_watching(graph, watch->recipe.flow, condition->gaps, condition->gap_count);
    size_t count = 0;
    PopExpr *functions = NULL;
    for (size_t k = 0; k < condition->gap_count; k++)
        *POP_APPEND(bench->arena, functions, count) = condition->gaps[k];
    /* A gap may itself switch, or have a narrow peak. */
    PopWalk walk = pop_walk(bench->arena, condition->gaps, condition->gap_count);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (pop_op_compares(node->op) && pop_varies(node))
            *POP_APPEND(bench->arena, functions, count) =
                pop_sub(graph, node->operands[0], node->operands[1]);
        if (node->op == POP_FLOOR && pop_varies(node))
            *POP_APPEND(bench->arena, functions, count) = pop_unary(
                graph, POP_SIN, pop_mul(graph, pop_unary(graph, POP_PI, NULL), node->operands[0]));
    }
    size_t landmark_count = 0;
    const PopExpr *landmarks =
        pop_landmarks(graph, condition->gaps, condition->gap_count, &landmark_count);
    for (size_t k = 0; k < landmark_count; k++)
        *POP_APPEND(bench->arena, functions, count) = landmarks[k];

    PopExpr *outputs = POP_NEW(bench->arena, PopExpr, 2 * count + 1);
    for (size_t k = 0; k < count; k++)
        outputs[k] = outputs[count + k] = functions[k];
    pop_along_solutions(graph, bench->model, bench->model->rates, outputs + count, count);
    outputs[2 * count] = margin;
    watch->sampled = pop_bench_program(bench, outputs, 2 * count + 1);
    watch->sampled_count = count;
    watch->event_sides = POP_NEW(bench->arena, unsigned, condition->gap_count);
    watch->has_jumps = POP_NEW(bench->arena, bool, condition->gap_count);
    for (size_t k = 0; k < condition->gap_count; k++) {
        watch->event_sides[k] = event_side(bench, condition->gaps[k]);
        PopWalk below = pop_walk(bench->arena, &condition->gaps[k], 1);
        for (size_t at = 0; at < below.count; at++)
            watch->has_jumps[k] |=
                pop_op_compares(below.nodes[at]->op) && pop_uses(below.nodes[at], POP_STATE);
    }
    watch->barriers = pop_barrier_plan(bench, outputs, outputs + count, condition->gap_count);
}

const PopWatch *pop_watch_new(PopBench *bench, PopRecipe recipe, PopExpr condition,
                              PopWatchPurpose purpose)
{
    if (purpose != POP_WATCH_CONSERVATION)
        condition = pop_as_watched(bench->graph, bench->model, condition, recipe.method != NULL);
    PopWatch *watch = POP_NEW(bench->arena, PopWatch, 1);
    *watch = (PopWatch){.purpose = purpose,
                        .recipe = recipe,
                        .condition = pop_condition(bench->graph, condition),
                        .uses_states = pop_uses(condition, POP_STATE)};
    PopExpr margin = pop_margin_of(bench->graph, condition, NULL, NULL, 0);
    if (purpose == POP_WATCH_CONSERVATION)
        margin = pop_neg(bench->graph, pop_unary(bench->graph, POP_ABS, watch->condition.gaps[0]));
    if (recipe.method)
        plan_for_scheme(bench, watch, condition, margin);
    else
        plan_for_model(bench, watch, margin);
    return watch;
}

PopWatchResult pop_watch(const PopWatch *watch, PopCase *one, bool has_inexact_inputs)
{
    if (!watch->recipe.method)
        return pop_watch_model(watch, one);
    PopScreening screening;
    pop_watch_screen(watch, &one, 1, &screening);
    return pop_watch_confirm(watch, one, &screening, has_inexact_inputs);
}

bool pop_watch_has_lanes(const PopWatch *watch)
{
    const PopMethod *method = watch->recipe.method;
    return method && method->solved && method->layout.depth == 1 && !method->past;
}

const char *pop_watch_moment(const PopWatch *watch, const PopCase *one,
                             const PopWatchResult *result)
{
    PopNumberText time = pop_number_rounded(pop_ball_value(result->time), 9);
    if (!watch->recipe.method)
        return pop_format(one->arena, "t = %s", time.text);
    if (one->bench->model->map)
        return pop_format(one->arena, "step %zu", result->step);
    return pop_format(one->arena, "step %zu (t = %s)", result->step, time.text);
}

void pop_answer_watched(const PopProbe *probe, PopCase *one, const PopWatch *watch,
                        const PopWatchResult *result, double margin)
{
    PopAnswer *answer = pop_answer_of(probe, one);
    answer->is_truncated = result->is_truncated && result->held == POP_YES;
    answer->is_final = result->is_final;
    if (result->held == POP_NO && watch->recipe.method)
        pop_answer_fact(probe, one, "step", (double)result->step, 0);
    if (result->held == POP_NO)
        pop_answer_fact(probe, one, "t", pop_ball_value(result->time),
                        pop_ball_error(result->time));
    if (result->held == POP_UNSURE)
        pop_answer_note(probe, one, result->doubt);
    if (result->held == POP_YES && margin < 0)
        margin = 0;
    if (result->held == POP_NO && !(margin < 0))
        margin = -DBL_MIN;
    pop_answer_truth(probe, one, result->held, margin);
}
