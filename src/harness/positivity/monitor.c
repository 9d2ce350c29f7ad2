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

static void plan_for_scheme(PopSetup *setup, PopMonitor *monitor, PopExpr condition, PopExpr margin)
{
    PopExpr any_tie = NULL;
    PopExpr lenient = pop_lenient(setup->graph, setup->model, condition, &any_tie);
    monitor->exact = pop_setup_program(setup, &condition, 1);
    monitor->lenient = pop_setup_program(setup, (PopExpr[]){lenient, any_tie, margin}, 3);
}

static unsigned event_side(const PopSetup *setup, PopExpr gap)
{
    /* While an event waits, the solution passes its threshold. */
    if (pop_has_delayed_events(setup->model))
        return 0;
    for (size_t e = 0; e < setup->model->event_count; e++) {
        PopCondition event = pop_condition(setup->graph, setup->model->events[e].condition);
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

static void plan_for_model(PopSetup *setup, PopMonitor *monitor, PopExpr margin)
{
    PopGraph *graph = setup->graph;
    const PopCondition *condition = &monitor->condition;
    monitor->recipe.flow =
        pop_flow_monitoring(graph, monitor->recipe.flow, condition->gaps, condition->gap_count);
    size_t count = 0;
    PopExpr *functions = NULL;
    for (size_t k = 0; k < condition->gap_count; k++)
        *POP_APPEND(setup->arena, functions, count) = condition->gaps[k];
    /* A gap may itself switch, or have a narrow peak. */
    PopWalk walk = pop_walk(setup->arena, condition->gaps, condition->gap_count);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (pop_op_compares(node->op) && pop_varies(node))
            *POP_APPEND(setup->arena, functions, count) =
                pop_sub(graph, node->operands[0], node->operands[1]);
        if (node->op == POP_FLOOR && pop_varies(node))
            *POP_APPEND(setup->arena, functions, count) = pop_unary(
                graph, POP_SIN, pop_mul(graph, pop_unary(graph, POP_PI, NULL), node->operands[0]));
    }
    size_t landmark_count = 0;
    const PopExpr *landmarks =
        pop_landmarks(graph, condition->gaps, condition->gap_count, &landmark_count);
    for (size_t k = 0; k < landmark_count; k++)
        *POP_APPEND(setup->arena, functions, count) = landmarks[k];

    PopExpr *outputs = POP_NEW(setup->arena, PopExpr, 2 * count + 1);
    for (size_t k = 0; k < count; k++)
        outputs[k] = outputs[count + k] = functions[k];
    pop_along_solutions(graph, setup->model, setup->model->rates, outputs + count, count);
    outputs[2 * count] = margin;
    monitor->sampled = pop_setup_program(setup, outputs, 2 * count + 1);
    monitor->sampled_count = count;
    monitor->event_sides = POP_NEW(setup->arena, unsigned, condition->gap_count);
    monitor->has_jumps = POP_NEW(setup->arena, bool, condition->gap_count);
    for (size_t k = 0; k < condition->gap_count; k++) {
        monitor->event_sides[k] = event_side(setup, condition->gaps[k]);
        PopWalk below = pop_walk(setup->arena, &condition->gaps[k], 1);
        for (size_t at = 0; at < below.count; at++)
            monitor->has_jumps[k] |=
                pop_op_compares(below.nodes[at]->op) && pop_uses(below.nodes[at], POP_STATE);
    }
    monitor->barriers = pop_barrier_plan(setup, outputs, outputs + count, condition->gap_count);
}

const PopMonitor *pop_monitor_new(PopSetup *setup, PopRecipe recipe, PopExpr condition,
                                  PopMonitorPurpose purpose)
{
    if (purpose != POP_MONITOR_CONSERVATION)
        condition = pop_as_monitored(setup->graph, setup->model, condition, recipe.method != NULL);
    PopMonitor *monitor = POP_NEW(setup->arena, PopMonitor, 1);
    *monitor = (PopMonitor){.purpose = purpose,
                            .recipe = recipe,
                            .condition = pop_condition(setup->graph, condition),
                            .uses_states = pop_uses(condition, POP_STATE)};
    PopExpr margin = pop_margin_of(setup->graph, condition, NULL, NULL, 0);
    if (purpose == POP_MONITOR_CONSERVATION)
        margin =
            pop_neg(setup->graph, pop_unary(setup->graph, POP_ABS, monitor->condition.gaps[0]));
    if (recipe.method)
        plan_for_scheme(setup, monitor, condition, margin);
    else
        plan_for_model(setup, monitor, margin);
    return monitor;
}

PopMonitorResult pop_monitor(const PopMonitor *monitor, PopCase *one, bool has_inexact_inputs)
{
    if (!monitor->recipe.method)
        return pop_monitor_model(monitor, one);
    PopScreening screening;
    pop_monitor_screen(monitor, &one, 1, &screening);
    return pop_monitor_confirm(monitor, one, &screening, has_inexact_inputs);
}

bool pop_monitor_has_lanes(const PopMonitor *monitor)
{
    const PopMethod *method = monitor->recipe.method;
    return method && method->solved && method->layout.depth == 1 && !method->past;
}

const char *pop_monitor_moment(const PopMonitor *monitor, const PopCase *one,
                               const PopMonitorResult *result)
{
    PopNumberText time = pop_number_rounded(pop_ball_value(result->time), 9);
    if (!monitor->recipe.method)
        return pop_format(one->arena, "t = %s", time.text);
    if (one->setup->model->map)
        return pop_format(one->arena, "step %zu", result->step);
    return pop_format(one->arena, "step %zu (t = %s)", result->step, time.text);
}

void pop_answer_monitored(const PopProbe *probe, PopCase *one, const PopMonitor *monitor,
                          const PopMonitorResult *result, double margin)
{
    PopAnswer *answer = pop_answer_of(probe, one);
    answer->is_truncated = result->is_truncated && result->held == POP_YES;
    answer->is_final = result->is_final;
    if (result->held == POP_NO && monitor->recipe.method)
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
