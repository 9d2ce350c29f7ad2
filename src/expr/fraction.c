#include "expr/fraction.h"

#include "expr/algebra.h"

#include <stdlib.h>

PopFraction pop_fraction_number(PopRing *ring, const fmpq_t value)
{
    return (PopFraction){pop_poly_whole(ring, fmpq_numref(value)),
                         pop_poly_whole(ring, fmpq_denref(value))};
}

PopFraction pop_fraction_apply(PopRing *ring, PopOp op, PopFraction a, PopFraction b)
{
    if (!a.top || !b.top)
        return (PopFraction){NULL, NULL};
    if (op == POP_MUL || op == POP_DIV)
        return pop_fraction_of(ring, pop_poly_mul(ring, a.top, op == POP_MUL ? b.top : b.bottom),
                               pop_poly_mul(ring, a.bottom, op == POP_MUL ? b.bottom : b.top));
    /* What the two bottoms share is kept out of the products. */
    PopFraction apart = pop_fraction_of(ring, a.bottom, b.bottom);
    return pop_fraction_of(
        ring,
        (op == POP_ADD ? pop_poly_add : pop_poly_sub)(ring, pop_poly_mul(ring, a.top, apart.bottom),
                                                      pop_poly_mul(ring, b.top, apart.top)),
        pop_poly_mul(ring, a.bottom, apart.bottom));
}

PopFraction pop_fraction_power(PopRing *ring, PopFraction a, long power)
{
    size_t size = (size_t)labs(power);
    return pop_fraction_of(ring, pop_poly_power(ring, power < 0 ? a.bottom : a.top, size),
                           pop_poly_power(ring, power < 0 ? a.top : a.bottom, size));
}

static PopExpr size_of(PopGraph *graph, const fmpz_t value)
{
    fmpq_t magnitude;
    fmpq_init(magnitude);
    fmpz_abs(fmpq_numref(magnitude), value);
    PopExpr number = pop_rational(graph, magnitude);
    fmpq_clear(magnitude);
    return number;
}

PopExpr pop_poly_expr(PopGraph *graph, const PopRing *ring, PopPoly a, const PopExpr *variables)
{
    PopExpr sum = pop_integer(graph, 0);
    slong powers[64];
    POP_INVARIANT(ring->variables <= POP_COUNT(powers));
    for (slong k = 0; k < a->length; k++) {
        PopExpr term = size_of(graph, a->coeffs + k);
        fmpz_mpoly_get_term_exp_si(powers, a, k, ring->context);
        for (size_t i = 0; i < ring->variables; i++)
            if (powers[i] > 0)
                term = pop_mul(graph, term,
                               pop_pow(graph, variables[i], pop_integer(graph, powers[i])));
        sum = (fmpz_sgn(a->coeffs + k) < 0 ? pop_sub : pop_add)(graph, sum, term);
    }
    return sum;
}

static PopExpr product_expr(PopGraph *graph, PopRing *ring, PopPoly a, const PopExpr *variables)
{
    PopFactors factors = pop_poly_factors(ring, a);
    if (factors.constant->length == 0)
        return pop_integer(graph, 0);
    PopExpr product = size_of(graph, factors.constant->coeffs);
    for (int sums = 0; sums <= 1; sums++)
        for (size_t k = factors.count; k-- > 0;)
            if ((factors.bases[k]->length > 1) == sums)
                product =
                    pop_mul(graph, product,
                            pop_pow(graph, pop_poly_expr(graph, ring, factors.bases[k], variables),
                                    pop_integer(graph, (long)factors.powers[k])));
    return fmpz_sgn(factors.constant->coeffs) < 0 ? pop_neg(graph, product) : product;
}

PopExpr pop_fraction_expr(PopGraph *graph, PopRing *ring, PopFraction a, const PopExpr *variables)
{
    return pop_div(graph, product_expr(graph, ring, a.top, variables),
                   product_expr(graph, ring, a.bottom, variables));
}
