#include "harness/condition.h"

#include "expr/algebra.h"
#include "expr/walk.h"

typedef struct {
    PopGraph *graph;
    PopCondition condition;
    PopMap clauses;
} Builder;

static size_t gap_number(Builder *builder, PopExpr gap)
{
    PopCondition *condition = &builder->condition;
    size_t number = 0;
    while (number < condition->gap_count && condition->gaps[number] != gap)
        number++;
    if (number == condition->gap_count)
        *POP_APPEND(builder->clauses.arena, condition->gaps, condition->gap_count) = gap;
    return number;
}

static size_t clause_of(Builder *builder, PopExpr node)
{
    node = pop_unnamed(node);
    const size_t *known = pop_map_get(&builder->clauses, &node->id, sizeof node->id);
    if (known)
        return *known;
    PopClause clause = {.op = node->op};
    if (pop_op_compares(node->op)) {
        PopExpr right = node->operands[1];
        clause.operands[0] =
            gap_number(builder, pop_is_zero(right) ? node->operands[0]
                                                   : pop_binary(builder->graph, POP_SUB,
                                                                node->operands[0], right));
    } else if (node->op >= POP_AND && node->op <= POP_IF) {
        for (size_t i = 0; i < pop_arity(node); i++)
            clause.operands[i] = clause_of(builder, node->operands[i]);
    } else {
        clause = (PopClause){POP_NOT_EQUAL, {gap_number(builder, node)}};
    }
    PopCondition *condition = &builder->condition;
    pop_map_put(&builder->clauses, &node->id, sizeof node->id,
                POP_COPY(builder->clauses.arena, size_t, &condition->clause_count, 1));
    *POP_APPEND(builder->clauses.arena, condition->clauses, condition->clause_count) = clause;
    return condition->clause_count - 1;
}

PopCondition pop_condition(PopGraph *graph, PopExpr condition)
{
    Builder builder = {.graph = graph, .clauses = {.arena = pop_graph_arena(graph)}};
    clause_of(&builder, condition);
    return builder.condition;
}

static PopTruth comparison_truth(PopOp op, unsigned signs)
{
    unsigned true_for = 0;
    for (unsigned bit = 0; bit < 3; bit++)
        true_for |= pop_op_apply(op, bit, 1, 0) == 1 ? 1U << bit : 0;
    if (signs == 0 || ((signs & true_for) != 0 && (signs & ~true_for) != 0))
        return POP_UNSURE;
    return pop_truth((signs & true_for) != 0);
}

PopTruth pop_condition_truth(const PopCondition *condition, const unsigned *signs, PopTruth *truths)
{
    for (size_t k = 0; k < condition->clause_count; k++) {
        const PopClause *clause = &condition->clauses[k];
        const size_t *x = clause->operands;
        switch (clause->op) {
        case POP_AND: truths[k] = pop_truth_and(truths[x[0]], truths[x[1]]); break;
        case POP_OR: truths[k] = pop_truth_or(truths[x[0]], truths[x[1]]); break;
        case POP_NOT: truths[k] = pop_truth_not(truths[x[0]]); break;
        case POP_IF:
            truths[k] = truths[x[0]] != POP_UNSURE     ? truths[x[truths[x[0]] == POP_YES ? 1 : 2]]
                        : truths[x[1]] == truths[x[2]] ? truths[x[1]]
                                                       : POP_UNSURE;
            break;
        default: truths[k] = comparison_truth(clause->op, signs[x[0]]);
        }
    }
    return truths[condition->clause_count - 1];
}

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
