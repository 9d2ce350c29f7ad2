#include "solve/scheme/linearity.h"

#include "expr/algebra.h"
#include "expr/walk.h"

static PopDegree higher(PopDegree a, PopDegree b)
{
    return a > b ? a : b;
}

static PopDegree combine(PopOp op, const PopDegree x[3])
{
    PopDegree highest = higher(x[0], higher(x[1], x[2]));
    switch (op) {
    case POP_NAMED:
    case POP_ADD:
    case POP_SUB:
    case POP_NEG: return highest;
    case POP_MUL: return x[0] == POP_CONSTANT || x[1] == POP_CONSTANT ? highest : POP_NONLINEAR;
    case POP_DIV: return x[1] == POP_CONSTANT ? highest : POP_NONLINEAR;
    case POP_IF: return x[0] == POP_CONSTANT ? highest : POP_NONLINEAR;
    default: return highest == POP_CONSTANT ? POP_CONSTANT : POP_NONLINEAR;
    }
}

PopDegree pop_degree_in(const PopExpr *roots, size_t count, const PopExpr *unknowns,
                        size_t unknown_count)
{
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, roots, count);
    PopDegree *degrees = POP_NEW(scratch, PopDegree, walk.count);
    for (size_t i = 0; i < unknown_count; i++)
        if (pop_walk_contains(&walk, unknowns[i]))
            degrees[pop_walk_position(&walk, unknowns[i])] = POP_LINEAR;
    PopDegree highest = POP_CONSTANT;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        PopDegree operands[3] = {POP_CONSTANT, POP_CONSTANT, POP_CONSTANT};
        for (size_t i = 0; i < pop_arity(node); i++)
            operands[i] = degrees[pop_walk_position(&walk, node->operands[i])];
        degrees[at] = higher(degrees[at], combine(node->op, operands));
        highest = higher(highest, degrees[at]);
    }
    pop_arena_free(scratch);
    return highest;
}

static PopExpr drop(PopGraph *graph, PopExpr node, const PopExpr x[3], void *unknowns)
{
    if (pop_map_get(unknowns, &node->id, sizeof node->id))
        return pop_integer(graph, 0);
    if (pop_arity(node) != 2 || (x[0] == node->operands[0] && x[1] == node->operands[1]))
        return NULL;
    return pop_simplified(graph, node->op, x);
}

void pop_drop_unknowns(PopGraph *graph, PopExpr *roots, size_t count, const PopExpr *unknowns,
                       size_t unknown_count)
{
    PopMap dropped = pop_pair_up(pop_graph_arena(graph), unknowns, unknowns, unknown_count);
    pop_rewrite(graph, roots, count, drop, &dropped);
}

PopExpr pop_cleared(PopGraph *graph, PopExpr left, PopExpr right)
{
    if (left->op == POP_DIV && !pop_varies(left->operands[1]))
        return pop_sub(graph, left->operands[0], pop_mul(graph, left->operands[1], right));
    return pop_binary(graph, POP_SUB, left, right);
}
