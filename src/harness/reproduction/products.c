#include "harness/reproduction/products.h"

#include "expr/algebra.h"
#include "expr/walk.h"

#include <math.h>

/* A larger expression is not taken apart, since its tree may be far larger than its graph. */
enum { LARGEST_OPENED = 4000, MOST_SUMMANDS = 2000 };

typedef struct {
    const bool *marked;
} Clearing;

static PopExpr clear(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const bool *marked = ((const Clearing *)context)->marked;
    if (!pop_uses(node, POP_STATE))
        return node;
    if (node->op == POP_VARIABLE)
        return !marked || marked[node->variable.index] ? pop_integer(graph, 0) : node;
    if (node->op == POP_POW)
        return pop_is_integer(x[0], 1) ? x[0] : pop_pow(graph, x[0], x[1]);
    if (node->op == POP_IF)
        return pop_if(graph, x[0], x[1], x[2]);
    return pop_simplified(graph, node->op == POP_RATIO ? POP_DIV : node->op, x);
}

void pop_clear_states(PopGraph *graph, PopExpr *roots, size_t count, const bool *marked)
{
    pop_rewrite(graph, roots, count, clear, &(Clearing){marked});
}

static bool vanishes_with_states(PopGraph *graph, PopExpr expr)
{
    pop_clear_states(graph, &expr, 1, NULL);
    while (expr->op == POP_POW || expr->op == POP_NEG || expr->op == POP_MIN)
        expr = expr->operands[expr->op == POP_MIN && pop_is_zero(expr->operands[1])];
    return pop_is_zero(expr);
}

static PopTerm times(PopGraph *graph, PopTerm term, PopExpr expr, long power)
{
    PopExpr inner = pop_uses(expr, POP_STATE) ? pop_unnamed(expr) : expr;
    const PopExpr *x = inner->operands;
    PopExpr exponent = pop_integer(graph, power);
    if (inner->op == POP_NUMBER && (power > 0 || !pop_is_zero(inner))) {
        term.coefficient = pop_mul(graph, term.coefficient, pop_pow(graph, inner, exponent));
        return term;
    }
    if (inner->printed_size > LARGEST_OPENED)
        return pop_term_times(graph, term, expr, exponent);
    if (inner->op == POP_NEG)
        return times(graph, times(graph, term, pop_integer(graph, -1), power), x[0], power);
    if (inner->op == POP_MUL || inner->op == POP_DIV)
        return times(graph, times(graph, term, x[0], power), x[1],
                     inner->op == POP_MUL ? power : -power);
    bool is_small_power = inner->op == POP_POW && x[1]->op == POP_NUMBER &&
                          fabs(x[1]->value * (double)power) <= 16 &&
                          pop_is_integer(x[1], lround(x[1]->value));
    return is_small_power ? times(graph, term, x[0], power * lround(x[1]->value))
                          : pop_term_times(graph, term, expr, exponent);
}

static PopTerm unit(PopGraph *graph)
{
    return (PopTerm){.coefficient = pop_integer(graph, 1)};
}

static PopExpr value_of(PopGraph *graph, PopTerm term)
{
    PopExpr sides[] = {pop_unary(graph, POP_ABS, term.coefficient), pop_integer(graph, 1)};
    for (size_t k = 0; k < term.count; k++) {
        const PopFactor *factor = &term.factors[k];
        PopExpr *side = &sides[factor->exponent->value < 0];
        *side = pop_mul(graph, *side,
                        pop_pow(graph, factor->base, pop_unary(graph, POP_ABS, factor->exponent)));
    }
    PopExpr size = pop_div(graph, sides[0], sides[1]);
    return fmpq_sgn(term.coefficient->exact) < 0 ? pop_neg(graph, size) : size;
}

static bool is_sum(PopExpr expr)
{
    return expr->op == POP_ADD || expr->op == POP_SUB;
}

bool pop_has_state_factor(PopGraph *graph, PopTerm term)
{
    for (size_t k = 0; k < term.count; k++)
        if (term.factors[k].exponent->value > 0 && pop_uses(term.factors[k].base, POP_STATE) &&
            vanishes_with_states(graph, term.factors[k].base))
            return true;
    return false;
}

static bool is_opened(PopGraph *graph, PopFactor factor)
{
    PopExpr sum = pop_unnamed(factor.base);
    return is_sum(sum) && pop_uses(sum, POP_STATE) && pop_is_integer(factor.exponent, 1) &&
           (!vanishes_with_states(graph, sum) || vanishes_with_states(graph, sum->operands[0]));
}

/* Equal factors are not cancelled across the bar: S/S, from S/N, still has S as a factor. */
typedef struct {
    PopTerm top;
    PopExpr bottom;
} Quotient;

static void add_products(PopGraph *graph, Quotient rest, PopExpr expr, PopTerms *summands);

static Quotient gather(PopGraph *graph, Quotient whole, PopExpr expr)
{
    PopExpr inner = pop_uses(expr, POP_STATE) ? pop_unnamed(expr) : expr;
    const PopExpr *x = inner->operands;
    if (pop_uses(inner, POP_STATE) && inner->printed_size <= LARGEST_OPENED) {
        if (inner->op == POP_MUL)
            return gather(graph, gather(graph, whole, x[0]), x[1]);
        if (inner->op == POP_NEG)
            return gather(graph, gather(graph, whole, pop_integer(graph, -1)), x[0]);
        if (inner->op == POP_DIV)
            return gather(graph, (Quotient){whole.top, pop_mul(graph, whole.bottom, x[1])}, x[0]);
    }
    return (Quotient){times(graph, whole.top, expr, 1), whole.bottom};
}

static void add_both(PopGraph *graph, Quotient rest, PopExpr sum, PopTerms *summands)
{
    add_products(graph, rest, sum->operands[0], summands);
    if (sum->op == POP_SUB)
        rest.top.coefficient = pop_neg(graph, rest.top.coefficient);
    add_products(graph, rest, sum->operands[1], summands);
}

static void add_products(PopGraph *graph, Quotient rest, PopExpr expr, PopTerms *summands)
{
    Quotient whole = gather(graph, rest, expr);
    PopTerm term = whole.top;
    for (size_t k = 0; k < term.count && summands->count < MOST_SUMMANDS; k++) {
        PopExpr base = term.factors[k].base;
        bool is_alone = term.count == 1 && pop_is_integer(whole.bottom, 1) && is_sum(base) &&
                        !pop_uses(base, POP_STATE) && pop_is_integer(term.factors[k].exponent, 1);
        if (is_alone || is_opened(graph, term.factors[k])) {
            whole.top = pop_term_times(graph, term, base, pop_integer(graph, -1));
            add_both(graph, whole, pop_unnamed(base), summands);
            return;
        }
    }
    /* The reciprocal is one factor, which no factor of the numerator equals. */
    if (!pop_is_integer(whole.bottom, 1))
        term = pop_term_times(graph, term, pop_div(graph, pop_integer(graph, 1), whole.bottom),
                              pop_integer(graph, 1));
    if (!pop_is_zero(term.coefficient))
        *POP_APPEND(pop_graph_arena(graph), summands->items, summands->count) = term;
}

void pop_add_summands(PopGraph *graph, PopExpr expr, PopTerms *summands)
{
    add_products(graph, (Quotient){unit(graph), pop_integer(graph, 1)}, expr, summands);
}

PopExpr pop_sum_of(PopGraph *graph, PopTerms summands)
{
    PopTerms flat = {POP_NEW(pop_graph_arena(graph), PopTerm, summands.count), summands.count};
    for (size_t k = 0; k < summands.count; k++)
        flat.items[k] = times(graph, unit(graph), value_of(graph, summands.items[k]), 1);
    flat = pop_terms_collected(graph, flat);
    PopExpr sum = pop_integer(graph, 0);
    for (int sign = 1; sign >= -1; sign -= 2) {
        for (size_t k = 0; k < flat.count; k++) {
            PopTerm term = flat.items[k];
            if (fmpq_sgn(term.coefficient->exact) != sign)
                continue;
            term.coefficient = pop_unary(graph, POP_ABS, term.coefficient);
            sum = (sign > 0 ? pop_add : pop_sub)(graph, sum, value_of(graph, term));
        }
    }
    return sum;
}

/* A difference is brought over one denominator; a sum keeps the fractions of its routes apart. */
static PopExpr tidy_sum(PopGraph *graph, PopOp op, const PopExpr x[3])
{
    PopTerm sides[] = {times(graph, unit(graph), x[0], 1), times(graph, unit(graph), x[1], 1)};
    PopTerm common = unit(graph);
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < sides[side].count; k++) {
            PopExpr base = sides[side].factors[k].base;
            double a = pop_term_power(sides[0], base);
            double b = pop_term_power(sides[1], base);
            double shared = op == POP_SUB || (a > 0 && b > 0) ? fmin(a, b) : fmin(fmax(a, b), 0);
            if (pop_term_power(common, base) == 0)
                common = pop_term_times(graph, common, base, pop_integer(graph, lround(shared)));
        }
    }
    PopExpr factor = value_of(graph, common);
    PopExpr rests[3] = {value_of(graph, times(graph, sides[0], factor, -1)),
                        value_of(graph, times(graph, sides[1], factor, -1))};
    return value_of(graph, times(graph, common, pop_simplified(graph, op, rests), 1));
}

static PopExpr tidy(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)context;
    if (node->op == POP_NAMED)
        return node;
    if (is_sum(node))
        return tidy_sum(graph, node->op, x);
    PopExpr product = pop_simplified(graph, node->op, x);
    return product ? value_of(graph, times(graph, unit(graph), product, 1)) : NULL;
}

PopExpr pop_tidied(PopGraph *graph, PopExpr expr)
{
    pop_rewrite(graph, &expr, 1, tidy, NULL);
    return expr;
}
