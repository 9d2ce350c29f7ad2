#include "solve/reference/flow.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "solve/equalities.h"

#include <string.h>

typedef struct {
    PopExpr gap, mode;
    bool is_floor, is_landmark, is_lag, follows_states, sets_off_event, asks_equality,
        waits_for_zero;
} Draft;

typedef struct {
    Draft *drafts;
    size_t count;
    /* Extras below this one belong to the events. */
    size_t first_extra;
    bool in_event;
} Freezer;

/* A guard that reads the mode of a guard on the states follows the states too. */
static bool follows_states(const Freezer *freezer, PopExpr gap)
{
    for (size_t k = 0; pop_uses(gap, POP_EXTRA) && k < freezer->count; k++)
        if (freezer->drafts[k].follows_states && pop_contains(gap, freezer->drafts[k].mode))
            return true;
    return pop_uses(gap, POP_STATE);
}

static PopExpr mode_of(PopGraph *graph, Freezer *freezer, Draft draft)
{
    for (size_t k = 0; k < freezer->count; k++) {
        Draft *known = &freezer->drafts[k];
        if (known->gap == draft.gap && known->is_floor == draft.is_floor) {
            known->sets_off_event |= freezer->in_event;
            known->asks_equality |= draft.asks_equality;
            known->waits_for_zero |= draft.waits_for_zero;
            return known->mode;
        }
    }
    PopVariable variable = {.kind = POP_EXTRA, .index = freezer->first_extra + freezer->count};
    draft.mode = pop_variable(graph, variable, "extra");
    draft.follows_states = follows_states(freezer, draft.gap);
    draft.sets_off_event = freezer->in_event;
    *POP_APPEND(pop_graph_arena(graph), freezer->drafts, freezer->count) = draft;
    return draft.mode;
}

static bool is_guarded(const Freezer *freezer, PopExpr gap)
{
    for (size_t k = 0; k < freezer->count; k++)
        if (freezer->drafts[k].gap == gap && !freezer->drafts[k].is_floor)
            return true;
    return false;
}

static PopExpr freeze_past(PopGraph *graph, Freezer *freezer, PopExpr node, PopExpr time)
{
    PopTrack track = pop_track_of(node);
    if (track.role != POP_OF_STATE)
        return NULL;
    PopExpr segment = pop_past(graph, (PopTrack){.role = POP_OF_SEGMENT}, "segment", time, time);
    track.access = POP_IN_SEGMENT;
    return pop_past(
        graph, track, node->operands[0]->name, time,
        mode_of(graph, freezer, (Draft){.gap = segment, .is_floor = true, .is_lag = true}));
}

/* The ends of an integral meet breaking points too, though no rate reads their modes. */
static void monitor_ends(PopGraph *graph, const PopModel *model, Freezer *freezer, PopRule *rule)
{
    size_t count = 0;
    PopExpr *times = pop_times_looked_at(graph, model, model->rates, model->state_count, &count);
    for (size_t k = 0; k < count; k++)
        times[k] = pop_past(graph, (PopTrack){0}, pop_state_name(model, 0), times[k], model->time);
    pop_rewrite(graph, times, count, rule, freezer);
}

static PopExpr freeze(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    PopOp op = node->op;
    if (op == POP_PAST)
        return freeze_past(graph, context, node, x[1]);
    if (!pop_op_compares(op) && (op < POP_ABS || op > POP_FLOOR))
        return NULL;
    PopExpr gap = x[1] ? pop_sub(graph, pop_unnamed(x[0]), pop_unnamed(x[1])) : pop_unnamed(x[0]);
    if (!pop_moves(gap))
        return NULL;
    bool is_equality = op == POP_EQUAL || op == POP_NOT_EQUAL;
    bool in_event = ((Freezer *)context)->in_event;
    /* u > T and T < u are one threshold, which a slide must know. */
    PopExpr reverse = x[1] ? pop_sub(graph, pop_unnamed(x[1]), pop_unnamed(x[0])) : NULL;
    bool is_reversed = reverse && is_guarded(context, reverse);
    PopExpr mode = mode_of(graph, context,
                           (Draft){.gap = is_reversed ? reverse : gap,
                                   .is_floor = op == POP_FLOOR,
                                   .asks_equality = is_equality && !in_event,
                                   .waits_for_zero = is_equality && in_event});
    mode = is_reversed ? pop_neg(graph, mode) : mode;
    PopExpr zero = pop_integer(graph, 0);
    PopExpr below = pop_binary(graph, POP_LESS, mode, zero);
    switch (op) {
    case POP_FLOOR: return mode;
    case POP_ABS: return pop_if(graph, below, pop_neg(graph, x[0]), x[0]);
    case POP_MIN: return pop_if(graph, below, x[0], x[1]);
    case POP_MAX: return pop_if(graph, below, x[1], x[0]);
    default: return pop_binary(graph, op, mode, zero);
    }
}

void pop_along_solutions(PopGraph *graph, const PopModel *model, const PopExpr *rates,
                         PopExpr *roots, size_t count)
{
    size_t n = model->state_count;
    PopExpr *variables = POP_NEW(pop_graph_arena(graph), PopExpr, n + 1);
    PopExpr *speeds = POP_NEW(pop_graph_arena(graph), PopExpr, n + 1);
    for (size_t i = 0; i <= n; i++) {
        variables[i] = i < n ? model->states[i].variable : model->time;
        speeds[i] = i < n ? rates[i] : pop_integer(graph, 1);
    }
    pop_differentiate_along(graph, roots, count, variables, speeds, n + 1);
}

PopExpr *pop_landmarks(PopGraph *graph, const PopExpr *roots, size_t root_count, size_t *count)
{
    PopArena *arena = pop_graph_arena(graph);
    PopWalk walk = pop_walk(arena, roots, root_count);
    PopExpr *landmarks = NULL;
    *count = 0;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (node->op >= POP_ABS && node->op <= POP_MAX && pop_moves(node))
            *POP_APPEND(arena, landmarks, *count) = pop_gap_of(graph, node);
        if (!pop_uses(node, POP_TIME) || pop_uses(node, POP_STATE))
            continue;
        if (node->op == POP_ADD || node->op == POP_SUB || node->op == POP_LOG)
            *POP_APPEND(arena, landmarks, *count) = node;
        for (PopOp op = POP_SIN; (node->op == POP_SIN || node->op == POP_COS) && op <= POP_COS;
             op++)
            *POP_APPEND(arena, landmarks, *count) = pop_unary(graph, op, node->operands[0]);
    }
    return landmarks;
}

/* The constant that a guard compares a state with, or NULL. */
static PopExpr threshold_of(PopGraph *graph, const Draft *draft, size_t *state)
{
    PopExpr gap = draft->gap->op == POP_NEG ? draft->gap->operands[0] : draft->gap;
    PopExpr sides[] = {gap, pop_integer(graph, 0)};
    if (gap->op == POP_SUB) {
        sides[0] = gap->operands[0];
        sides[1] = gap->operands[1];
    }
    for (size_t i = 0; i < 2 && !draft->is_floor; i++) {
        if (sides[i]->op == POP_VARIABLE && pop_uses(sides[i], POP_STATE) &&
            !pop_varies(sides[1 - i])) {
            *state = sides[i]->variable.index;
            return sides[1 - i];
        }
    }
    return NULL;
}

static PopGuards guards_of(PopGraph *graph, const PopFlow *flow, const Freezer *freezer,
                           const PopExpr *rates, bool on_states)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t count = 0;
    for (size_t k = 0; k < freezer->count; k++)
        count += freezer->drafts[k].follows_states == on_states;
    PopGuards guards = {POP_NEW(arena, PopGuard, count), POP_NEW(arena, bool, count), 0, NULL};
    PopExpr *outputs = POP_NEW(arena, PopExpr, 3 * count);
    for (size_t k = 0; k < freezer->count; k++) {
        const Draft *draft = &freezer->drafts[k];
        if (draft->follows_states != on_states)
            continue;
        size_t at = guards.count++;
        guards.guards[at] = (PopGuard){.mode_slot = pop_slot(&flow->layout, draft->mode->variable),
                                       .is_landmark = draft->is_landmark,
                                       .sets_off_event = draft->sets_off_event,
                                       .asks_equality = draft->asks_equality,
                                       .waits_for_zero = draft->waits_for_zero,
                                       .is_lag = draft->is_lag,
                                       .state = SIZE_MAX,
                                       .gap = draft->gap};
        guards.is_floor[at] = draft->is_floor;
        PopExpr threshold = threshold_of(graph, draft, &guards.guards[at].state);
        outputs[at] = outputs[count + at] = draft->gap;
        outputs[2 * count + at] = threshold ? threshold : draft->gap;
    }
    pop_along_solutions(graph, flow->model, rates, outputs + count, count);
    guards.program = pop_program_new(arena, &flow->layout, outputs, 3 * count);
    return guards;
}

static bool has_features(PopGraph *graph, PopExpr gap)
{
    return pop_features_of(graph, &gap, 1, 0).count > 0;
}

/* The arguments of a monitored gap's features are frozen too, since they must be smooth on a step.
 */
static PopExpr *freeze_monitored(PopGraph *graph, Freezer *freezer, const PopExpr *gaps,
                                 size_t count)
{
    PopArena *arena = pop_graph_arena(graph);
    PopFeatures features = pop_features_of(graph, gaps, count, 0);
    PopExpr *arguments = POP_COPY(arena, PopExpr, features.arguments, features.count);
    pop_rewrite(graph, arguments, features.count, freeze, freezer);
    PopExpr *frozen = POP_COPY(arena, PopExpr, gaps, count);
    pop_substitute(graph, frozen, count, features.arguments, arguments, features.count);
    return frozen;
}

/* The roots, and what their delays read before time 0. */
static PopExpr *with_histories(PopGraph *graph, const PopModel *model, const PopExpr *roots,
                               size_t *count)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t past_count = 0;
    const PopExpr *pasts = pop_pasts_of(arena, roots, *count, &past_count);
    PopExpr *all = POP_NEW(arena, PopExpr, *count + past_count);
    memcpy(all, roots, *count * sizeof(PopExpr));
    for (size_t k = 0; k < past_count; k++) {
        PopTrack track = pop_track_of(pasts[k]);
        PopExpr time = pop_binary(graph, POP_MIN, pasts[k]->operands[1], pop_integer(graph, 0));
        if (track.role == POP_OF_STATE)
            all[(*count)++] =
                pop_substituted(graph, model->states[track.index].history, &model->time, &time, 1);
    }
    return all;
}

static void plan_features(PopGraph *graph, PopFlow *flow, const PopExpr *rates,
                          const PopExpr *monitored, size_t monitored_count)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t count = flow->layout.states;
    PopExpr *roots = POP_NEW(arena, PopExpr, count + flow->triggers.count + monitored_count);
    memcpy(roots, rates, count * sizeof(PopExpr));
    for (size_t k = 0; k < flow->triggers.count; k++)
        if (!flow->triggers.guards[k].is_lag && has_features(graph, flow->triggers.guards[k].gap))
            roots[count++] = flow->triggers.guards[k].gap;
    for (size_t k = 0; k < monitored_count; k++)
        roots[count++] = monitored[k];
    flow->featured = pop_program_new(arena, &flow->layout, roots, count);
    roots = with_histories(graph, flow->model, roots, &count);
    flow->features = pop_features_of(graph, roots, count, 0);
    flow->feature_program =
        pop_program_new(arena, &flow->layout, flow->features.arguments, flow->features.count);
}

static PopExpr trigger_of(PopGraph *graph, const PopModel *model, const PopEvent *event)
{
    return pop_with_plain_equalities(graph, pop_with_clocks_in_time(graph, model, event->condition),
                                     POP_BY_FLOOR);
}

static const PopFlow *flow_of(PopGraph *graph, const PopModel *model, const PopPastPlan *past,
                              const PopExpr *gaps, size_t gap_count)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    Freezer freezer = {.first_extra = model->event_count};
    PopExpr *rates = POP_NEW(arena, PopExpr, n + model->event_count);
    for (size_t i = 0; i < n + model->event_count; i++)
        rates[i] = i < n ? model->rates[i] : trigger_of(graph, model, &model->events[i - n]);
    pop_rewrite(graph, rates, n, freeze, &freezer);
    monitor_ends(graph, model, &freezer, freeze);
    freezer.in_event = true;
    pop_rewrite(graph, rates + n, model->event_count, freeze, &freezer);
    freezer.in_event = false;
    gaps = freeze_monitored(graph, &freezer, gaps, gap_count);

    size_t monitored_count = n + freezer.count;
    PopExpr *monitored = POP_NEW(arena, PopExpr, monitored_count);
    for (size_t i = 0; i < monitored_count; i++)
        monitored[i] = i < n ? rates[i] : freezer.drafts[i - n].gap;
    size_t landmark_count = 0;
    const PopExpr *landmarks = pop_landmarks(graph, monitored, monitored_count, &landmark_count);
    for (size_t k = 0; k < landmark_count; k++)
        mode_of(graph, &freezer, (Draft){.gap = landmarks[k], .is_landmark = true});

    PopFlow *flow = POP_NEW(arena, PopFlow, 1);
    flow->model = model;
    flow->past = past;
    flow->layout = pop_model_layout(model);
    flow->layout.extras = freezer.first_extra + freezer.count;
    flow->rates = pop_program_new(arena, &flow->layout, rates, n);
    flow->jacobian = pop_jacobian(graph, rates, n, pop_model_states(model, graph, 0), n);
    flow->jacobian_program =
        pop_program_new(arena, &flow->layout, flow->jacobian.entries, flow->jacobian.count);
    flow->clock = guards_of(graph, flow, &freezer, rates, false);
    flow->triggers = guards_of(graph, flow, &freezer, rates, true);
    plan_features(graph, flow, rates, gaps, gap_count);
    if (pop_has_event_options(model))
        flow->queue = pop_event_queue_plan(graph, model, &flow->layout, rates + n);
    else
        flow->events =
            pop_events_new(graph, model, &flow->layout, &(PopTriggering){.conditions = rates + n});
    return flow;
}

const PopFlow *pop_flow_new(PopGraph *graph, const PopModel *model, const PopPastPlan *past)
{
    return flow_of(graph, model, past, NULL, 0);
}

const PopFlow *pop_flow_monitoring(PopGraph *graph, const PopFlow *flow, const PopExpr *gaps,
                                   size_t count)
{
    PopExpr *featured = NULL;
    size_t featured_count = 0;
    for (size_t k = 0; k < count; k++)
        if (has_features(graph, gaps[k]))
            *POP_APPEND(pop_graph_arena(graph), featured, featured_count) = gaps[k];
    return featured_count > 0 ? flow_of(graph, flow->model, flow->past, featured, featured_count)
                              : flow;
}
