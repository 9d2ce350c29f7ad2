/* Roots, exponentials, logarithms and waves as letters, each with what is known of it. */
#include "proof/sign/convert.h"

#include "proof/sign/terms.h"

#include <flint/ulong_extras.h>
#include <stdlib.h>

enum { LARGEST_MULTIPLE = 24, MOST_SPLIT_TERMS = 8 };

static const PopFraction FAILED = {NULL, NULL};

static bool is_constant(const PopWorld *world, PopFraction a)
{
    const PopRing *ring = world->prover->ring;
    return ((pop_poly_variables(ring, a.top) | pop_poly_variables(ring, a.bottom)) &
            ~pop_world_constants(world)) == 0;
}

static void add_fact(PopWorld *world, PopFraction fraction, unsigned signs, PopRank rank)
{
    unsigned bottom = fraction.top ? pop_poly_signs(world, fraction.bottom, false) : POP_ANY_SIGN;
    if (!pop_signs_are_mixed(bottom) && signs != POP_ANY_SIGN && !is_constant(world, fraction))
        pop_world_add_fact(world, fraction.top,
                           bottom & POP_POSITIVE ? signs : pop_signs_negated(signs), rank);
}

/* `is_new` tells whether its facts are still to be added. */
static PopLetter *letter_of(PopWorld *world, PopOp op, PopFraction argument, unsigned signs,
                            bool *is_new)
{
    const PopRing *ring = world->prover->ring;
    *is_new = false;
    if (!argument.top || !argument.bottom)
        return NULL;
    for (PopLetter *known = world->letters; known < world->letters + world->letter_count; known++)
        if (known->op == op && known->argument.top &&
            pop_poly_match(ring, known->argument.top, argument.top) == 1 &&
            pop_poly_match(ring, known->argument.bottom, argument.bottom) == 1)
            return known;
    PopLetter *letter = pop_world_add_letter(
        world,
        (PopLetter){.shown = pop_unary(world->prover->graph, op, pop_world_expr(world, argument)),
                    .signs = signs,
                    .op = op,
                    .argument = argument,
                    .is_constant = is_constant(world, argument)});
    *is_new = letter != NULL;
    return letter;
}

static PopFraction value_of(const PopWorld *world, const PopLetter *letter)
{
    return pop_world_reduce_fraction(
        world, pop_over_one(world->prover->ring, pop_letter_poly(world, letter)));
}

/* Of a polynomial that is not negative. */
static PopFraction root_of(PopWorld *world, PopPoly square)
{
    PopRing *ring = world->prover->ring;
    bool is_new = false;
    if (square && pop_poly_match(ring, square, ring->one) == 1)
        return pop_fraction_small(ring, 1);
    unsigned signs = pop_poly_signs(world, square, true) & POP_NOT_NEGATIVE;
    PopLetter *letter = letter_of(world, POP_SQRT, pop_over_one(ring, square), signs, &is_new);
    if (is_new)
        letter->square = letter->argument;
    return value_of(world, letter);
}

/* The primes of a whole number's size, with their powers; or that size alone if it is large. */
static PopFactors primes_of(PopRing *ring, PopPoly whole)
{
    PopFactors primes = {ring->one, POP_NEW(ring->arena, PopPoly, FLINT_MAX_FACTORS_IN_LIMB),
                         POP_NEW(ring->arena, size_t, FLINT_MAX_FACTORS_IN_LIMB), 1};
    primes.bases[0] = pop_poly_times(ring, whole, fmpz_sgn(whole->coeffs));
    primes.powers[0] = 1;
    if (!primes.bases[0] || fmpz_bits(whole->coeffs) > 50)
        return primes;
    n_factor_t found;
    n_factor_init(&found);
    if (!fmpz_is_pm1(whole->coeffs))
        n_factor(&found, fmpz_get_ui(primes.bases[0]->coeffs), 1);
    primes.count = (size_t)found.num;
    for (size_t k = 0; k < primes.count; k++) {
        primes.bases[k] = pop_poly_small(ring, (long)found.p[k]);
        primes.powers[k] = (size_t)found.exp[k];
    }
    return primes;
}

/* The root of a polynomial that is not negative, with its square factors taken out. */
static PopFraction root_of_product(PopWorld *world, PopPoly poly)
{
    PopRing *ring = world->prover->ring;
    PopFactors factors = pop_poly_factors(ring, poly);
    PopFactors primes = primes_of(ring, factors.constant);
    PopFraction root = pop_fraction_small(ring, 1);
    /* What is left inside is not negative unless a factor outside is 0; then the root is 0. */
    PopPoly inside = pop_poly_small(ring, fmpz_sgn(factors.constant->coeffs));
    bool may_vanish = false;
    for (size_t k = 0; k < factors.count + primes.count; k++) {
        PopPoly base = k < factors.count ? factors.bases[k] : primes.bases[k - factors.count];
        size_t power = k < factors.count ? factors.powers[k] : primes.powers[k - factors.count];
        unsigned signs = pop_poly_signs(world, base, true);
        if (pop_signs_are_mixed(signs) && power > 1 &&
            pop_decide_signs(world, pop_over_one(ring, base), POP_NOT_NEGATIVE) == POP_UNSURE)
            return FAILED;
        if (pop_signs_are_mixed(signs)) {
            inside = pop_poly_mul(ring, inside, pop_poly_power(ring, base, power));
            continue;
        }
        long sign = signs & POP_NEGATIVE ? -1 : 1;
        base = pop_poly_times(ring, base, sign);
        may_vanish |= (signs & POP_ZERO) != 0;
        inside = power % 2 == 1 ? pop_poly_times(ring, inside, sign) : inside;
        root = pop_fraction_apply(ring, POP_MUL, root,
                                  pop_over_one(ring, pop_poly_power(ring, base, power / 2)));
        root =
            power % 2 == 1 ? pop_fraction_apply(ring, POP_MUL, root, root_of(world, base)) : root;
    }
    if (!inside ||
        (may_vanish && !pop_signs_within(pop_poly_signs(world, inside, false), POP_NOT_NEGATIVE)))
        return root_of(world, poly);
    return pop_fraction_apply(ring, POP_MUL, root, root_of(world, inside));
}

static PopFraction square_root(PopWorld *world, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    if (!pop_require_signs(world, a, POP_NOT_NEGATIVE) || pop_poly_is_zero(a.top))
        return pop_poly_is_zero(a.top) ? a : FAILED;
    PopTruth is_upright = pop_decide_signs(world, pop_over_one(ring, a.bottom), POP_NOT_NEGATIVE);
    PopPoly product = is_upright == POP_UNSURE ? NULL : pop_poly_mul(ring, a.top, a.bottom);
    if (!product)
        return FAILED;
    return pop_fraction_apply(
        ring, POP_DIV, root_of_product(world, product),
        pop_over_one(ring, pop_poly_times(ring, a.bottom, is_upright == POP_YES ? 1 : -1)));
}

static PopLetter *exponential_letter(PopWorld *world, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    unsigned signs = a.top ? pop_fraction_signs(world, a, true) : POP_ANY_SIGN;
    bool is_new = false;
    PopLetter *letter = letter_of(world, POP_EXP, a, POP_POSITIVE, &is_new);
    if (!is_new)
        return letter;
    PopFraction e = value_of(world, letter);
    PopFraction rise = pop_fraction_apply(ring, POP_SUB, e, pop_fraction_small(ring, 1));
    unsigned tangent = signs & POP_ZERO ? POP_NOT_NEGATIVE : POP_POSITIVE;
    add_fact(world, rise, signs, POP_OF_FUNCTION);
    add_fact(world, pop_fraction_apply(ring, POP_SUB, rise, a), tangent, POP_LOOSE);
    add_fact(world,
             pop_fraction_apply(ring, POP_SUB, pop_fraction_apply(ring, POP_MUL, a, e), rise),
             tangent, POP_LOOSE);
    return letter;
}

/* Whether a fraction is a ratio of small whole numbers. */
static bool is_small_ratio(const PopRing *ring, PopFraction a, long *top, long *bottom)
{
    if (!a.top || a.top->length == 0 ||
        (pop_poly_variables(ring, a.top) | pop_poly_variables(ring, a.bottom)) ||
        fmpz_bits(a.top->coeffs) > 8 || fmpz_bits(a.bottom->coeffs) > 8)
        return false;
    *top = fmpz_get_si(a.top->coeffs);
    *bottom = fmpz_get_si(a.bottom->coeffs);
    return labs(*top) <= LARGEST_MULTIPLE && *bottom <= LARGEST_MULTIPLE;
}

/* exp(2 x) and exp(-x) are powers of one letter, and exp(2 log x) is x^2. */
static PopFraction exponential_of_term(PopWorld *world, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    for (size_t k = 0; k < world->letter_count && a.top; k++) {
        PopLetter known = world->letters[k];
        bool is_log = known.op == POP_LOG;
        long top = 0;
        long bottom = 0;
        if ((known.op != POP_EXP && !is_log) || !known.argument.top || known.value.top ||
            !is_small_ratio(
                ring,
                pop_fraction_apply(ring, POP_DIV, a,
                                   is_log ? value_of(world, &world->letters[k]) : known.argument),
                &top, &bottom) ||
            (is_log && bottom > 1))
            continue;
        if (bottom == 1)
            return pop_fraction_power(
                ring, is_log ? known.argument : value_of(world, &world->letters[k]), top);
        PopFraction unit = value_of(
            world, exponential_letter(world, pop_fraction_apply(ring, POP_DIV, known.argument,
                                                                pop_fraction_small(ring, bottom))));
        PopFraction old = pop_fraction_power(ring, unit, bottom);
        if (old.top && pop_poly_match(ring, old.bottom, ring->one) == 1) {
            pop_world_substitute(world, k, old);
            world->letters[k].value = old;
        }
        return pop_fraction_power(ring, unit, top);
    }
    long sign = a.top && fmpz_sgn(a.top->coeffs) < 0 ? -1 : 1;
    return pop_fraction_power(
        ring,
        value_of(world, exponential_letter(world, sign < 0 ? pop_fraction_negated(ring, a) : a)),
        sign);
}

static PopFraction exponential(PopWorld *world, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    if (!a.top || a.top->length > MOST_SPLIT_TERMS)
        return exponential_of_term(world, a);
    PopFraction product = pop_fraction_small(ring, 1);
    PopTermList terms = pop_term_list(ring->arena, world, a.top);
    for (size_t k = 0; k < terms.count; k++) {
        PopPoly term = pop_poly_whole(ring, a.top->coeffs + k);
        for (size_t i = 0; i < POP_MOST_LETTERS; i++)
            if (terms.powers[k][i] > 0)
                term = pop_poly_mul(
                    ring, term,
                    pop_poly_power(ring, pop_poly_variable(ring, i), terms.powers[k][i]));
        product =
            pop_fraction_apply(ring, POP_MUL, product,
                               exponential_of_term(world, pop_fraction_of(ring, term, a.bottom)));
    }
    product = pop_world_reduce_fraction(world, product);
    if (terms.count > 1)
        add_fact(world, pop_fraction_apply(ring, POP_SUB, product, pop_fraction_small(ring, 1)),
                 pop_fraction_signs(world, a, true), POP_OF_FUNCTION);
    return product;
}

/* Of what is positive. */
static PopFraction logarithm_letter(PopWorld *world, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    for (size_t k = 0; k < world->letter_count && a.top; k++)
        if (world->letters[k].op == POP_EXP && world->letters[k].argument.top &&
            pop_poly_match(ring, a.top, pop_poly_variable(ring, k)) == 1 &&
            pop_poly_match(ring, a.bottom, ring->one) == 1)
            return pop_fraction_of(ring, world->letters[k].argument.top,
                                   world->letters[k].argument.bottom);
    PopFraction rise = pop_fraction_apply(ring, POP_SUB, a, pop_fraction_small(ring, 1));
    if (!rise.top)
        return FAILED;
    unsigned signs = pop_fraction_signs(world, rise, true);
    bool is_new = false;
    PopFraction value = value_of(world, letter_of(world, POP_LOG, a, signs, &is_new));
    unsigned tangent = signs & POP_ZERO ? POP_NOT_NEGATIVE : POP_POSITIVE;
    if (is_new) {
        add_fact(world, pop_fraction_apply(ring, POP_SUB, rise, value), tangent, POP_LOOSE);
        add_fact(
            world,
            pop_fraction_apply(ring, POP_SUB, pop_fraction_apply(ring, POP_MUL, a, value), rise),
            tangent, POP_LOOSE);
    }
    return value;
}

/* The logarithm of a polynomial's size, as a sum over its factors if each has a strict sign. */
static PopFraction logarithm_of_size(PopWorld *world, PopPoly poly)
{
    PopRing *ring = world->prover->ring;
    PopFactors factors = pop_poly_factors(ring, poly);
    PopFactors primes = primes_of(ring, factors.constant);
    PopFraction sum = pop_fraction_small(ring, 0);
    for (size_t k = 0; k < factors.count + primes.count; k++) {
        PopPoly base = k < factors.count ? factors.bases[k] : primes.bases[k - factors.count];
        size_t power = k < factors.count ? factors.powers[k] : primes.powers[k - factors.count];
        unsigned signs = pop_poly_signs(world, base, true);
        if (signs != POP_POSITIVE && signs != POP_NEGATIVE)
            return FAILED;
        PopFraction part = logarithm_letter(
            world, pop_over_one(ring, pop_poly_times(ring, base, signs == POP_POSITIVE ? 1 : -1)));
        sum = pop_fraction_apply(
            ring, POP_ADD, sum,
            pop_fraction_apply(ring, POP_MUL, pop_fraction_small(ring, (long)power), part));
    }
    return sum;
}

static PopFraction logarithm(PopWorld *world, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    if (!pop_require_signs(world, a, POP_POSITIVE))
        return FAILED;
    PopFraction rise = pop_fraction_apply(ring, POP_SUB, a, pop_fraction_small(ring, 1));
    unsigned signs = pop_fraction_signs(world, rise, true);
    PopFraction sum = pop_fraction_apply(ring, POP_SUB, logarithm_of_size(world, a.top),
                                         logarithm_of_size(world, a.bottom));
    if (sum.top && sum.top->length > 1)
        add_fact(world, sum, signs, POP_OF_FUNCTION);
    return sum.top ? sum : logarithm_letter(world, a);
}

/* The cosine is a root of 1 - sin^2, of either sign. */
static PopFraction wave(PopWorld *world, PopOp op, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    if (pop_poly_is_zero(a.top))
        return pop_fraction_small(ring, op == POP_COS);
    if (fmpz_sgn(a.top->coeffs) < 0) {
        PopFraction opposite = pop_fraction_negated(ring, a);
        PopFraction value = opposite.top ? wave(world, op, opposite) : FAILED;
        return op == POP_SIN ? pop_fraction_negated(ring, value) : value;
    }
    PopFraction below_pi = {pop_poly_small(ring, 314159265), pop_poly_small(ring, 100000000)};
    unsigned signs = pop_fraction_signs(world, a, true);
    bool is_in_first_arch =
        pop_signs_within(signs, POP_NOT_NEGATIVE) &&
        pop_signs_within(
            pop_fraction_signs(world, pop_fraction_apply(ring, POP_SUB, below_pi, a), false),
            POP_NOT_NEGATIVE);
    bool is_new = false;
    PopFraction sine = value_of(
        world, letter_of(world, POP_SIN, a, is_in_first_arch ? signs : POP_ANY_SIGN, &is_new));
    for (long side = -1; side <= 1 && is_new; side += 2)
        add_fact(world, pop_fraction_apply(ring, POP_ADD, sine, pop_fraction_small(ring, side)),
                 side > 0 ? POP_NOT_NEGATIVE : POP_NOT_POSITIVE, POP_OF_FUNCTION);
    if (op == POP_SIN || !sine.top)
        return sine;
    PopLetter *cosine = letter_of(world, POP_COS, a, POP_ANY_SIGN, &is_new);
    PopFraction square = pop_fraction_apply(ring, POP_SUB, pop_fraction_small(ring, 1),
                                            pop_fraction_power(ring, sine, 2));
    if (is_new && square.top && pop_poly_match(ring, square.bottom, ring->one) == 1)
        cosine->square = square;
    return value_of(world, cosine);
}

static PopFraction hyperbolic(PopWorld *world, PopOp op, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    PopFraction up = exponential(world, a);
    PopFraction down = pop_fraction_power(ring, up, -1);
    PopFraction sum = pop_fraction_apply(ring, POP_ADD, up, down);
    return pop_fraction_apply(ring, POP_DIV,
                              op == POP_COSH ? sum : pop_fraction_apply(ring, POP_SUB, up, down),
                              op == POP_TANH ? sum : pop_fraction_small(ring, 2));
}

PopFraction pop_convert_function(PopWorld *world, PopOp op, PopFraction a)
{
    PopRing *ring = world->prover->ring;
    bool is_new = false;
    if (!a.top)
        return FAILED;
    switch (op) {
    case POP_SQRT: return square_root(world, a);
    case POP_EXP: return exponential(world, a);
    case POP_EXPM1:
        return pop_fraction_apply(ring, POP_SUB, exponential(world, a),
                                  pop_fraction_small(ring, 1));
    case POP_LOG: return logarithm(world, a);
    case POP_LOG1P:
        return logarithm(world, pop_fraction_apply(ring, POP_ADD, a, pop_fraction_small(ring, 1)));
    case POP_SIN:
    case POP_COS: return wave(world, op, a);
    case POP_TAN: {
        PopFraction cosine = wave(world, POP_COS, a);
        return pop_require_signs(world, cosine, POP_NOT_ZERO)
                   ? pop_fraction_apply(ring, POP_DIV, wave(world, POP_SIN, a), cosine)
                   : FAILED;
    }
    case POP_SINH:
    case POP_COSH:
    case POP_TANH: return hyperbolic(world, op, a);
    case POP_ATAN:
    case POP_ASINH:
    case POP_ERF:
        return value_of(world,
                        letter_of(world, op, a, pop_fraction_signs(world, a, true), &is_new));
    default: return FAILED;
    }
}
