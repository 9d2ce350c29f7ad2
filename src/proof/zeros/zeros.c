/* The exact part of the search. An equation that factors divides it into branches, one for each
 * factor, so that x g(x) = 0 gives the face x = 0 and leaves g(x) = 0 for the rest. An equation
 * that is linear in an unknown, or quadratic in the last, removes that unknown. */
#include "proof/zeros/zeros.h"

#include "base/work.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/sign/assume.h"

enum { MOST_BRANCHES = 20000, MOST_PIVOT_TERMS = 120, DEEPEST_SWITCH = 2500 };

/* The first switch that is met on every way to the expression's value. */
static PopExpr first_switch(PopRing *ring, PopExpr node)
{
    if (!(node->uses & POP_USES_SWITCH) || !pop_uses(node, POP_STATE) ||
        node->depth > DEEPEST_SWITCH || !pop_ring_spend(ring, 1))
        return NULL;
    for (size_t i = 0; i < (node->op == POP_IF ? 1 : pop_arity(node)); i++) {
        PopExpr inner = first_switch(ring, node->operands[i]);
        if (inner)
            return inner;
    }
    return pop_op_compares(node->op) || (node->op >= POP_ABS && node->op <= POP_MAX) ? node : NULL;
}

static void divide_at_switch(PopBranch branch, PopExpr node)
{
    PopGraph *graph = branch.known->prover->graph;
    PopExpr gap = pop_gap_of(graph, node);
    unsigned signs = pop_op_compares(node->op) ? pop_signs_where(node->op) : POP_NOT_NEGATIVE;
    for (int holds = 1; holds >= 0; holds--) {
        PopExpr value = pop_op_compares(node->op) ? pop_integer(graph, holds)
                        : node->op == POP_ABS     ? (holds ? gap : pop_neg(graph, gap))
                                                  : node->operands[holds == (node->op == POP_MIN)];
        PopBranch side = pop_branch_replaced(branch, node, value);
        pop_solve_branch(signs == POP_ZERO
                             ? pop_branch_with_equation(side, side.equation_count, gap)
                             : pop_branch_with_condition(side, gap, signs, false));
        signs = POP_ANY_SIGN & ~signs;
    }
}

typedef struct {
    PopBranch branch;
    PopHypotheses *known, *informed;
    /* The factors of each equation that may vanish. */
    PopFactors *factors;
} Node;

static PopExpr expr_of(const Node *node, PopPoly poly)
{
    return pop_hypotheses_expr(node->known, pop_over_one(node->known->prover->ring, poly));
}

static size_t unknowns_in(const Node *node, PopPoly poly)
{
    uint64_t used = pop_poly_variables(node->known->prover->ring, poly);
    size_t count = 0;
    for (size_t k = 0; k < node->known->letter_count; k++)
        count += (used >> k & 1U) && pop_uses(node->known->letters[k].shown, POP_STATE);
    return count;
}

/* False if the branch is done with: it has no solution, or cannot be read. */
static bool factor_equations(Node *node)
{
    PopBranch *branch = &node->branch;
    PopProver *prover = node->known->prover;
    const PopExpr *equations = branch->equations;
    size_t count = branch->equation_count;
    node->factors = POP_NEW(prover->arena, PopFactors, count);
    branch->equations = POP_NEW(prover->arena, PopExpr, count);
    branch->equation_count = 0;
    for (size_t k = 0; k < count; k++) {
        node->known->takes_as_defined = true;
        PopPoly top = pop_convert(node->known, equations[k]).top;
        node->known->takes_as_defined = false;
        if (!top && !node->known->is_empty) {
            branch->equations = POP_COPY(prover->arena, PopExpr, equations, count);
            branch->equation_count = count;
            pop_search_branch(*branch);
        }
        if (!top || pop_poly_is_zero(top)) {
            if (top)
                continue;
            return false;
        }
        PopFactors factors = pop_poly_factors(prover->ring, top);
        size_t kept = 0;
        for (size_t j = 0; j < factors.count; j++)
            if (pop_poly_signs(node->known, factors.bases[j], true) & POP_ZERO) {
                factors.powers[kept] = factors.powers[j];
                factors.bases[kept++] = factors.bases[j];
            }
        factors.count = kept;
        if (kept == 0)
            return false;
        /* As written, an equation suits intervals better than multiplied out. */
        bool is_simple = factors.bases[0]->length == 1 || factors.powers[0] > 1 ||
                         unknowns_in(node, factors.bases[0]) == 0;
        PopExpr equation = kept == 1 && is_simple ? expr_of(node, factors.bases[0]) : equations[k];
        bool is_new = true;
        for (size_t j = 0; j < branch->equation_count && kept == 1; j++)
            is_new &=
                node->factors[j].count > 1 ||
                pop_poly_match(prover->ring, node->factors[j].bases[0], factors.bases[0]) == 0;
        node->factors[branch->equation_count] = factors;
        branch->equations[branch->equation_count] = equation;
        branch->equation_count += is_new;
    }
    return true;
}

static void divide_by_factors(const Node *node, size_t index)
{
    PopBranch rest = node->branch;
    PopFactors factors = node->factors[index];
    for (size_t pass = 0; pass < 2; pass++) {
        /* Faces come first, so that the conditions on the other branches are simple. */
        for (size_t k = 0; k < factors.count; k++) {
            if ((factors.bases[k]->length == 1) != (pass == 0))
                continue;
            PopExpr factor = expr_of(node, factors.bases[k]);
            pop_solve_branch(pop_branch_with_equation(rest, index, factor));
            rest = pop_branch_with_condition(rest, factor, POP_NOT_ZERO, false);
        }
    }
}

/* The product of an equation's other factors, or NULL if it has not this one. */
static PopExpr cofactor(const Node *node, size_t equation, PopPoly factor)
{
    PopProver *prover = node->known->prover;
    PopFactors factors = node->factors[equation];
    size_t own = 0;
    while (own < factors.count && pop_poly_match(prover->ring, factors.bases[own], factor) == 0)
        own++;
    PopExpr product = own < factors.count ? pop_integer(prover->graph, 1) : NULL;
    for (size_t k = 0; k < factors.count && product; k++)
        if (k != own)
            product = pop_mul(prover->graph, product, expr_of(node, factors.bases[k]));
    return product;
}

/* A factor that equations share gives a continuum, in which intervals would be lost. */
static bool divide_at_shared_factor(const Node *node, size_t equation)
{
    const PopBranch *branch = &node->branch;
    for (size_t j = 0; j < node->factors[equation].count; j++) {
        PopPoly factor = node->factors[equation].bases[j];
        PopBranch on = *branch;
        PopBranch off = *branch;
        for (size_t k = branch->equation_count; k-- > 0;) {
            PopExpr rest = k == equation ? NULL : cofactor(node, k, factor);
            on = rest ? pop_branch_with_equation(on, k, NULL) : on;
            off = rest ? pop_branch_with_equation(off, k, rest) : off;
        }
        if (on.equation_count == branch->equation_count)
            continue;
        size_t place = 0;
        while (on.equations[place] != branch->equations[equation])
            place++;
        pop_solve_branch(pop_branch_with_equation(on, place, expr_of(node, factor)));
        pop_solve_branch(pop_branch_with_condition(
            pop_branch_with_equation(off, equation, cofactor(node, equation, factor)),
            expr_of(node, factor), POP_NOT_ZERO, false));
        return true;
    }
    return false;
}

/* The letter of an open unknown, if no function in the polynomial reads that unknown. */
static size_t plain_letter(const Node *node, PopPoly poly, size_t unknown)
{
    PopExpr variable = node->branch.zeros->unknowns[unknown];
    uint64_t used = pop_poly_variables(node->known->prover->ring, poly);
    size_t letter = SIZE_MAX;
    for (size_t k = 0; k < node->known->letter_count; k++) {
        PopExpr shown = node->known->letters[k].shown;
        if ((used >> k & 1U) && shown == variable)
            letter = k;
        else if ((used >> k & 1U) && shown->op != POP_VARIABLE && pop_contains(shown, variable))
            return SIZE_MAX;
    }
    return letter;
}

typedef struct {
    size_t equation, unknown, letter, degree, cost;
} Pivot;

static bool is_not_zero(Node *node, PopPoly poly)
{
    if (!poly || !(pop_poly_signs(node->known, poly, true) & POP_ZERO))
        return poly != NULL;
    node->informed = node->informed ? node->informed : pop_branch_hypotheses(&node->branch);
    return node->informed->is_empty ||
           pop_signs_within(
               pop_expr_signs(node->informed, expr_of(node, poly), POP_NOT_ZERO, false),
               POP_NOT_ZERO);
}

static void offer_pivot(Node *node, size_t equation, size_t unknown, Pivot *best)
{
    PopRing *ring = node->known->prover->ring;
    PopPoly poly = node->factors[equation].bases[0];
    size_t letter = poly->length <= MOST_PIVOT_TERMS ? plain_letter(node, poly, unknown) : SIZE_MAX;
    size_t degree = letter == SIZE_MAX ? 0 : pop_poly_degree(ring, poly, letter);
    if (degree == 0 || degree > (unknowns_in(node, poly) == 1 ? 2U : 1U))
        return;
    PopPoly lead = pop_poly_part(ring, poly, letter, degree);
    size_t cost = !lead ? SIZE_MAX
                        : 1000 * degree +
                              30 * (size_t)fmpz_mpoly_total_degree_si(lead, ring->context) +
                              (size_t)(poly->length * lead->length);
    if (cost < best->cost && is_not_zero(node, lead))
        *best = (Pivot){equation, unknown, letter, degree, cost};
}

static void eliminate(const Node *node, Pivot pivot)
{
    PopProver *prover = node->known->prover;
    PopGraph *graph = prover->graph;
    PopExpr parts[3] = {NULL, NULL, NULL};
    POP_INVARIANT(pivot.degree == 1 || pivot.degree == 2);
    for (size_t k = 0; k <= pivot.degree; k++) {
        PopPoly part =
            pop_poly_part(prover->ring, node->factors[pivot.equation].bases[0], pivot.letter, k);
        if (!part) {
            pop_give_up_branch(&node->branch, NULL);
            return;
        }
        parts[k] = expr_of(node, part);
    }
    PopBranch branch = pop_branch_with_equation(node->branch, pivot.equation, NULL);
    if (parts[pivot.degree]->op != POP_NUMBER)
        branch = pop_branch_with_condition(branch, parts[pivot.degree], POP_NOT_ZERO, true);
    if (pivot.degree < 2) {
        PopExpr top = parts[0]->op == POP_SUB
                          ? pop_sub(graph, parts[0]->operands[1], parts[0]->operands[0])
                          : pop_neg(graph, parts[0]);
        pop_solve_branch(
            pop_branch_with_value(branch, pivot.unknown, pop_div(graph, top, parts[1])));
        return;
    }
    PopExpr twice = pop_mul(graph, pop_integer(graph, 2), parts[2]);
    PopExpr spread =
        pop_sub(graph, pop_mul(graph, parts[1], parts[1]),
                pop_mul(graph, pop_mul(graph, pop_integer(graph, 4), parts[2]), parts[0]));
    for (int side = 0; side < 2 && !(spread->op == POP_NUMBER && fmpq_sgn(spread->exact) < 0);
         side++) {
        PopExpr top = (side == 0 ? pop_add : pop_sub)(graph, pop_neg(graph, parts[1]),
                                                      pop_unary(graph, POP_SQRT, spread));
        pop_solve_branch(pop_branch_with_value(
            pop_branch_with_condition(branch, spread, side == 0 ? POP_NOT_NEGATIVE : POP_POSITIVE,
                                      true),
            pivot.unknown, pop_div(graph, top, twice)));
    }
}

static void take_step(Node *node)
{
    const PopBranch *branch = &node->branch;
    Pivot pivot = {.cost = SIZE_MAX};
    size_t product = SIZE_MAX;
    for (size_t k = 0; k < branch->equation_count; k++) {
        if (node->factors[k].count > 1) {
            product = product == SIZE_MAX ? k : product;
        } else if (!pop_uses(branch->equations[k], POP_STATE)) {
            pop_solve_branch(pop_branch_with_condition(pop_branch_with_equation(*branch, k, NULL),
                                                       branch->equations[k], POP_ZERO, false));
            return;
        }
    }
    for (size_t k = product; k < branch->equation_count; k++)
        if (node->factors[k].count > 1 && divide_at_shared_factor(node, k))
            return;
    /* Dividing the factors out first keeps the degrees low. */
    for (size_t k = 0; k < branch->equation_count; k++)
        for (size_t i = 0; i < branch->zeros->size && node->factors[k].count == 1; i++)
            if ((branch->open >> i & 1U) &&
                (product == SIZE_MAX || node->factors[k].bases[0]->length == 1))
                offer_pivot(node, k, i, &pivot);
    if (node->informed && node->informed->is_empty)
        return;
    /* Elimination makes a system of many unknowns far larger, unless it is linear or triangular. */
    PopPoly poly = pivot.cost < SIZE_MAX ? node->factors[pivot.equation].bases[0] : NULL;
    bool is_cheap =
        poly && (unknowns_in(node, poly) == 1 ||
                 fmpz_mpoly_total_degree_si(poly, node->known->prover->ring->context) == 1);
    if (!is_cheap && product == SIZE_MAX && !branch->is_tried && branch->open != 0) {
        node->branch.is_tried = true;
        if (pop_intervals_settle_branch(*branch))
            return;
    }
    if (pivot.cost < SIZE_MAX)
        eliminate(node, pivot);
    else if (product < SIZE_MAX)
        divide_by_factors(node, product);
    else if (branch->open == 0)
        pop_add_exact_zero(branch);
    else
        pop_search_branch(*branch);
}

void pop_solve_branch(PopBranch branch)
{
    PopRing *ring = branch.known->prover->ring;
    for (size_t k = 0; k < branch.condition_count; k++) {
        PopExpr gap = pop_unnamed(branch.conditions[k].gap);
        if (gap->op == POP_NUMBER &&
            !(pop_signs_of_number(fmpq_sgn(gap->exact)) & branch.conditions[k].signs))
            return;
    }
    if (++branch.zeros->branches > MOST_BRANCHES || pop_work_is_spent() ||
        !pop_ring_spend(ring, 100)) {
        pop_give_up_branch(&branch, NULL);
        return;
    }
    for (size_t k = 0; k < branch.equation_count; k++) {
        PopExpr node = first_switch(ring, branch.equations[k]);
        if (node) {
            divide_at_switch(branch, node);
            return;
        }
    }
    if (pop_divide_at_face(branch))
        return;
    Node node = {.branch = branch, .known = pop_hypotheses_within(branch.known)};
    if (factor_equations(&node))
        take_step(&node);
}

void pop_find_zeros(const PopHypotheses *known, PopZeros *zeros)
{
    PopProver *prover = known->prover;
    size_t size = zeros->size;
    PopBranch branch = {
        .known = known,
        .zeros = zeros,
        .values = POP_COPY(prover->arena, PopExpr, zeros->unknowns, size),
        .open = UINT64_MAX >> (64 - size),
        .equations = POP_COPY(prover->arena, PopExpr, zeros->equations, size),
        .equation_count = size,
        .conditions = POP_COPY(prover->arena, PopSignCondition, zeros->ranges, zeros->range_count),
        .condition_count = zeros->range_count};
    bool writes = prover->writes;
    prover->writes = false;
    branch = pop_branch_with_roots_as_unknowns(branch);
    pop_solve_branch(branch);
    pop_keep_isolated_zeros(branch);
    prover->writes = writes;
}
