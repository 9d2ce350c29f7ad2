#include "proof/sign/terms.h"

enum { MOST_ZERO_SETS = 5000 };

PopTermList pop_term_list(PopArena *arena, const PopHypotheses *known, PopPoly poly)
{
    PopTermList terms = {(size_t)poly->length, NULL,
                         POP_NEW(arena, unsigned, (size_t)poly->length)};
    terms.powers = pop_arena_alloc(arena, terms.count, sizeof *terms.powers);
    (void)pop_ring_spend(known->prover->ring, 2 * terms.count);
    for (size_t k = 0; k < terms.count; k++) {
        fmpz_mpoly_get_term_exp_ui(terms.powers[k], poly, (slong)k, known->prover->ring->context);
        terms.signs[k] = pop_signs_of_number(fmpz_sgn(poly->coeffs + k));
        for (size_t i = 0; i < known->letter_count; i++)
            if (terms.powers[k][i] > 0)
                terms.signs[k] =
                    pop_signs_of_product(terms.signs[k], pop_signs_of_power(known->letters[i].signs,
                                                                            terms.powers[k][i]));
    }
    return terms;
}

/* For each term, the letters that would make it 0. */
typedef struct {
    uint64_t *killers;
    size_t count;
} Sum;

static Sum sum_of(PopArena *arena, const PopHypotheses *known, PopTermList terms)
{
    Sum sum = {POP_NEW(arena, uint64_t, terms.count), terms.count};
    for (size_t k = 0; k < terms.count; k++)
        for (size_t i = 0; i < known->letter_count; i++)
            sum.killers[k] |=
                (uint64_t)(terms.powers[k][i] > 0 && (known->letters[i].signs & POP_ZERO)) << i;
    return sum;
}

/* The term with the fewest ways to vanish that has not yet, or NULL. */
static const uint64_t *survivor(Sum sum, uint64_t zeros)
{
    const uint64_t *best = NULL;
    for (const uint64_t *term = sum.killers; term < sum.killers + sum.count; term++)
        if ((*term & zeros) == 0 &&
            (!best || __builtin_popcountll(*term) < __builtin_popcountll(*best)))
            best = term;
    return best;
}

typedef struct {
    Sum goal, *facts;
    size_t fact_count, visits;
} Vanishing;

static bool may_vanish(Vanishing *search, uint64_t zeros)
{
    for (size_t k = 0; k < search->fact_count; k++)
        if (!survivor(search->facts[k], zeros))
            return false;
    const uint64_t *term = survivor(search->goal, zeros);
    if (!term || ++search->visits > MOST_ZERO_SETS)
        return true;
    for (uint64_t left = *term; left != 0; left &= left - 1)
        if (may_vanish(search, zeros | (left & -left)))
            return true;
    return false;
}

unsigned pop_signs_by_terms(const PopHypotheses *known, PopPoly poly)
{
    PopArena *scratch = pop_arena_new();
    PopTermList terms = pop_term_list(scratch, known, poly);
    unsigned signs = POP_ZERO;
    for (size_t k = 0; k < terms.count; k++)
        signs = pop_signs_of_sum(signs, terms.signs[k]);
    bool has_one_side = signs == POP_NOT_NEGATIVE || signs == POP_NOT_POSITIVE;
    Vanishing search = {0};
    for (size_t k = 0; k < known->fact_count && has_one_side; k++)
        if (!(known->facts[k].signs & POP_ZERO) && known->facts[k].poly->length <= 64)
            *POP_APPEND(scratch, search.facts, search.fact_count) =
                sum_of(scratch, known, pop_term_list(scratch, known, known->facts[k].poly));
    if (search.fact_count > 0) {
        search.goal = sum_of(scratch, known, terms);
        signs = may_vanish(&search, 0) ? signs : signs & POP_NOT_ZERO;
        (void)pop_ring_spend(known->prover->ring, search.visits * terms.count / 16);
    }
    pop_arena_free(scratch);
    return signs == 0 ? POP_ANY_SIGN : signs;
}
