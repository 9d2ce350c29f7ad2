#include "study/delay.h"

#include "eval/arb_headers.h"
#include "expr/algebra.h"
#include "expr/factor.h"
#include "expr/walk.h"

enum { NODE_BITS = 300 };

static void add_once(PopArena *arena, PopExpr **items, size_t *count, PopExpr item)
{
    for (size_t k = 0; k < *count; k++)
        if ((*items)[k] == item)
            return;
    *POP_APPEND(arena, *items, *count) = item;
}

PopExpr *pop_times_looked_at(PopGraph *graph, const PopModel *model, const PopExpr *roots,
                             size_t root_count, size_t *count)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t past_count = 0;
    const PopExpr *pasts = pop_pasts_of(arena, roots, root_count, &past_count);
    PopExpr *times = NULL;
    *count = 0;
    for (size_t k = 0; k < past_count; k++) {
        PopTrack track = pop_track_of(pasts[k]);
        if (!pop_track_is_integral(track)) {
            add_once(arena, &times, count, pasts[k]->operands[1]);
            continue;
        }
        const PopIntegral *integral = &model->delay->integrals[track.index];
        size_t inner_count = 0;
        const PopExpr *inner = pop_pasts_of(arena, &integral->body, 1, &inner_count);
        for (size_t at = 0; at < 2 * inner_count; at++)
            add_once(arena, &times, count,
                     pop_substituted(graph, inner[at / 2]->operands[1], &integral->variable,
                                     at % 2 == 0 ? &integral->lower : &integral->upper, 1));
    }
    return times;
}

bool pop_lags_by_constant(PopGraph *graph, const PopModel *model, PopExpr time)
{
    if (pop_uses(time, POP_STATE))
        return false;
    for (size_t e = 0; e < model->event_count; e++)
        for (size_t k = 0; k < model->events[e].count; k++)
            if (pop_contains(time, model->events[e].targets[k]))
                return false;
    PopExpr delay = pop_factored(graph, pop_sub(graph, model->time, time));
    return delay && !pop_varies(delay);
}

typedef struct {
    const PopModel *model;
    size_t nodes;
} Rule;

static PopExpr midpoint_of(PopGraph *graph, const arb_t ball)
{
    fmpq_t exact;
    fmpq_init(exact);
    arf_get_fmpq(exact, arb_midref(ball));
    PopExpr number = pop_rational(graph, exact);
    fmpq_clear(exact);
    return number;
}

static PopExpr expand(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const Rule *rule = context;
    if (node->op != POP_PAST || !pop_track_is_integral(pop_track_of(node)))
        return NULL;
    const PopIntegral *integral = &rule->model->delay->integrals[pop_track_of(node).index];
    PopExpr two = pop_integer(graph, 2);
    PopExpr half = pop_div(graph, pop_sub(graph, integral->upper, integral->lower), two);
    PopExpr middle = pop_div(graph, pop_add(graph, integral->upper, integral->lower), two);
    PopExpr sum = pop_integer(graph, 0);
    arb_ptr pair = _arb_vec_init(2);
    for (size_t k = 0; k < rule->nodes; k++) {
        arb_hypgeom_legendre_p_ui_root(pair, pair + 1, rule->nodes, k, NODE_BITS);
        PopExpr place = pop_add(graph, middle, pop_mul(graph, midpoint_of(graph, pair), half));
        sum = pop_add(
            graph, sum,
            pop_mul(graph, midpoint_of(graph, pair + 1),
                    pop_substituted(graph, integral->body, &integral->variable, &place, 1)));
    }
    _arb_vec_clear(pair, 2);
    return pop_substituted(graph, pop_mul(graph, half, sum), &rule->model->time, &x[1], 1);
}

void pop_expand_integrals(PopGraph *graph, const PopModel *model, PopExpr *roots, size_t count,
                          size_t nodes)
{
    pop_rewrite(graph, roots, count, expand, &(Rule){model, nodes});
}

static PopExpr hold(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)x;
    const Rule *rule = context;
    if (node->op != POP_PAST)
        return NULL;
    PopTrack track = pop_track_of(node);
    return track.order > 0 ? pop_integer(graph, 0) : rule->model->states[track.index].variable;
}

void pop_hold_steady(PopGraph *graph, const PopModel *model, PopExpr *roots, size_t count,
                     size_t nodes)
{
    if (!model->delay)
        return;
    pop_expand_integrals(graph, model, roots, count, nodes);
    pop_rewrite(graph, roots, count, hold, &(Rule){model, nodes});
}
