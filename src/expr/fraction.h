/* Exact polynomials with whole coefficients, and their ratios, on FLINT.
 *
 * Values are immutable and live in the ring's arena. A result is NULL, or has a NULL top, once the
 * ring's budget is spent; every call passes that on. */
#ifndef POP_EXPR_FRACTION_H
#define POP_EXPR_FRACTION_H

#include "base/status.h"
#include "expr/expr.h"

#include <flint/fmpz_mpoly.h>

typedef const fmpz_mpoly_struct *PopPoly;

/* In lowest terms, with a bottom whose first coefficient is positive. */
typedef struct {
    PopPoly top, bottom;
} PopFraction;

typedef struct {
    PopArena *arena;
    fmpz_mpoly_ctx_t context;
    size_t variables, most_terms;
    /* About the operations on terms so far, and how many are allowed. */
    size_t work, budget;
    /* Whether a call has been refused for its work, or a result for its size. */
    bool met_budget, met_size;
    PopPoly one;
} PopRing;

PopRing *pop_ring_new(PopArena *arena, size_t variables, size_t most_terms, size_t budget);

/* False if that passes the budget. */
bool pop_ring_spend(PopRing *ring, size_t work);

PopPoly pop_poly_whole(PopRing *ring, const fmpz_t value);
PopPoly pop_poly_small(PopRing *ring, long value);
PopPoly pop_poly_variable(PopRing *ring, size_t variable);
PopPoly pop_poly_add(PopRing *ring, PopPoly a, PopPoly b);
PopPoly pop_poly_sub(PopRing *ring, PopPoly a, PopPoly b);
PopPoly pop_poly_mul(PopRing *ring, PopPoly a, PopPoly b);
PopPoly pop_poly_times(PopRing *ring, PopPoly a, long factor);
PopPoly pop_poly_power(PopRing *ring, PopPoly a, size_t power);

/* a/b, or NULL unless it is exact. */
PopPoly pop_poly_quotient(PopRing *ring, PopPoly a, PopPoly b);

/* What is left when a variable is eliminated between two polynomials. */
PopPoly pop_poly_resultant(PopRing *ring, PopPoly a, PopPoly b, size_t variable);

/* 1 if a is b, -1 if it is -b, and otherwise 0. */
int pop_poly_match(const PopRing *ring, PopPoly a, PopPoly b);

/* 0 for the polynomial 0. */
size_t pop_poly_degree(const PopRing *ring, PopPoly a, size_t variable);

/* A bit for each of the first 64 variables that appears. */
uint64_t pop_poly_variables(const PopRing *ring, PopPoly a);

/* The coefficient of the product of some variables, each to its power. */
PopPoly pop_poly_coefficient(PopRing *ring, PopPoly a, const slong *variables, const ulong *powers,
                             size_t count);
PopPoly pop_poly_part(PopRing *ring, PopPoly a, size_t variable, size_t power);

/* a with top/bottom for a variable, times that bottom to the given degree. */
PopPoly pop_poly_substitute(PopRing *ring, PopPoly a, size_t variable, PopFraction value,
                            size_t degree);

typedef struct {
    /* A number, and the irreducible factors with their powers. */
    PopPoly constant;
    PopPoly *bases;
    size_t *powers;
    size_t count;
} PopFactors;

/* A polynomial that is too large to factor is its own one factor. */
PopFactors pop_poly_factors(PopRing *ring, PopPoly a);

PopFraction pop_fraction_of(PopRing *ring, PopPoly top, PopPoly bottom);
PopFraction pop_fraction_number(PopRing *ring, const fmpq_t value);

/* A sum, difference, product or quotient. */
PopFraction pop_fraction_apply(PopRing *ring, PopOp op, PopFraction a, PopFraction b);
PopFraction pop_fraction_power(PopRing *ring, PopFraction a, long power);

static inline PopFraction pop_over_one(const PopRing *ring, PopPoly top)
{
    return (PopFraction){top, ring->one};
}

static inline PopFraction pop_fraction_small(PopRing *ring, long value)
{
    return pop_over_one(ring, pop_poly_small(ring, value));
}

static inline PopFraction pop_fraction_negated(PopRing *ring, PopFraction a)
{
    return (PopFraction){pop_poly_times(ring, a.top, -1), a.bottom};
}

static inline bool pop_poly_is_zero(PopPoly a)
{
    return a && a->length == 0;
}

/* Back to expressions, given one for each variable: term by term, and as factors. */
PopExpr pop_poly_expr(PopGraph *graph, const PopRing *ring, PopPoly a, const PopExpr *variables);
PopExpr pop_fraction_expr(PopGraph *graph, PopRing *ring, PopFraction a, const PopExpr *variables);

#endif
