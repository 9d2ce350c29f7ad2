/* A fact a x + b > 0 bounds x from one side, so x is that bound and a new positive letter: R0 > 1
 * becomes beta = (mu + gamma)(1 + s). The sign may then be read off the coefficients. */
#include "proof/sign/sign.h"

#include "base/text.h"
#include "proof/sign/terms.h"

enum { MOST_LETTERS_TRIED = 3 };

/* The fact as a x + b, not negative, with the strict signs of a and what is known of b. */
typedef struct {
    size_t fact, letter;
    PopPoly a, b;
    unsigned a_signs, b_signs;
    bool is_strict;
} Bound;

static PopPoly name_letter(PopHypotheses *known, size_t index, const char *stem, unsigned signs,
                           size_t depth)
{
    PopProver *prover = known->prover;
    known->letters[index] = (PopLetter){
        .shown = pop_fresh_variable(prover, pop_format(prover->arena, "%s_%zu", stem, depth)),
        .signs = signs,
        .op = POP_VARIABLE};
    return pop_poly_variable(prover->ring, index);
}

/* The letter x lies between 0 and top/bottom. */
static PopFraction below(PopHypotheses *known, const Bound *bound, PopFraction end, size_t number)
{
    PopRing *ring = known->prover->ring;
    bool may_be_zero = (known->letters[bound->letter].signs & POP_ZERO) != 0;
    if (may_be_zero && !bound->is_strict) {
        if (!pop_hypotheses_add_letter(known, (PopLetter){0}))
            return (PopFraction){NULL, NULL};
        PopPoly u = name_letter(known, bound->letter, "u", POP_NOT_NEGATIVE, number);
        PopPoly v = name_letter(known, known->letter_count - 1, "v", POP_NOT_NEGATIVE, number);
        return (PopFraction){pop_poly_mul(ring, end.top, u),
                             pop_poly_mul(ring, end.bottom, pop_poly_add(ring, u, v))};
    }
    bool has_end = may_be_zero || !bound->is_strict;
    PopPoly s = name_letter(known, bound->letter, has_end ? "w" : "s",
                            has_end ? POP_NOT_NEGATIVE : POP_POSITIVE, number);
    return (PopFraction){may_be_zero ? pop_poly_mul(ring, end.top, s) : end.top,
                         pop_poly_mul(ring, end.bottom, pop_poly_add(ring, ring->one, s))};
}

/* Gives the letter its new meaning, and returns the old one in terms of it. `is_whole` tells
 * whether the old letter's sign is taken in too. */
static PopFraction new_value(PopHypotheses *known, const Bound *bound, size_t number,
                             bool *is_whole)
{
    PopRing *ring = known->prover->ring;
    bool is_lower = bound->a_signs == POP_POSITIVE;
    PopFraction end = {pop_poly_times(ring, bound->b, is_lower ? -1 : 1),
                       pop_poly_times(ring, bound->a, is_lower ? 1 : -1)};
    unsigned end_signs = is_lower ? pop_signs_negated(bound->b_signs) : bound->b_signs;
    *is_whole =
        !is_lower && pop_signs_within(known->letters[bound->letter].signs, POP_NOT_NEGATIVE);
    if (*is_whole)
        return below(known, bound, end, number);
    PopPoly s = name_letter(known, bound->letter, bound->is_strict ? "s" : "w",
                            bound->is_strict ? POP_POSITIVE : POP_NOT_NEGATIVE, number);
    PopPoly step =
        pop_poly_mul(ring, s, is_lower && end_signs == POP_POSITIVE ? end.top : end.bottom);
    return (PopFraction){(is_lower ? pop_poly_add : pop_poly_sub)(ring, end.top, step), end.bottom};
}

static size_t shifts_so_far(const PopHypotheses *known)
{
    size_t count = 0;
    for (const PopHypotheses *step = known; step; step = step->parent)
        count += step->is_shifted;
    return count;
}

static unsigned shift(const PopHypotheses *outer, PopPoly poly, const Bound *bound,
                      PopSignQuery query)
{
    PopHypotheses *known = pop_hypotheses_within(outer);
    PopProver *prover = known->prover;
    PopRing *ring = prover->ring;
    PopLetter old = known->letters[bound->letter];
    known->is_shifted = true;
    known->facts[bound->fact] = known->facts[--known->fact_count];
    bool is_whole = false;
    PopFraction value = new_value(known, bound, shifts_so_far(known), &is_whole);
    if (!value.top || !value.bottom)
        return POP_ANY_SIGN;
    pop_hypotheses_substitute(known, bound->letter, value);
    if (known->letter_count > outer->letter_count)
        pop_hypotheses_add_fact(known,
                                pop_poly_add(ring, pop_poly_variable(ring, bound->letter),
                                             pop_poly_variable(ring, outer->letter_count)),
                                POP_POSITIVE, POP_OF_RANGE);
    /* What lies above a letter that is not negative is not negative either. */
    if (is_whole && bound->b_signs != POP_POSITIVE)
        pop_hypotheses_add_fact(known, bound->b,
                                bound->is_strict || old.signs == POP_POSITIVE ? POP_POSITIVE
                                                                              : POP_NOT_NEGATIVE,
                                POP_GIVEN);
    if (!is_whole && old.signs != POP_ANY_SIGN &&
        !pop_signs_within(pop_signs_by_terms(known, value.top), old.signs))
        pop_hypotheses_add_fact(known, value.top, old.signs, POP_OF_RANGE);
    poly = pop_poly_substitute(ring, poly, bound->letter, value,
                               pop_poly_degree(ring, poly, bound->letter));
    pop_write_value(known, old.shown, value);
    size_t lines = prover->line_count;
    unsigned signs = pop_search_signs(known, poly, (PopSignQuery){query.strictly, query.depth + 1});
    if (prover->writes && prover->line_count == lines && poly)
        pop_write_value(known, pop_fresh_variable(prover, "F"),
                        pop_over_one(ring, pop_hypotheses_reduce(known, poly)));
    return signs;
}

/* Lower is better. A bound on the far side of the letter's own sign leaves that sign as a fact. */
static int awkwardness(const PopHypotheses *known, const Bound *bound)
{
    unsigned own = known->letters[bound->letter].signs;
    unsigned opposite = pop_signs_negated(bound->a_signs);
    bool is_clean =
        own == POP_ANY_SIGN ||
        (bound->a_signs == POP_POSITIVE ? pop_signs_within(bound->b_signs, opposite | POP_ZERO)
                                        : bound->b_signs == opposite);
    return (is_clean ? 0 : 1000) + (bound->a_signs == POP_NEGATIVE ? 5 : 0) +
           (int)bound->a->length + (known->letters[bound->letter].op == POP_VARIABLE ? 0 : -20);
}

/* The best ways to use one fact, best first. */
static size_t find_bounds(PopHypotheses *known, size_t index, uint64_t used, PopSignQuery query,
                          Bound *bounds)
{
    PopRing *ring = known->prover->ring;
    PopFact fact = known->facts[index];
    PopPoly poly = pop_poly_times(ring, pop_hypotheses_reduce(known, fact.poly),
                                  fact.signs & POP_POSITIVE ? 1 : -1);
    size_t count = 0;
    size_t lines = known->prover->line_count;
    for (size_t x = 0; poly && x < known->letter_count; x++) {
        const PopLetter *letter = &known->letters[x];
        if (!(used >> x & 1U) || letter->is_constant || letter->square.top ||
            pop_poly_degree(ring, poly, x) != 1)
            continue;
        Bound bound = {index, x, pop_poly_part(ring, poly, x, 1), pop_poly_part(ring, poly, x, 0),
                       0,     0, !(fact.signs & POP_ZERO)};
        /* The fact itself is no help with its own coefficients, and would lead in a circle. */
        known->facts[index].rank = POP_DERIVED;
        PopSignQuery inner = {true, query.depth + 4};
        bound.a_signs = pop_search_signs(known, bound.a, inner);
        bool is_usable =
            bound.b && (bound.a_signs == POP_POSITIVE || bound.a_signs == POP_NEGATIVE);
        bound.b_signs = is_usable ? pop_search_signs(known, bound.b, inner) : POP_ANY_SIGN;
        known->facts[index].rank = fact.rank;
        size_t at = count;
        for (; is_usable && at > 0 &&
               awkwardness(known, &bound) < awkwardness(known, &bounds[at - 1]);
             at--)
            bounds[at] = bounds[at - 1];
        if (is_usable)
            bounds[at] = bound;
        count += is_usable && count < MOST_LETTERS_TRIED;
    }
    known->prover->line_count = lines;
    return count;
}

/* The letters of a polynomial, and those that its roots are the roots of. */
static uint64_t letters_behind(const PopHypotheses *known, PopPoly poly)
{
    uint64_t used = pop_poly_variables(known->prover->ring, poly);
    for (size_t k = known->letter_count; k-- > 0;)
        if ((used >> k & 1U) && known->letters[k].square.top)
            used |= pop_poly_variables(known->prover->ring, known->letters[k].square.top);
    return used;
}

static bool says_something(const PopHypotheses *known, const PopFact *fact)
{
    return !pop_signs_are_mixed(fact->signs) && fact->signs != POP_ZERO &&
           pop_signs_are_mixed(pop_signs_by_terms(known, fact->poly));
}

unsigned pop_signs_by_shifting(PopHypotheses *known, PopPoly poly, PopSignQuery query)
{
    uint64_t used = letters_behind(known, poly);
    unsigned signs = POP_ANY_SIGN;
    /* A shift loses nothing, so the other facts get their turn below it. Only one that is awkward,
     * or that leaves another unusable, makes it worth starting from the next. */
    size_t starts = 0;
    for (PopRank rank = POP_GIVEN; rank < POP_DERIVED; rank++) {
        for (size_t k = 0; k < known->fact_count && starts < (shifts_so_far(known) == 0 ? 3U : 1U);
             k++) {
            const PopFact *fact = &known->facts[k];
            Bound bounds[MOST_LETTERS_TRIED + 1];
            if (fact->rank != rank ||
                !(pop_poly_variables(known->prover->ring, fact->poly) & used) ||
                !says_something(known, fact))
                continue;
            size_t count = find_bounds(known, k, used, query, bounds);
            starts += count > 0 && rank != POP_LOOSE;
            for (size_t at = 0; at < count; at++) {
                size_t lines = known->prover->line_count;
                unsigned found = shift(known, poly, &bounds[at], query) & signs;
                known->prover->line_count = found == signs ? lines : known->prover->line_count;
                signs = found;
                if (pop_signs_suffice(signs, query) || (rank == POP_OF_RANGE && at == 0))
                    break;
            }
            if (pop_signs_suffice(signs, query) || (rank == POP_OF_RANGE && count > 0))
                return signs;
        }
    }
    return signs;
}
