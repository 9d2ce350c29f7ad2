#include "expr/fraction.h"

#include "base/work.h"
#include "expr/irreducible.h"

#include <flint/fmpz_mpoly_factor.h>
#include <flint/fmpz_vec.h>
#include <stdlib.h>

enum {
    MOST_VARIABLES = 64,
    HIGHEST_DEGREE = 300,
    MOST_BITS = 30000,
    MOST_FACTORED_TERMS = 2500,
    /* Of terms. With more, the work of a common divisor grows with their number. */
    MANY_PAIRS = 40000000,
    LONG_CALL = 4000000,
    /* The work of any call, and for each term of its result. */
    CALL = 12,
    TERM = 3
};

typedef struct {
    fmpz_mpoly_struct poly;
    const PopRing *ring;
} Kept;

static void release_poly(void *object)
{
    Kept *kept = object;
    fmpz_mpoly_clear(&kept->poly, kept->ring->context);
}

static void release_ring(void *ring)
{
    fmpz_mpoly_ctx_clear(((PopRing *)ring)->context);
}

static fmpz_mpoly_struct *fresh(PopRing *ring)
{
    Kept *kept = POP_NEW(ring->arena, Kept, 1);
    kept->ring = ring;
    fmpz_mpoly_init(&kept->poly, ring->context);
    pop_arena_defer(ring->arena, release_poly, kept);
    return &kept->poly;
}

PopRing *pop_ring_new(PopArena *arena, size_t variables, size_t most_terms, size_t budget)
{
    POP_INVARIANT(variables <= MOST_VARIABLES);
    PopRing *ring = POP_NEW(arena, PopRing, 1);
    *ring = (PopRing){
        .arena = arena, .variables = variables, .most_terms = most_terms, .budget = budget};
    fmpz_mpoly_ctx_init(ring->context, (slong)variables, ORD_DEGLEX);
    pop_arena_defer(arena, release_ring, ring);
    ring->one = pop_poly_small(ring, 1);
    return ring;
}

bool pop_ring_spend(PopRing *ring, size_t work)
{
    if (ring->work > ring->budget || work > ring->budget - ring->work) {
        /* One step that is too large leaves the rest of the budget to others. */
        ring->work += ring->work <= ring->budget ? CALL : 0;
        ring->met_budget = true;
        return false;
    }
    ring->work += work;
    pop_work_spend(40 * work);
    return true;
}

static size_t bits_of(PopPoly a)
{
    return (size_t)labs(fmpz_mpoly_max_bits(a));
}

/* Few calls need their worst case. It is charged in full only where one such call would matter. */
static size_t likely(size_t worst)
{
    return worst > LONG_CALL ? worst : worst / 16;
}

static PopPoly checked(PopRing *ring, PopPoly made)
{
    size_t bits = bits_of(made);
    bool fits = (size_t)made->length <= ring->most_terms && bits <= MOST_BITS &&
                fmpz_mpoly_total_degree_si(made, ring->context) <= HIGHEST_DEGREE;
    ring->met_size |= !fits;
    return pop_ring_spend(ring, CALL + (TERM + bits / 128) * (size_t)made->length) && fits ? made
                                                                                           : NULL;
}

PopPoly pop_poly_whole(PopRing *ring, const fmpz_t value)
{
    fmpz_mpoly_struct *made = fresh(ring);
    fmpz_mpoly_set_fmpz(made, value, ring->context);
    return made;
}

PopPoly pop_poly_small(PopRing *ring, long value)
{
    fmpz_mpoly_struct *made = fresh(ring);
    fmpz_mpoly_set_si(made, value, ring->context);
    return made;
}

PopPoly pop_poly_variable(PopRing *ring, size_t variable)
{
    fmpz_mpoly_struct *made = fresh(ring);
    fmpz_mpoly_gen(made, (slong)variable, ring->context);
    return made;
}

static PopPoly combine(PopRing *ring, PopPoly a, PopPoly b, __typeof__(fmpz_mpoly_add) *operation)
{
    if (!a || !b || !pop_ring_spend(ring, 0))
        return NULL;
    fmpz_mpoly_struct *made = fresh(ring);
    operation(made, a, b, ring->context);
    return checked(ring, made);
}

PopPoly pop_poly_add(PopRing *ring, PopPoly a, PopPoly b)
{
    return combine(ring, a, b, fmpz_mpoly_add);
}

PopPoly pop_poly_sub(PopRing *ring, PopPoly a, PopPoly b)
{
    return combine(ring, a, b, fmpz_mpoly_sub);
}

PopPoly pop_poly_mul(PopRing *ring, PopPoly a, PopPoly b)
{
    size_t limb_pairs = a && b ? (bits_of(a) / 64 + 1) * (bits_of(b) / 64 + 1) : 0;
    if (!a || !b ||
        !pop_ring_spend(ring, (size_t)(a->length * b->length) * (1 + limb_pairs / 32) / 2))
        return NULL;
    if (fmpz_mpoly_is_one(a, ring->context) || fmpz_mpoly_is_one(b, ring->context))
        return fmpz_mpoly_is_one(a, ring->context) ? b : a;
    return combine(ring, a, b, fmpz_mpoly_mul);
}

PopPoly pop_poly_times(PopRing *ring, PopPoly a, long factor)
{
    return pop_poly_mul(ring, a, pop_poly_small(ring, factor));
}

PopPoly pop_poly_power(PopRing *ring, PopPoly a, size_t power)
{
    PopPoly product = a ? ring->one : NULL;
    for (size_t k = 0; k < power && product; k++)
        product = pop_poly_mul(ring, product, a);
    return product;
}

PopPoly pop_poly_quotient(PopRing *ring, PopPoly a, PopPoly b)
{
    if (!a || !b || b->length == 0 || !pop_ring_spend(ring, (size_t)(a->length + b->length) * TERM))
        return NULL;
    fmpz_mpoly_struct *made = fresh(ring);
    return fmpz_mpoly_divides(made, a, b, ring->context) ? checked(ring, made) : NULL;
}

PopPoly pop_poly_resultant(PopRing *ring, PopPoly a, PopPoly b, size_t variable)
{
    size_t degrees = a && b ? (size_t)(fmpz_mpoly_total_degree_si(a, ring->context) *
                                       fmpz_mpoly_total_degree_si(b, ring->context))
                            : SIZE_MAX;
    if (degrees > 100 || !pop_ring_spend(ring, degrees * degrees * (size_t)(a->length + b->length) *
                                                   (1 + (bits_of(a) + bits_of(b)) / 256)))
        return NULL;
    fmpz_mpoly_struct *made = fresh(ring);
    return fmpz_mpoly_resultant(made, a, b, (slong)variable, ring->context) ? checked(ring, made)
                                                                            : NULL;
}

int pop_poly_match(const PopRing *ring, PopPoly a, PopPoly b)
{
    if (a->length != b->length)
        return 0;
    if (fmpz_mpoly_equal(a, b, ring->context))
        return 1;
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(sum, ring->context);
    fmpz_mpoly_add(sum, a, b, ring->context);
    bool cancels = sum->length == 0;
    fmpz_mpoly_clear(sum, ring->context);
    return cancels ? -1 : 0;
}

size_t pop_poly_degree(const PopRing *ring, PopPoly a, size_t variable)
{
    return a->length > 0 ? (size_t)fmpz_mpoly_degree_si(a, (slong)variable, ring->context) : 0;
}

uint64_t pop_poly_variables(const PopRing *ring, PopPoly a)
{
    int used[MOST_VARIABLES] = {0};
    fmpz_mpoly_used_vars(used, a, ring->context);
    uint64_t bits = 0;
    for (size_t k = 0; k < ring->variables; k++)
        bits |= (uint64_t)(used[k] != 0) << k;
    return bits;
}

PopPoly pop_poly_coefficient(PopRing *ring, PopPoly a, const slong *variables, const ulong *powers,
                             size_t count)
{
    if (!a || !pop_ring_spend(ring, (size_t)a->length))
        return NULL;
    fmpz_mpoly_struct *made = fresh(ring);
    fmpz_mpoly_get_coeff_vars_ui(made, a, variables, powers, (slong)count, ring->context);
    return checked(ring, made);
}

PopPoly pop_poly_part(PopRing *ring, PopPoly a, size_t variable, size_t power)
{
    return pop_poly_coefficient(ring, a, (slong[]){(slong)variable}, (ulong[]){power}, 1);
}

PopPoly pop_poly_substitute(PopRing *ring, PopPoly a, size_t variable, PopFraction value,
                            size_t degree)
{
    if (degree == 0)
        return a;
    PopPoly sum = pop_poly_part(ring, a, variable, degree);
    PopPoly scale = ring->one;
    for (size_t power = degree; power-- > 0 && sum;) {
        scale = pop_poly_mul(ring, scale, value.bottom);
        sum = pop_poly_add(ring, pop_poly_mul(ring, sum, value.top),
                           pop_poly_mul(ring, scale, pop_poly_part(ring, a, variable, power)));
    }
    return sum;
}

/* Hensel lifting works on dense polynomials in two variables, however few terms there are. */
static size_t factoring_work(const PopRing *ring, PopPoly a, size_t degree)
{
    slong degrees[MOST_VARIABLES];
    size_t highest[2] = {0, 0};
    fmpz_mpoly_degrees_si(degrees, a, ring->context);
    for (size_t k = 0; k < ring->variables && a->length > 0; k++) {
        size_t own = (size_t)degrees[k];
        highest[1] = FLINT_MAX(highest[1], FLINT_MIN(highest[0], own));
        highest[0] = FLINT_MAX(highest[0], own);
    }
    size_t lifting = highest[0] * highest[0] * (highest[0] + 8 * highest[1] * highest[1]) / 16;
    size_t plain = 1200 + (size_t)a->length * (30 + 4 * degree);
    return plain + likely(lifting + (plain + lifting) * (bits_of(a) / 64));
}

PopFactors pop_poly_factors(PopRing *ring, PopPoly a)
{
    PopFactors found = {ring->one, POP_COPY(ring->arena, PopPoly, &a, 1),
                        POP_COPY(ring->arena, size_t, (size_t[]){1}, 1), 1};
    size_t degree = a->length > 0 ? (size_t)fmpz_mpoly_total_degree_si(a, ring->context) : 0;
    if (degree == 0 && a->length == 1)
        return (PopFactors){a, found.bases, found.powers, 0};
    if (degree == 1) {
        fmpz_mpoly_struct *base = fresh(ring);
        fmpz_t content;
        fmpz_init(content);
        _fmpz_vec_content(content, a->coeffs, a->length);
        fmpz_mul_si(content, content, fmpz_sgn(a->coeffs));
        fmpz_mpoly_scalar_divexact_fmpz(base, a, content, ring->context);
        found.constant = pop_poly_whole(ring, content);
        found.bases[0] = base;
        fmpz_clear(content);
        return found;
    }
    if (a->length > MOST_FACTORED_TERMS || !pop_ring_spend(ring, factoring_work(ring, a, degree)))
        return found;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->context);
    if (pop_irreducible_factors(factors, a, ring->context)) {
        fmpz_mpoly_factor_sort(factors, ring->context);
        size_t count = (size_t)factors->num;
        found = (PopFactors){pop_poly_whole(ring, factors->constant),
                             POP_NEW(ring->arena, PopPoly, count),
                             POP_NEW(ring->arena, size_t, count), count};
        for (size_t k = 0; k < count; k++) {
            fmpz_mpoly_struct *base = fresh(ring);
            fmpz_mpoly_swap(base, factors->poly + k, ring->context);
            found.bases[k] = base;
            found.powers[k] = fmpz_get_ui(factors->exp + k);
        }
    }
    fmpz_mpoly_factor_clear(factors, ring->context);
    return found;
}

/* Between two sums, FLINT compares their images in each variable. Unless they are sparse it then
 * interpolates densely, modulo as many primes as the coefficients need. */
static size_t gcd_work(const PopRing *ring, PopPoly a, PopPoly b)
{
    size_t terms = (size_t)(a->length + b->length);
    if (a->length <= 1 || b->length <= 1)
        return 3 * (size_t)CALL + TERM * terms;
    slong degrees[2][MOST_VARIABLES];
    fmpz_mpoly_degrees_si(degrees[0], a, ring->context);
    fmpz_mpoly_degrees_si(degrees[1], b, ring->context);
    size_t pairs = (size_t)(a->length * b->length);
    size_t shared = 0;
    size_t dense = 1;
    for (size_t k = 0; k < ring->variables; k++) {
        size_t degree = (size_t)FLINT_MIN(degrees[0][k], degrees[1][k]);
        shared += degree > 0;
        dense = FLINT_MIN(pairs, dense * (degree + 1));
    }
    size_t points = dense < pairs / 8 ? 16 * dense : 0;
    size_t primes = 1 + FLINT_MIN(bits_of(a), bits_of(b)) / 64;
    return 3 * (size_t)CALL + 20 * terms + likely((shared * terms + points) * primes) +
           (pairs > MANY_PAIRS ? pairs / 6 : 0);
}

PopFraction pop_fraction_of(PopRing *ring, PopPoly top, PopPoly bottom)
{
    if (!top || !bottom || bottom->length == 0)
        return (PopFraction){NULL, NULL};
    if (fmpz_mpoly_is_one(bottom, ring->context))
        return (PopFraction){top, bottom};
    fmpz_mpoly_struct *parts[] = {fresh(ring), fresh(ring), fresh(ring)};
    if (!pop_ring_spend(ring, gcd_work(ring, top, bottom)) ||
        !fmpz_mpoly_gcd_cofactors(parts[0], parts[1], parts[2], top, bottom, ring->context))
        return (PopFraction){NULL, NULL};
    if (fmpz_sgn(parts[2]->coeffs) < 0) {
        fmpz_mpoly_neg(parts[1], parts[1], ring->context);
        fmpz_mpoly_neg(parts[2], parts[2], ring->context);
    }
    return (PopFraction){parts[1], parts[2]};
}
