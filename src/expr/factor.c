#include "expr/factor.h"

#include "expr/algebra.h"
#include "expr/walk.h"

#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_TERMS = 300, MOST_ATOMS = 40, MOST_NODES = 20000, LARGEST_POWER = 16 };

typedef struct {
    fmpz_mpoly_t top, bottom;
} Fraction;

typedef struct {
    PopGraph *graph;
    PopWalk walk;
    /* Per node of the walk: whether the rational part of the expression reaches it. */
    bool *reached;
    PopExpr *atoms;
    size_t atom_count;
    fmpz_mpoly_ctx_t ring;
    Fraction *fractions;
} Conversion;

static bool is_rational(PopExpr node)
{
    if (node->op != POP_POW)
        return node->op == POP_NUMBER || (node->op >= POP_NAMED && node->op <= POP_NEG);
    PopExpr exponent = node->operands[1];
    return exponent->op == POP_NUMBER && fabs(exponent->value) <= LARGEST_POWER &&
           pop_is_integer(exponent, lround(exponent->value));
}

/* Parameters come before states, as a modeller writes them. */
static int compare_atoms(const void *left, const void *right)
{
    PopExpr a = *(const PopExpr *)left;
    PopExpr b = *(const PopExpr *)right;
    if (pop_varies(a) != pop_varies(b))
        return pop_varies(a) ? 1 : -1;
    return a->id < b->id ? -1 : a->id > b->id;
}

static void find_atoms(Conversion *conversion, PopArena *scratch)
{
    const PopWalk *walk = &conversion->walk;
    conversion->reached = POP_NEW(scratch, bool, walk->count);
    conversion->reached[walk->count - 1] = true;
    for (size_t at = walk->count; at-- > 0;) {
        PopExpr node = walk->nodes[at];
        if (conversion->reached[at] && !is_rational(node))
            *POP_APPEND(scratch, conversion->atoms, conversion->atom_count) = node;
        for (size_t i = 0; conversion->reached[at] && is_rational(node) && i < pop_arity(node); i++)
            conversion->reached[pop_walk_position(walk, node->operands[i])] = true;
    }
    if (conversion->atom_count > 0)
        qsort(conversion->atoms, conversion->atom_count, sizeof(PopExpr), compare_atoms);
}

static bool reduce(Fraction *fraction, const fmpz_mpoly_ctx_t ring)
{
    if (fmpz_mpoly_is_zero(fraction->bottom, ring) ||
        fmpz_mpoly_length(fraction->top, ring) > MOST_TERMS ||
        fmpz_mpoly_length(fraction->bottom, ring) > MOST_TERMS)
        return false;
    fmpz_mpoly_t common;
    fmpz_mpoly_init(common, ring);
    bool done = fmpz_mpoly_gcd_cofactors(common, fraction->top, fraction->bottom, fraction->top,
                                         fraction->bottom, ring);
    fmpz_mpoly_clear(common, ring);
    return done && fmpz_mpoly_total_degree_si(fraction->top, ring) <= MOST_TERMS &&
           fmpz_mpoly_total_degree_si(fraction->bottom, ring) <= MOST_TERMS;
}

static bool take_power(Fraction *result, const Fraction *base, long power,
                       const fmpz_mpoly_ctx_t ring)
{
    fmpz_mpoly_one(result->top, ring);
    for (long k = 0; k < labs(power); k++) {
        fmpz_mpoly_mul(result->top, result->top, power > 0 ? base->top : base->bottom, ring);
        fmpz_mpoly_mul(result->bottom, result->bottom, power > 0 ? base->bottom : base->top, ring);
        if (!reduce(result, ring))
            return false;
    }
    return true;
}

static bool combine(Fraction *result, PopExpr node, const Fraction *a, const Fraction *b,
                    const fmpz_mpoly_ctx_t ring)
{
    if (node->op == POP_POW)
        return take_power(result, a, lround(node->operands[1]->value), ring);
    if (node->op == POP_NAMED || node->op == POP_NEG) {
        fmpz_mpoly_scalar_mul_si(result->top, a->top, node->op == POP_NEG ? -1 : 1, ring);
        fmpz_mpoly_set(result->bottom, a->bottom, ring);
        return true;
    }
    bool divides = node->op == POP_DIV || node->op == POP_RATIO;
    fmpz_mpoly_mul(result->top, a->top, node->op == POP_MUL ? b->top : b->bottom, ring);
    if (node->op == POP_ADD || node->op == POP_SUB) {
        fmpz_mpoly_mul(result->bottom, b->top, a->bottom, ring);
        (node->op == POP_ADD ? fmpz_mpoly_add : fmpz_mpoly_sub)(result->top, result->top,
                                                                result->bottom, ring);
    }
    fmpz_mpoly_mul(result->bottom, a->bottom, divides ? b->top : b->bottom, ring);
    return reduce(result, ring);
}

static bool convert(Conversion *conversion, size_t at)
{
    PopExpr node = conversion->walk.nodes[at];
    Fraction *result = &conversion->fractions[at];
    fmpz_mpoly_one(result->bottom, conversion->ring);
    if (node->op == POP_NUMBER) {
        fmpz_mpoly_set_fmpz(result->top, fmpq_numref(node->exact), conversion->ring);
        fmpz_mpoly_set_fmpz(result->bottom, fmpq_denref(node->exact), conversion->ring);
        return true;
    }
    for (size_t i = 0; i < conversion->atom_count; i++) {
        if (conversion->atoms[i] == node) {
            fmpz_mpoly_gen(result->top, (slong)i, conversion->ring);
            return true;
        }
    }
    size_t a = pop_walk_position(&conversion->walk, node->operands[0]);
    size_t b = pop_walk_position(&conversion->walk, node->operands[pop_arity(node) > 1]);
    return combine(result, node, &conversion->fractions[a], &conversion->fractions[b],
                   conversion->ring);
}

static PopExpr whole_number(PopGraph *graph, const fmpz_t value)
{
    fmpq_t magnitude;
    fmpq_init(magnitude);
    fmpz_abs(fmpq_numref(magnitude), value);
    PopExpr number = pop_rational(graph, magnitude);
    fmpq_clear(magnitude);
    return number;
}

static PopExpr written_out(const Conversion *conversion, const fmpz_mpoly_t polynomial)
{
    PopGraph *graph = conversion->graph;
    PopExpr sum = pop_integer(graph, 0);
    for (slong k = 0; k < polynomial->length; k++) {
        PopExpr term = whole_number(graph, polynomial->coeffs + k);
        for (size_t i = 0; i < conversion->atom_count; i++) {
            slong power = fmpz_mpoly_get_term_var_exp_si(polynomial, k, (slong)i, conversion->ring);
            term = pop_mul(graph, term,
                           pop_pow(graph, conversion->atoms[i], pop_integer(graph, power)));
        }
        sum = (fmpz_sgn(polynomial->coeffs + k) < 0 ? pop_sub : pop_add)(graph, sum, term);
    }
    return sum;
}

static PopExpr as_product(const Conversion *conversion, const fmpz_mpoly_t polynomial)
{
    PopGraph *graph = conversion->graph;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, conversion->ring);
    PopExpr product = NULL;
    if (fmpz_mpoly_factor(factors, polynomial, conversion->ring)) {
        fmpz_mpoly_factor_sort(factors, conversion->ring);
        product = whole_number(graph, factors->constant);
        for (int sums = 0; sums <= 1; sums++)
            for (slong k = factors->num; k-- > 0;)
                if ((factors->poly[k].length > 1) == sums)
                    product = pop_mul(graph, product,
                                      pop_pow(graph, written_out(conversion, factors->poly + k),
                                              whole_number(graph, factors->exp + k)));
        product = fmpz_sgn(factors->constant) < 0 ? pop_neg(graph, product) : product;
    }
    fmpz_mpoly_factor_clear(factors, conversion->ring);
    return product ? product : written_out(conversion, polynomial);
}

static PopExpr convert_all(Conversion *conversion, PopArena *scratch)
{
    size_t count = conversion->walk.count;
    fmpz_mpoly_ctx_init(conversion->ring, (slong)conversion->atom_count + 1, ORD_DEGLEX);
    conversion->fractions = POP_NEW(scratch, Fraction, count);
    bool within_budget = true;
    for (size_t at = 0; at < count; at++) {
        fmpz_mpoly_init(conversion->fractions[at].top, conversion->ring);
        fmpz_mpoly_init(conversion->fractions[at].bottom, conversion->ring);
        if (within_budget && conversion->reached[at])
            within_budget = convert(conversion, at);
    }
    const Fraction *whole = &conversion->fractions[count - 1];
    PopExpr result = within_budget ? pop_div(conversion->graph, as_product(conversion, whole->top),
                                             as_product(conversion, whole->bottom))
                                   : NULL;
    for (size_t at = 0; at < count; at++) {
        fmpz_mpoly_clear(conversion->fractions[at].top, conversion->ring);
        fmpz_mpoly_clear(conversion->fractions[at].bottom, conversion->ring);
    }
    fmpz_mpoly_ctx_clear(conversion->ring);
    return result;
}

PopExpr pop_factored(PopGraph *graph, PopExpr expr)
{
    PopArena *scratch = pop_arena_new();
    Conversion conversion = {.graph = graph, .walk = pop_walk(scratch, &expr, 1)};
    find_atoms(&conversion, scratch);
    bool fits = conversion.walk.count <= MOST_NODES && conversion.atom_count <= MOST_ATOMS;
    PopExpr result = fits ? convert_all(&conversion, scratch) : NULL;
    pop_arena_free(scratch);
    return result;
}
