#include "claim/proof/regular.h"

#include "expr/algebra.h"

PopRegularity pop_regularity(PopExpr node)
{
    static const PopRegularity list[POP_OP_COUNT] = {
        [POP_NUMBER] = POP_SMOOTH,      [POP_PI] = POP_SMOOTH,       [POP_VARIABLE] = POP_SMOOTH,
        [POP_NAMED] = POP_SMOOTH,       [POP_ADD] = POP_SMOOTH,      [POP_SUB] = POP_SMOOTH,
        [POP_MUL] = POP_SMOOTH,         [POP_DIV] = POP_SMOOTH,      [POP_NEG] = POP_SMOOTH,
        [POP_EXP] = POP_SMOOTH,         [POP_EXPM1] = POP_SMOOTH,    [POP_LOG] = POP_SMOOTH,
        [POP_LOG1P] = POP_SMOOTH,       [POP_SIN] = POP_SMOOTH,      [POP_COS] = POP_SMOOTH,
        [POP_TAN] = POP_SMOOTH,         [POP_ATAN] = POP_SMOOTH,     [POP_SINH] = POP_SMOOTH,
        [POP_COSH] = POP_SMOOTH,        [POP_TANH] = POP_SMOOTH,     [POP_ASINH] = POP_SMOOTH,
        [POP_ATANH] = POP_SMOOTH,       [POP_ERF] = POP_SMOOTH,      [POP_SQRT] = POP_ROOT,
        [POP_ASIN] = POP_ROOT,          [POP_ACOS] = POP_ROOT,       [POP_ACOSH] = POP_ROOT,
        [POP_ABS] = POP_KINK,           [POP_MIN] = POP_KINK,        [POP_MAX] = POP_KINK,
        [POP_LESS] = POP_JUMP,          [POP_LESS_EQUAL] = POP_JUMP, [POP_GREATER] = POP_JUMP,
        [POP_GREATER_EQUAL] = POP_JUMP, [POP_EQUAL] = POP_JUMP,      [POP_NOT_EQUAL] = POP_JUMP,
        [POP_FLOOR] = POP_STAIRS,       [POP_AND] = POP_CHOICE,      [POP_OR] = POP_CHOICE,
        [POP_NOT] = POP_CHOICE,         [POP_IF] = POP_CHOICE};
    if (node->op == POP_POW)
        return pop_is_function(node) ? POP_ROOT : POP_SMOOTH;
    return list[node->op];
}

bool pop_jumps_with_states(const PopWalk *walk)
{
    for (size_t at = 0; at < walk->count; at++) {
        PopRegularity regularity = pop_regularity(walk->nodes[at]);
        if ((regularity == POP_JUMP || regularity == POP_STAIRS) &&
            pop_uses(walk->nodes[at], POP_STATE))
            return true;
    }
    return false;
}

PopExpr pop_edge_of(PopGraph *graph, PopExpr node)
{
    PopExpr argument = node->operands[0];
    if (pop_op_switches(node->op))
        return pop_gap_of(graph, node);
    if (node->op == POP_SQRT || node->op == POP_POW)
        return argument;
    PopExpr room = pop_sub(graph, pop_integer(graph, 1), pop_mul(graph, argument, argument));
    return node->op == POP_ACOSH ? pop_neg(graph, room) : room;
}

static bool shows_silently(const PopHypotheses *known, PopExpr value, unsigned signs)
{
    size_t lines = known->prover->line_count;
    bool is_shown = pop_prove_signs(known, NULL, value, signs);
    known->prover->line_count = lines;
    return is_shown;
}

bool pop_is_gentle_power(const PopHypotheses *known, PopExpr node)
{
    PopGraph *graph = known->prover->graph;
    return node->op == POP_POW && !pop_varies(node->operands[1]) &&
           shows_silently(known, pop_sub(graph, node->operands[1], pop_integer(graph, 1)),
                          POP_NOT_NEGATIVE);
}

typedef struct {
    const PopHypotheses *known;
    /* A comparison is free only where its two sides meet. */
    bool is_tight;
    bool has_unlisted;
    /* By the ids of two nodes: the free variable that stands for them. */
    PopMap variables;
} Loosening;

static PopExpr variable_for(Loosening *job, PopExpr first, PopExpr second)
{
    PopProver *prover = job->known->prover;
    const uint32_t key[] = {first->id, second->id};
    PopExpr *variable = pop_map_get(&job->variables, key, sizeof key);
    if (!variable) {
        variable =
            POP_COPY(prover->arena, PopExpr, (PopExpr[]){pop_fresh_variable(prover, "w")}, 1);
        pop_map_put(&job->variables, key, sizeof key, variable);
    }
    return *variable;
}

/* Any number from -1 to 1. */
static PopExpr any_wave(Loosening *job, PopExpr node)
{
    return pop_unary(job->known->prover->graph, POP_SIN, variable_for(job, node, node));
}

/* Any number from 0 to 1. */
static PopExpr any_share(Loosening *job, PopExpr node)
{
    PopGraph *graph = job->known->prover->graph;
    return pop_div(graph, pop_add(graph, pop_integer(graph, 1), any_wave(job, node)),
                   pop_integer(graph, 2));
}

/* Comparisons of the same two sides share a variable, so that t < 1 and t >= 1 stay opposites. */
static PopExpr loose_comparison(Loosening *job, PopExpr node, const PopExpr x[3])
{
    PopGraph *graph = job->known->prover->graph;
    bool is_reversed = x[0]->id > x[1]->id;
    PopExpr side = variable_for(job, x[is_reversed], x[!is_reversed]);
    side = is_reversed ? pop_neg(graph, side) : side;
    PopExpr gap = pop_binary(graph, POP_SUB, x[0], x[1]);
    if (job->is_tight)
        side = pop_if(graph, pop_has_signs(graph, gap, POP_ZERO), side, gap);
    return pop_binary(graph, node->op, side, pop_integer(graph, 0));
}

static PopExpr loose_floor(Loosening *job, PopExpr node, PopExpr argument)
{
    PopGraph *graph = job->known->prover->graph;
    PopExpr value = pop_sub(graph, argument, any_share(job, node));
    return !pop_uses(node, POP_STATE) && shows_silently(job->known, argument, POP_NOT_NEGATIVE)
               ? pop_binary(graph, POP_MAX, value, pop_integer(graph, 0))
               : value;
}

static PopExpr loosen_jump(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)graph;
    Loosening *job = context;
    PopRegularity regularity = pop_varies(node) ? pop_regularity(node) : POP_SMOOTH;
    job->has_unlisted |= regularity == POP_UNLISTED;
    return regularity == POP_JUMP     ? loose_comparison(job, node, x)
           : regularity == POP_STAIRS ? loose_floor(job, node, x[0])
                                      : NULL;
}

/* Along any sequence that converges, some subsequence keeps each comparison on one side. The values
 * on it then converge to one that the loosened expression takes at the limit. */
bool pop_prove_with_limits(const PopHypotheses *known, const PopAssumption *assumptions,
                           PopExpr value, unsigned signs)
{
    PopProver *prover = known->prover;
    size_t lines = prover->line_count;
    bool is_shown = pop_prove_signs(known, assumptions, value, signs);
    for (int is_tight = 0; is_shown; is_tight++) {
        Loosening job = {
            .known = known, .is_tight = is_tight, .variables = {.arena = prover->arena}};
        PopExpr loose = value;
        pop_rewrite(prover->graph, &loose, 1, loosen_jump, &job);
        if (!job.has_unlisted &&
            (loose == value || pop_prove_signs(known, assumptions, loose, signs)))
            break;
        is_shown = !job.has_unlisted && !is_tight;
    }
    prover->line_count = lines;
    return is_shown;
}

static PopExpr loosen_stairs(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)graph;
    return node->op == POP_FLOOR && pop_varies(node) && !pop_uses(node, POP_STATE)
               ? loose_floor(context, node, x[0])
               : NULL;
}

void pop_free_stairs(const PopHypotheses *known, PopExpr *values, size_t count)
{
    Loosening job = {.known = known, .variables = {.arena = known->prover->arena}};
    pop_rewrite(known->prover->graph, values, count, loosen_stairs, &job);
}

static PopExpr loosen_forcing(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    Loosening *job = context;
    if (node->op == POP_MUL && pop_uses(node, POP_TIME) && (pop_is_zero(x[0]) || pop_is_zero(x[1])))
        return pop_integer(graph, 0);
    if (pop_uses(node, POP_STATE) || pop_arity(node) == 0)
        return NULL;
    if (!pop_uses(x[0], POP_TIME))
        return loosen_jump(graph, node, x, job);
    switch (node->op) {
    case POP_SIN:
    case POP_COS: return pop_unary(graph, node->op, variable_for(job, x[0], x[0]));
    case POP_TANH:
    case POP_ERF: return any_wave(job, node);
    case POP_ATAN: return pop_mul(graph, pop_integer(graph, 2), any_wave(job, node));
    case POP_EXP:
        return shows_silently(job->known, x[0], POP_NOT_POSITIVE) ? any_share(job, node) : NULL;
    default: return loosen_jump(graph, node, x, job);
    }
}

PopExpr pop_with_free_forcing(const PopHypotheses *known, PopExpr value)
{
    Loosening job = {.known = known, .variables = {.arena = known->prover->arena}};
    pop_rewrite(known->prover->graph, &value, 1, loosen_forcing, &job);
    return job.has_unlisted || pop_uses(value, POP_TIME) ? NULL : value;
}
