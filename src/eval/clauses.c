#include "eval/clauses.h"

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
        clause.operands[0] = gap_number(builder, pop_gap_of(builder->graph, node));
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
    unsigned true_for = pop_signs_where(op);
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

unsigned pop_ball_signs(const arb_t ball)
{
    if (!arb_is_finite(ball))
        return 0;
    return (arb_contains_negative(ball) ? POP_NEGATIVE : 0U) |
           (arb_contains_zero(ball) ? POP_ZERO : 0U) |
           (arb_contains_positive(ball) ? POP_POSITIVE : 0U);
}
