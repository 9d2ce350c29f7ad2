/* Descartes' rule of signs: the positive roots are as many as the changes of sign among the
 * coefficients, or fewer by an even number, and just as many if all roots are real. Up to degree 3
 * the discriminant tells whether they are. */
#include "proof/zeros/count.h"

#include "expr/algebra.h"
#include "proof/sign/sign.h"

enum { HIGHEST_DEGREE = 12, MOST_OPEN_SIGNS = 6 };

typedef struct {
    PopHypotheses *known;
    size_t degree;
    PopPoly coefficients[HIGHEST_DEGREE + 1];
    /* What has the sign of each coefficient, and the signs that it has on the way taken. */
    PopExpr tests[HIGHEST_DEGREE + 1];
    unsigned signs[HIGHEST_DEGREE + 1];
    /* Of the polynomial cut off at degree 2 and 3, once asked for. */
    PopExpr discriminants[4];
    PopExpr surplus;
} Roots;

PopExpr pop_undefined_count(PopGraph *graph)
{
    return pop_unary(graph, POP_SQRT, pop_integer(graph, -1));
}

PopPoly pop_without_signed_factors(PopHypotheses *known, PopPoly poly)
{
    PopRing *ring = known->prover->ring;
    if (!poly || pop_poly_is_zero(poly))
        return poly;
    PopFactors factors = pop_poly_factors(ring, poly);
    PopPoly rest = pop_poly_small(
        ring, pop_poly_signs(known, factors.constant, true) == POP_NEGATIVE ? -1 : 1);
    if (!factors.constant)
        return NULL;
    for (size_t k = 0; k < factors.count; k++) {
        unsigned signs = pop_poly_signs(known, factors.bases[k], true);
        if (signs != POP_POSITIVE && signs != POP_NEGATIVE)
            rest =
                pop_poly_mul(ring, rest, pop_poly_power(ring, factors.bases[k], factors.powers[k]));
        else if (signs == POP_NEGATIVE && factors.powers[k] % 2 == 1)
            rest = pop_poly_times(ring, rest, -1);
    }
    return rest;
}

static PopExpr expr_of(const Roots *roots, PopPoly poly)
{
    return poly ? pop_hypotheses_expr(roots->known, pop_over_one(roots->known->prover->ring, poly))
                : NULL;
}

static PopExpr discriminant(Roots *roots, size_t degree)
{
    /* Each term: its factor, then the coefficients that it multiplies. */
    static const int quadratic[][5] = {{1, 1, 1}, {-4, 0, 2}};
    static const int cubic[][5] = {
        {1, 1, 1, 2, 2}, {-4, 1, 1, 1, 3}, {-4, 0, 2, 2, 2}, {-27, 0, 0, 3, 3}, {18, 0, 1, 2, 3}};
    PopGraph *graph = roots->known->prover->graph;
    if (roots->discriminants[degree])
        return roots->discriminants[degree];
    /* It stays a sum of products, so that only a proof that needs it multiplies it out. */
    PopExpr sum = pop_integer(graph, 0);
    for (size_t k = 0; k < (degree == 2 ? POP_COUNT(quadratic) : POP_COUNT(cubic)); k++) {
        const int *term = degree == 2 ? quadratic[k] : cubic[k];
        PopExpr product = pop_integer(graph, term[0]);
        for (size_t j = 1; j <= 2 * (degree - 1); j++)
            product = pop_mul(graph, product, expr_of(roots, roots->coefficients[term[j]]));
        sum = pop_add(graph, sum, product);
    }
    return roots->discriminants[degree] = sum;
}

static PopExpr choose(PopGraph *graph, PopExpr value, unsigned signs, PopExpr yes, PopExpr no)
{
    return yes == no ? yes : pop_if(graph, pop_has_signs(graph, value, signs), yes, no);
}

static PopExpr count_from_signs(Roots *roots)
{
    PopGraph *graph = roots->known->prover->graph;
    long changes = 0;
    size_t degree = 0;
    unsigned last = POP_ZERO;
    for (size_t k = 0; k <= roots->degree; k++) {
        if (roots->signs[k] == POP_ZERO)
            continue;
        changes += last != POP_ZERO && roots->signs[k] != last;
        last = roots->signs[k];
        degree = k;
    }
    if (last == POP_ZERO)
        return pop_undefined_count(graph);
    PopExpr least = pop_integer(graph, changes % 2);
    if (changes < 2)
        return least;
    PopExpr at_least = pop_add(graph, least, roots->surplus);
    if (degree > 3)
        return at_least;
    PopExpr spread = discriminant(roots, degree);
    PopExpr with_double_root = degree == 2 ? pop_integer(graph, 1) : at_least;
    return choose(graph, spread, POP_POSITIVE, pop_integer(graph, changes),
                  choose(graph, spread, POP_NEGATIVE, least, with_double_root));
}

/* The two ends come first: they often settle the count, whatever lies between. */
static PopExpr count_from(Roots *roots, size_t turn)
{
    if (turn > roots->degree)
        return count_from_signs(roots);
    size_t k = turn == 0 ? 0 : roots->degree + 1 - turn;
    unsigned possible = roots->signs[k];
    PopExpr count = NULL;
    for (const unsigned *sign = (const unsigned[]){POP_ZERO, POP_NEGATIVE, POP_POSITIVE, 0}; *sign;
         sign++) {
        if (!(possible & *sign))
            continue;
        roots->signs[k] = *sign;
        PopExpr own = count_from(roots, turn + 1);
        count =
            count ? choose(roots->known->prover->graph, roots->tests[k], *sign, own, count) : own;
    }
    roots->signs[k] = possible;
    return count;
}

PopExpr pop_count_positive_roots(PopHypotheses *known, PopPoly poly, size_t letter, PopExpr surplus)
{
    PopRing *ring = known->prover->ring;
    Roots roots = {
        .known = known, .degree = pop_poly_degree(ring, poly, letter), .surplus = surplus};
    if (roots.degree > HIGHEST_DEGREE)
        return NULL;
    size_t open = 0;
    for (size_t k = 0; k <= roots.degree; k++) {
        roots.coefficients[k] = pop_poly_part(ring, poly, letter, k);
        PopPoly test = pop_without_signed_factors(known, roots.coefficients[k]);
        roots.tests[k] = expr_of(&roots, test);
        roots.signs[k] = pop_poly_signs(known, test, true);
        if (!roots.tests[k] || roots.signs[k] == 0 || !expr_of(&roots, roots.coefficients[k]))
            return NULL;
        open += (roots.signs[k] & (roots.signs[k] - 1)) != 0;
    }
    return open <= MOST_OPEN_SIGNS ? count_from(&roots, 0) : NULL;
}
