#include "claim/condition.h"

#include "expr/algebra.h"
#include "expr/walk.h"

static PopExpr margin_rule(PopGraph *graph, PopExpr node, const PopExpr x[3], void *given)
{
    const PopExpr *margin = pop_map_get(given, &node->id, sizeof node->id);
    if (margin)
        return *margin;
    const PopExpr *sides = node->operands;
    switch (node->op) {
    case POP_LESS:
    case POP_LESS_EQUAL: return pop_sub(graph, sides[1], sides[0]);
    case POP_GREATER:
    case POP_GREATER_EQUAL: return pop_sub(graph, sides[0], sides[1]);
    case POP_NOT_EQUAL: return pop_unary(graph, POP_ABS, pop_sub(graph, sides[0], sides[1]));
    case POP_AND: return pop_binary(graph, POP_MIN, x[0], x[1]);
    case POP_OR: return pop_binary(graph, POP_MAX, x[0], x[1]);
    case POP_NOT: return pop_neg(graph, x[0]);
    case POP_NAMED: return x[0];
    case POP_IF: return pop_if(graph, sides[0], x[1], x[2]);
    default: break;
    }
    PopExpr infinity = pop_unary(graph, POP_INFINITY, NULL);
    return pop_if(graph, node, infinity, pop_neg(graph, infinity));
}

PopExpr pop_margin_of(PopGraph *graph, PopExpr condition, const PopExpr *truths,
                      const PopExpr *margins, size_t count)
{
    PopMap given = pop_pair_up(pop_graph_arena(graph), truths, margins, count);
    pop_rewrite(graph, &condition, 1, margin_rule, &given);
    return condition;
}

static PopExpr relative_margin_rule(PopGraph *graph, PopExpr node, const PopExpr x[3], void *given)
{
    PopExpr margin = margin_rule(graph, node, x, given);
    if (!pop_op_compares(node->op) || node->op == POP_EQUAL)
        return margin;
    return pop_binary(graph, POP_RATIO, margin,
                      pop_add(graph, pop_magnitude_of(graph, node->operands[0]),
                              pop_magnitude_of(graph, node->operands[1])));
}

PopExpr pop_relative_margin_of(PopGraph *graph, PopExpr condition, const PopExpr *truths,
                               const PopExpr *margins, size_t count)
{
    PopMap given = pop_pair_up(pop_graph_arena(graph), truths, margins, count);
    pop_rewrite(graph, &condition, 1, relative_margin_rule, &given);
    return condition;
}

static PopExpr magnitude_rule(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)context;
    switch (node->op) {
    case POP_INFINITY: return pop_integer(graph, 0);
    case POP_NAMED:
    case POP_NEG:
    case POP_ABS: return x[0];
    case POP_ADD:
    case POP_SUB: return pop_add(graph, x[0], x[1]);
    case POP_MUL: return pop_mul(graph, x[0], x[1]);
    case POP_TOTAL: return pop_unary(graph, POP_TOTAL, x[0]);
    case POP_DIV: return pop_div(graph, x[0], pop_unary(graph, POP_ABS, node->operands[1]));
    /* A logarithm near 0 has the round-off of its argument near 1. */
    case POP_LOG: return pop_add(graph, pop_unary(graph, POP_ABS, node), pop_integer(graph, 1));
    default: return pop_unary(graph, POP_ABS, node);
    }
}

PopExpr pop_magnitude_of(PopGraph *graph, PopExpr expr)
{
    pop_rewrite(graph, &expr, 1, magnitude_rule, NULL);
    return expr;
}

/* A balanced tree, so that its depth does not grow with the number of states. */
PopExpr pop_none_negative(PopGraph *graph, const PopState *states, size_t count)
{
    if (count == 1)
        return pop_binary(graph, POP_GREATER_EQUAL, states->variable, pop_integer(graph, 0));
    return pop_binary(graph, POP_AND, pop_none_negative(graph, states, count / 2),
                      pop_none_negative(graph, states + count / 2, count - count / 2));
}
