/* Powers of a single unknown, as the equations are written. */
#include "proof/zeros/zeros.h"

#include "expr/algebra.h"
#include "expr/walk.h"

enum { LONGEST_DIVIDED = 2000 };

/* The exponent, if the node is x or a positive power of it; otherwise NULL. */
static PopExpr power_of(PopGraph *graph, PopExpr node, PopExpr x)
{
    if (node == x)
        return pop_integer(graph, 1);
    PopExpr exponent = node->op == POP_POW && pop_unnamed(node->operands[0]) == x
                           ? pop_unnamed(node->operands[1])
                           : NULL;
    return exponent && exponent->op == POP_NUMBER && exponent->value > 0 ? exponent : NULL;
}

/* The expression with a factor x^power taken out as it is written, or NULL. */
static PopExpr without_factor(PopGraph *graph, PopExpr node, PopExpr x, PopExpr power)
{
    node = pop_unnamed(node);
    PopExpr own = power_of(graph, node, x);
    if (pop_is_zero(node) || own == power)
        return pop_integer(graph, own == power);
    if (own)
        return fmpq_cmp(own->exact, power->exact) > 0
                   ? pop_pow(graph, x, pop_sub(graph, own, power))
                   : NULL;
    if (node->printed_size > LONGEST_DIVIDED || node->op < POP_ADD || node->op > POP_NEG ||
        node->op == POP_RATIO || node->op == POP_POW)
        return NULL;
    const PopExpr *parts = node->operands;
    PopExpr first = without_factor(graph, parts[0], x, power);
    if (node->op == POP_NEG || node->op == POP_DIV || (node->op == POP_MUL && first))
        return first
                   ? pop_apply(graph, node->op, first, node->op == POP_NEG ? NULL : parts[1], NULL)
                   : NULL;
    first = node->op == POP_MUL ? parts[0] : first;
    PopExpr second = first ? without_factor(graph, parts[1], x, power) : NULL;
    return second ? pop_binary(graph, node->op, first, second) : NULL;
}

/* 1, or the least power of x below that. A fractional one is defined only where x >= 0. */
static PopExpr least_power(PopGraph *graph, PopExpr node, PopExpr x)
{
    node = pop_unnamed(node);
    PopExpr own = power_of(graph, node, x);
    PopExpr least = own && own->value < 1 ? own : pop_integer(graph, 1);
    for (size_t i = 0; i < pop_arity(node) && node->printed_size <= LONGEST_DIVIDED &&
                       pop_uses(node, POP_STATE) && node->op <= POP_NEG && node->op != POP_POW;
         i++) {
        PopExpr inner = least_power(graph, node->operands[i], x);
        least = fmpq_cmp(inner->exact, least->exact) < 0 ? inner : least;
    }
    return least;
}

bool pop_divide_at_face(PopBranch branch)
{
    for (size_t at = 0; at < branch.equation_count * branch.zeros->size; at++) {
        size_t k = at / branch.zeros->size;
        size_t i = at % branch.zeros->size;
        PopExpr x = branch.zeros->unknowns[i];
        PopGraph *graph = branch.known->prover->graph;
        if (!(branch.open >> i & 1U) || pop_is_zero(branch.equations[k]))
            continue;
        PopExpr rest = without_factor(graph, branch.equations[k], x, pop_integer(graph, 1));
        if (!rest && (branch.zeros->rooted >> i & 1U))
            rest = without_factor(graph, branch.equations[k], x,
                                  least_power(graph, branch.equations[k], x));
        if (!rest || rest == pop_unnamed(branch.equations[k]) ||
            !pop_contains(branch.equations[k], x))
            continue;
        pop_solve_branch(pop_branch_with_value(pop_branch_with_equation(branch, k, NULL), i,
                                               pop_integer(graph, 0)));
        pop_solve_branch(pop_branch_with_condition(pop_branch_with_equation(branch, k, rest), x,
                                                   POP_NOT_ZERO, false));
        return true;
    }
    return false;
}

static bool is_root_of(PopExpr node, PopExpr variable)
{
    PopExpr exponent = node->op == POP_POW ? pop_unnamed(node->operands[1]) : NULL;
    bool is_root = node->op == POP_SQRT || (exponent && exponent->op == POP_NUMBER &&
                                            fmpz_equal_ui(fmpq_denref(exponent->exact), 2));
    return is_root && pop_unnamed(node->operands[0]) == variable;
}

PopBranch pop_branch_with_roots_as_unknowns(PopBranch branch)
{
    const PopHypotheses *known = branch.known;
    PopProver *prover = known->prover;
    PopZeros *zeros = branch.zeros;
    size_t size = zeros->size;
    PopWalk walk = pop_walk(prover->arena, zeros->equations, size);
    for (const PopExpr *x = zeros->unknowns; x < zeros->unknowns + size; x++) {
        bool has_root = false;
        for (size_t at = 0; at < walk.count; at++) {
            PopExpr power = power_of(prover->graph, walk.nodes[at], *x);
            zeros->rooted |= (uint64_t)(power && power->value < 1) << (x - zeros->unknowns);
            has_root |= is_root_of(walk.nodes[at], *x);
        }
        if (has_root &&
            pop_signs_within(pop_hypotheses_declaration(known, *x).signs, POP_NOT_NEGATIVE))
            branch = pop_branch_with_condition(
                pop_branch_replaced(branch, *x,
                                    pop_pow(prover->graph, *x, pop_integer(prover->graph, 2))),
                *x, POP_NOT_NEGATIVE, false);
    }
    return branch;
}
