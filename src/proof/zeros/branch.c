/* A branch of the search for zeros, and the branches that are made from it. */
#include "proof/zeros/zeros.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/sign/assume.h"

static PopProver *prover_of(const PopBranch *branch)
{
    return branch->known->prover;
}

static void rewrite(PopBranch *branch, PopRule *rule, void *context)
{
    PopProver *prover = prover_of(branch);
    size_t size = branch->zeros->size;
    size_t count = size + branch->equation_count + branch->condition_count;
    PopExpr *roots = POP_NEW(prover->arena, PopExpr, count);
    PopExpr *gaps = roots + size + branch->equation_count;
    for (size_t k = 0; k < size + branch->equation_count; k++)
        roots[k] = k < size ? branch->values[k] : branch->equations[k - size];
    for (size_t k = 0; k < branch->condition_count; k++)
        gaps[k] = branch->conditions[k].gap;
    size_t before = pop_graph_size(prover->graph);
    pop_rewrite(prover->graph, roots, count, rule, context);
    (void)pop_ring_spend(prover->ring, 10 * (count + pop_graph_size(prover->graph) - before));
    branch->values = roots;
    branch->equations = roots + size;
    branch->conditions =
        POP_COPY(prover->arena, PopSignCondition, branch->conditions, branch->condition_count);
    for (size_t k = 0; k < branch->condition_count; k++)
        branch->conditions[k].gap = gaps[k];
}

static PopExpr replace(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const PopExpr *pair = context;
    if (node == pair[0])
        return pair[1];
    if (node->op == POP_AND || node->op == POP_OR)
        return (node->op == POP_AND ? pop_and : pop_or)(graph, x[0], x[1]);
    return node->op == POP_IF && pop_unnamed(x[0])->op == POP_NUMBER
               ? x[pop_is_zero(pop_unnamed(x[0])) ? 2 : 1]
               : NULL;
}

PopBranch pop_branch_replaced(PopBranch branch, PopExpr node, PopExpr by)
{
    rewrite(&branch, replace, (PopExpr[]){node, by});
    return branch;
}

PopBranch pop_branch_with_value(PopBranch branch, size_t unknown, PopExpr value)
{
    branch.open &= ~((uint64_t)1 << unknown);
    branch.is_irrational = false;
    return pop_branch_replaced(branch, branch.zeros->unknowns[unknown], value);
}

PopBranch pop_branch_with_condition(PopBranch branch, PopExpr gap, unsigned signs, bool comes_first)
{
    PopSignCondition *conditions =
        POP_NEW(prover_of(&branch)->arena, PopSignCondition, branch.condition_count + 1);
    for (size_t k = 0; k < branch.condition_count; k++)
        conditions[k + comes_first] = branch.conditions[k];
    conditions[comes_first ? 0 : branch.condition_count] = (PopSignCondition){gap, signs};
    branch.conditions = conditions;
    branch.condition_count++;
    return branch;
}

PopBranch pop_branch_with_equation(PopBranch branch, size_t index, PopExpr equation)
{
    PopExpr *equations = POP_NEW(prover_of(&branch)->arena, PopExpr, branch.equation_count + 1);
    size_t count = 0;
    for (size_t k = 0; k <= branch.equation_count; k++) {
        equations[count] = k == index                  ? equation
                           : k < branch.equation_count ? branch.equations[k]
                                                       : NULL;
        count += equations[count] != NULL;
    }
    branch.equations = equations;
    branch.equation_count = count;
    return branch;
}

PopZeros pop_zeros_afresh(const PopZeros *zeros)
{
    PopZeros fresh = *zeros;
    fresh.items = NULL;
    fresh.unresolved = NULL;
    fresh.sheets = NULL;
    fresh.count = fresh.unresolved_count = fresh.sheet_count = 0;
    return fresh;
}

PopHypotheses *pop_branch_hypotheses(const PopBranch *branch)
{
    PopHypotheses *known = pop_hypotheses_within(branch->known);
    for (const PopSignCondition *condition = branch->conditions;
         condition < branch->conditions + branch->condition_count; condition++) {
        PopFraction gap = condition->signs == POP_ZERO ? (PopFraction){NULL, NULL}
                                                       : pop_convert(known, condition->gap);
        if (gap.top && !known->is_empty)
            (void)pop_assume_fraction(known, gap, condition->signs);
    }
    /* Conditions that pin an unknown would hide it from the equations. */
    for (size_t k = branch->known->letter_count; k < known->letter_count && !known->is_empty; k++)
        if (known->letters[k].value.top)
            return pop_hypotheses_within(branch->known);
    return known;
}
