#include "solve/scheme/terms.h"

#include "expr/algebra.h"
#include "expr/walk.h"

#include <math.h>

enum { LARGEST_PRODUCT = 2000, LARGEST_POWER_OF_SUM = 4, MOST_WORK = 200000 };

typedef struct {
    PopGraph *graph;
    const PopInterval *ranges;
    PopExpr one;
    size_t work;
} Expansion;

int pop_sign_of(PopExpr expr, const PopInterval *ranges)
{
    PopInterval range = pop_interval_of(expr, ranges);
    if (range.low >= 0)
        return 1;
    return range.high <= 0 ? -1 : 0;
}

PopTerm pop_term_times(PopGraph *graph, PopTerm term, PopExpr base, PopExpr exponent)
{
    PopTerm product = {term.coefficient, POP_NEW(pop_graph_arena(graph), PopFactor, term.count + 1),
                       0};
    size_t at = 0;
    for (; at < term.count && term.factors[at].base->id < base->id; at++)
        product.factors[product.count++] = term.factors[at];
    if (at < term.count && term.factors[at].base == base)
        exponent = pop_add(graph, term.factors[at++].exponent, exponent);
    if (!pop_is_zero(exponent))
        product.factors[product.count++] = (PopFactor){base, exponent};
    for (; at < term.count; at++)
        product.factors[product.count++] = term.factors[at];
    return product;
}

PopTerm pop_term_part(PopGraph *graph, PopTerm term, unsigned uses, bool varying)
{
    PopTerm part = {varying ? pop_integer(graph, 1) : term.coefficient,
                    POP_NEW(pop_graph_arena(graph), PopFactor, term.count), 0};
    for (size_t i = 0; i < term.count; i++)
        if (((term.factors[i].base->uses & uses) != 0) == varying)
            part.factors[part.count++] = term.factors[i];
    return part;
}

PopExpr pop_term_value(PopGraph *graph, PopTerm term)
{
    PopExpr top = term.coefficient;
    PopExpr bottom = pop_integer(graph, 1);
    /* Constant factors go first: their product is then computed once a run. */
    for (int varying = 0; varying <= 1; varying++) {
        for (size_t i = 0; i < term.count; i++) {
            PopFactor factor = term.factors[i];
            PopExpr *side = factor.exponent->value > 0 ? &top : &bottom;
            if (pop_varies(factor.base) == (varying == 1))
                *side = pop_mul(
                    graph, *side,
                    pop_pow(graph, factor.base, pop_unary(graph, POP_ABS, factor.exponent)));
        }
    }
    return pop_varies(top) && pop_varies(bottom) ? pop_ratio(graph, top, bottom)
                                                 : pop_div(graph, top, bottom);
}

PopExpr pop_term_product(PopGraph *graph, PopTerm term)
{
    term.coefficient = pop_integer(graph, 1);
    return pop_term_value(graph, term);
}

double pop_term_power(PopTerm term, PopExpr base)
{
    for (size_t i = 0; i < term.count; i++)
        if (term.factors[i].base == base)
            return term.factors[i].exponent->value;
    return 0;
}

static void append(PopGraph *graph, PopTerms *terms, PopTerm term)
{
    if (!pop_is_zero(term.coefficient))
        *POP_APPEND(pop_graph_arena(graph), terms->items, terms->count) = term;
}

static PopTerms single(const Expansion *expansion, PopExpr base, PopExpr exponent)
{
    PopTerms terms = {0};
    append(
        expansion->graph, &terms,
        pop_term_times(expansion->graph, (PopTerm){.coefficient = expansion->one}, base, exponent));
    return terms;
}

static PopTerms multiply(Expansion *expansion, PopTerms left, PopTerms right)
{
    PopGraph *graph = expansion->graph;
    PopTerms product = {0};
    for (size_t i = 0; i < left.count; i++) {
        for (size_t j = 0; j < right.count; j++) {
            PopTerm term = left.items[i];
            PopTerm other = right.items[j];
            term.coefficient = pop_mul(graph, term.coefficient, other.coefficient);
            for (size_t k = 0; k < other.count; k++)
                term =
                    pop_term_times(graph, term, other.factors[k].base, other.factors[k].exponent);
            append(graph, &product, term);
        }
    }
    expansion->work += product.count;
    return product;
}

static void add_terms(Expansion *expansion, PopExpr expr, bool negated, PopTerms *sum);

static PopTerms expand_factor(Expansion *expansion, PopExpr expr)
{
    PopTerms terms = {0};
    add_terms(expansion, expr, false, &terms);
    if (!expansion->ranges || terms.count < 2)
        return terms;
    int signs = 0;
    for (size_t i = 0; i < terms.count; i++)
        signs += pop_sign_of(pop_term_value(expansion->graph, terms.items[i]), expansion->ranges);
    bool is_mixed = signs != (int)terms.count && -signs != (int)terms.count;
    if (is_mixed && (!pop_varies(expr) || pop_sign_of(expr, expansion->ranges) != 0))
        return single(expansion, expr, expansion->one);
    return terms;
}

static PopTerms expand_power(Expansion *expansion, PopExpr base, PopExpr exponent)
{
    PopGraph *graph = expansion->graph;
    bool is_whole = fmpz_is_one(fmpq_denref(exponent->exact));
    PopTerms terms = is_whole ? expand_factor(expansion, base) : (PopTerms){0};
    if (terms.count == 1) {
        PopTerm term = terms.items[0];
        PopTerm power = {.coefficient = pop_pow(graph, term.coefficient, exponent)};
        for (size_t k = 0; k < term.count; k++)
            power = pop_term_times(graph, power, term.factors[k].base,
                                   pop_mul(graph, term.factors[k].exponent, exponent));
        terms.items[0] = power;
        return power.coefficient->op == POP_NUMBER ? terms : single(expansion, base, exponent);
    }
    /* A square has one sign, which its terms would lose. */
    if (terms.count == 0 || expansion->ranges || exponent->value < 1 ||
        exponent->value > LARGEST_POWER_OF_SUM ||
        pow((double)terms.count, exponent->value) > LARGEST_PRODUCT)
        return single(expansion, base, exponent);
    PopTerms power = terms;
    for (int k = 1; k < exponent->value; k++)
        power = multiply(expansion, power, terms);
    return power;
}

static PopTerms expand_product(Expansion *expansion, PopExpr expr)
{
    PopGraph *graph = expansion->graph;
    if (expr->op == POP_SQRT)
        return expand_power(expansion, expr->operands[0], pop_fraction(graph, 1, 2));
    if (expr->op == POP_POW && expr->operands[1]->op == POP_NUMBER)
        return expand_power(expansion, expr->operands[0], expr->operands[1]);
    if (expr->op != POP_MUL && expr->op != POP_DIV)
        return single(expansion, expr, expansion->one);
    PopTerms left = expand_factor(expansion, expr->operands[0]);
    PopTerms right = expr->op == POP_MUL
                         ? expand_factor(expansion, expr->operands[1])
                         : expand_power(expansion, expr->operands[1], pop_integer(graph, -1));
    if (left.count > 1 && right.count > 1 && left.count * right.count > LARGEST_PRODUCT)
        return single(expansion, expr, expansion->one);
    return multiply(expansion, left, right);
}

static void add_terms(Expansion *expansion, PopExpr expr, bool negated, PopTerms *sum)
{
    PopGraph *graph = expansion->graph;
    bool in_budget = ++expansion->work < MOST_WORK;
    if (expr->op == POP_NUMBER) {
        append(graph, sum, (PopTerm){.coefficient = negated ? pop_neg(graph, expr) : expr});
    } else if (in_budget && expr->op == POP_NEG) {
        add_terms(expansion, expr->operands[0], !negated, sum);
    } else if (in_budget && (expr->op == POP_ADD || expr->op == POP_SUB)) {
        add_terms(expansion, expr->operands[0], negated, sum);
        add_terms(expansion, expr->operands[1], negated != (expr->op == POP_SUB), sum);
    } else {
        PopTerms terms =
            in_budget ? expand_product(expansion, expr) : single(expansion, expr, expansion->one);
        for (size_t i = 0; i < terms.count; i++) {
            if (negated)
                terms.items[i].coefficient = pop_neg(graph, terms.items[i].coefficient);
            append(graph, sum, terms.items[i]);
        }
    }
}

PopTerms pop_terms(PopGraph *graph, PopExpr expr, const PopInterval *ranges)
{
    Expansion expansion = {graph, ranges, pop_integer(graph, 1), 0};
    PopTerms terms = {0};
    pop_drop_names(graph, &expr, 1);
    add_terms(&expansion, expr, false, &terms);
    return terms;
}

PopTerms pop_terms_collected(PopGraph *graph, PopTerms terms)
{
    PopMap by_product = {.arena = pop_arena_new()};
    PopTerm *sums = POP_NEW(by_product.arena, PopTerm, terms.count);
    size_t count = 0;
    for (size_t i = 0; i < terms.count; i++) {
        PopExpr product = pop_term_product(graph, terms.items[i]);
        PopTerm *sum = pop_map_get(&by_product, &product->id, sizeof product->id);
        if (sum) {
            sum->coefficient = pop_add(graph, sum->coefficient, terms.items[i].coefficient);
        } else {
            sums[count] = terms.items[i];
            pop_map_put(&by_product, &product->id, sizeof product->id, &sums[count++]);
        }
    }
    PopTerms collected = {0};
    for (size_t i = 0; i < count; i++)
        append(graph, &collected, sums[i]);
    pop_arena_free(by_product.arena);
    return collected;
}
