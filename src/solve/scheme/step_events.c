#include "solve/scheme/step_events.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "solve/equalities.h"

typedef struct {
    PopGraph *graph;
    const PopModel *model;
    /* The time and the states that the conditions read, and the extras that remember them. */
    PopExpr *variables, *memories;
    size_t count;
} Memory;

/* An instant that may lie within the step: whether it does, and at what share of it. */
typedef struct {
    /* The equality that is true then, or NULL for the jump of a floor. */
    PopExpr equality;
    PopExpr is_within, share;
} Instant;

static PopExpr exactly(const Memory *memory, PopExpr expr)
{
    return pop_on_exact_clocks(memory->graph, memory->model, expr);
}

static PopExpr before(const Memory *memory, PopExpr expr)
{
    return pop_substituted(memory->graph, expr, memory->variables, memory->memories, memory->count);
}

static PopExpr between(const Memory *memory, PopExpr expr, PopExpr share)
{
    PopGraph *graph = memory->graph;
    PopExpr *values = POP_NEW(pop_graph_arena(graph), PopExpr, memory->count);
    for (size_t k = 0; k < memory->count; k++)
        values[k] = pop_add(
            graph, memory->memories[k],
            pop_mul(graph, share, pop_sub(graph, memory->variables[k], memory->memories[k])));
    return pop_substituted(graph, expr, memory->variables, values, memory->count);
}

static PopExpr share_at(const Memory *memory, PopExpr value, PopExpr level)
{
    PopGraph *graph = memory->graph;
    PopExpr start = before(memory, value);
    return pop_div(graph, pop_sub(graph, level, start), pop_sub(graph, value, start));
}

static Instant whole_instant(const Memory *memory, PopExpr equality, PopExpr phase)
{
    PopGraph *graph = memory->graph;
    PopExpr below = exactly(memory, pop_unary(graph, POP_FLOOR, phase));
    PopExpr above =
        pop_neg(graph, exactly(memory, pop_unary(graph, POP_FLOOR, pop_neg(graph, phase))));
    PopExpr rises = pop_binary(graph, POP_GREATER, below, before(memory, below));
    PopExpr falls = pop_binary(graph, POP_LESS, above, before(memory, above));
    return (Instant){equality, pop_or(graph, rises, falls),
                     share_at(memory, phase, pop_if(graph, rises, below, above))};
}

static Instant zero_instant(const Memory *memory, PopExpr equality)
{
    PopGraph *graph = memory->graph;
    PopExpr gap = pop_gap_of(graph, equality);
    PopExpr zero = pop_integer(graph, 0);
    PopExpr is_below = exactly(memory, pop_binary(graph, POP_LESS, gap, zero));
    PopExpr is_above = exactly(memory, pop_binary(graph, POP_GREATER, gap, zero));
    return (Instant){equality,
                     pop_or(graph, pop_and(graph, before(memory, is_below), is_above),
                            pop_and(graph, before(memory, is_above), is_below)),
                     share_at(memory, gap, zero)};
}

static bool moves_without_jumps(PopArena *arena, PopExpr value)
{
    PopWalk walk = pop_walk(arena, &value, 1);
    for (size_t at = 0; at < walk.count; at++)
        if ((walk.nodes[at]->op == POP_FLOOR || pop_op_compares(walk.nodes[at]->op)) &&
            pop_varies(walk.nodes[at]))
            return false;
    return pop_varies(value);
}

static Instant *instants_of(const Memory *memory, PopExpr condition, size_t *count)
{
    PopGraph *graph = memory->graph;
    PopArena *arena = pop_graph_arena(graph);
    PopWalk walk = pop_walk(arena, &condition, 1);
    Instant *instants = NULL;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        PopExpr phase = pop_whole_phase(node);
        if (phase && moves_without_jumps(arena, phase))
            *POP_APPEND(arena, instants, *count) = whole_instant(memory, node, phase);
        else if (node->op == POP_EQUAL && moves_without_jumps(arena, pop_gap_of(graph, node)))
            *POP_APPEND(arena, instants, *count) = zero_instant(memory, node);
        /* mod(t, T) < 1e-9 stands in for an equality. */
        else if (node->op == POP_FLOOR && moves_without_jumps(arena, node->operands[0]))
            *POP_APPEND(arena, instants, *count) = whole_instant(memory, NULL, node->operands[0]);
    }
    return instants;
}

/* The condition just before an instant: no equality that the step passes is true yet. */
static PopExpr just_before(const Memory *memory, PopExpr condition, const Instant *instants,
                           size_t count, PopExpr share)
{
    PopGraph *graph = memory->graph;
    PopArena *arena = pop_graph_arena(graph);
    PopExpr *equalities = POP_NEW(arena, PopExpr, count);
    PopExpr *standing = POP_NEW(arena, PopExpr, count);
    size_t pairs = 0;
    for (const Instant *instant = instants; instant < instants + count; instant++) {
        if (!instant->equality)
            continue;
        PopExpr is_equal = exactly(memory, instant->equality);
        equalities[pairs] = is_equal;
        standing[pairs++] =
            pop_and(graph, before(memory, is_equal),
                    pop_and(graph, is_equal, pop_unary(graph, POP_NOT, instant->is_within)));
    }
    for (size_t k = 0; k < pairs; k++)
        equalities[k] = between(memory, equalities[k], share);
    return pop_substituted(graph, between(memory, exactly(memory, condition), share), equalities,
                           standing, pairs);
}

/* NULL if the condition has no instants. */
static PopExpr passing_of(const Memory *memory, PopExpr condition)
{
    PopGraph *graph = memory->graph;
    size_t count = 0;
    const Instant *instants = instants_of(memory, condition, &count);
    PopExpr one = pop_integer(graph, 1);
    PopExpr passes = pop_integer(graph, 0);
    for (const Instant *instant = instants; instant < instants + count; instant++) {
        PopExpr then =
            pop_substituted(graph, condition, &instant->equality, &one, instant->equality != NULL);
        PopExpr earlier = instant->equality
                              ? just_before(memory, condition, instants, count, instant->share)
                              : before(memory, exactly(memory, condition));
        PopExpr turns = pop_and(graph, between(memory, exactly(memory, then), instant->share),
                                pop_unary(graph, POP_NOT, earlier));
        passes = pop_or(graph, passes, pop_and(graph, instant->is_within, turns));
    }
    /* The time stands still at the start, and between the rounds of one level. */
    PopExpr has_stepped = pop_binary(graph, POP_LESS, memory->memories[0], memory->variables[0]);
    return count > 0 ? pop_and(graph, has_stepped, passes) : NULL;
}

static Memory memory_of(PopGraph *graph, const PopModel *model, const PopExpr *conditions)
{
    PopArena *arena = pop_graph_arena(graph);
    Memory memory = {.graph = graph,
                     .model = model,
                     .variables = POP_NEW(arena, PopExpr, model->state_count + 1),
                     .memories = POP_NEW(arena, PopExpr, model->state_count + 1)};
    PopWalk walk = pop_walk(arena, conditions, model->event_count);
    memory.variables[memory.count++] = model->time;
    for (size_t i = 0; i < model->state_count; i++)
        if (pop_walk_contains(&walk, model->states[i].variable))
            memory.variables[memory.count++] = model->states[i].variable;
    for (size_t k = 0; k < memory.count; k++)
        memory.memories[k] = pop_variable(
            graph, (PopVariable){.kind = POP_EXTRA, .index = model->event_count + k}, "extra");
    return memory;
}

const PopEvents *pop_events_on_levels(PopGraph *graph, const PopModel *model, PopLayout *layout)
{
    PopArena *arena = pop_graph_arena(graph);
    PopExpr *conditions = POP_NEW(arena, PopExpr, model->event_count);
    PopExpr *passings = POP_NEW(arena, PopExpr, model->event_count);
    for (size_t e = 0; e < model->event_count; e++)
        conditions[e] = pop_with_plain_equalities(graph, model->events[e].condition, POP_BY_FLOOR);
    Memory memory = memory_of(graph, model, conditions);
    PopTriggering triggering = {
        .conditions = conditions, .passings = passings, .remembered = memory.variables};
    for (size_t e = 0; e < model->event_count; e++) {
        passings[e] = model->map ? NULL : passing_of(&memory, conditions[e]);
        triggering.remembered_count = passings[e] ? memory.count : triggering.remembered_count;
        conditions[e] = exactly(&memory, conditions[e]);
    }
    layout->extras = model->event_count + triggering.remembered_count;
    return pop_events_new(graph, model, layout, &triggering);
}
