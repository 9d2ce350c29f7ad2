/* If the terms of a denominator have one sign, each of them alone bounds it from below. So a term T
 * of the numerator adds at most T/B to the rate, for whichever term B suits. */
#include "proof/sign/growth.h"

#include "expr/walk.h"
#include "proof/sign/terms.h"

#include <string.h>

enum { MOST_TERMS = 400, UNTAMED = 1000 };

/* A product of what varies, and the signs of its coefficient and of the whole. */
typedef struct {
    ulong powers[POP_MOST_LETTERS];
    unsigned coefficient, signs;
} Term;

typedef struct {
    Term *items;
    size_t count;
} Terms;

typedef struct {
    PopHypotheses *known;
    PopGrowth growth;
    /* For each letter: twice the power of the states that bounds it, or UNTAMED. */
    long weights[POP_MOST_LETTERS];
    bool is_at_least_one[POP_MOST_LETTERS];
    uint64_t varying;
} Bounding;

static bool is_among(PopExpr node, uint64_t states)
{
    return node->op == POP_VARIABLE && node->variable.kind == POP_STATE &&
           (states >> node->variable.index & 1U);
}

static long weight_of(const Bounding *job, const PopLetter *letter, PopStateGroups groups)
{
    const PopRing *ring = job->known->prover->ring;
    PopOp op = letter->op;
    if (letter->shown->op == POP_VARIABLE)
        return is_among(letter->shown, groups.counted) ? 2
               : is_among(letter->shown, groups.wild)  ? UNTAMED
                                                       : 0;
    if (op == POP_SIN || op == POP_COS || op == POP_ATAN || op == POP_ERF)
        return 0;
    if (op == POP_SQRT && is_among(letter->shown->operands[0], groups.counted))
        return 1;
    if ((op != POP_SQRT && op != POP_EXP) || !letter->argument.top ||
        (pop_poly_variables(ring, letter->argument.bottom) & job->varying))
        return UNTAMED;
    uint64_t used = pop_poly_variables(ring, letter->argument.top) & job->varying;
    for (size_t k = 0; k < job->known->letter_count; k++)
        if ((used >> k & 1U) && (&job->known->letters[k] >= letter || job->weights[k] != 0))
            return UNTAMED;
    return 0;
}

static Terms terms_of(const Bounding *job, PopPoly poly)
{
    PopHypotheses *known = job->known;
    PopRing *ring = known->prover->ring;
    PopTermList list = pop_term_list(ring->arena, known, poly);
    Terms terms = {0};
    for (size_t k = 0; k < list.count; k++) {
        Term term = {.signs = POP_POSITIVE};
        slong letters[POP_MOST_LETTERS];
        ulong powers[POP_MOST_LETTERS];
        size_t count = 0;
        for (size_t i = 0; i < POP_MOST_LETTERS; i++) {
            if (!(job->varying >> i & 1U))
                continue;
            letters[count] = (slong)i;
            powers[count++] = term.powers[i] = list.powers[k][i];
            term.signs = pop_signs_of_product(
                term.signs, pop_signs_of_power(known->letters[i].signs, term.powers[i]));
        }
        bool is_new = true;
        for (size_t j = 0; j < terms.count; j++)
            is_new &= memcmp(terms.items[j].powers, term.powers, sizeof term.powers) != 0;
        if (!is_new)
            continue;
        term.coefficient =
            pop_poly_signs(known, pop_poly_coefficient(ring, poly, letters, powers, count), true);
        term.signs = pop_signs_of_product(term.signs, term.coefficient);
        *POP_APPEND(ring->arena, terms.items, terms.count) = term;
    }
    return terms;
}

static bool suits(const Bounding *job, const Term *top, const Term *bottom)
{
    long weight = 0;
    bool has_state = false;
    for (size_t i = 0; i < job->known->letter_count; i++) {
        long power = (long)top->powers[i] - (long)bottom->powers[i];
        if ((power < 0 && !job->is_at_least_one[i]) || (power > 0 && job->weights[i] == UNTAMED))
            return false;
        weight += power > 0 ? power * job->weights[i] : 0;
        has_state |= power > 0 && job->weights[i] == 2;
    }
    return !(bottom->coefficient & POP_ZERO) &&
           (job->growth == POP_FALLS_LINEARLY ? has_state : weight <= 2);
}

/* A loss in a higher power of the one state outweighs a gain, as in the Allee effect. */
static bool is_outweighed(const Bounding *job, const Term *gain, Terms top, unsigned loss)
{
    for (const Term *other = top.items; other < top.items + top.count; other++) {
        size_t states = 0;
        bool is_higher =
            pop_signs_within(other->signs, loss | POP_ZERO) && !(other->coefficient & POP_ZERO);
        for (size_t i = 0; i < job->known->letter_count; i++) {
            bool is_state = job->weights[i] == 2 && other->powers[i] > gain->powers[i];
            states += is_state;
            is_higher &= is_state ||
                         (other->powers[i] == 0 && (gain->powers[i] == 0 || job->weights[i] == 0));
        }
        if (is_higher && states == 1)
            return true;
    }
    return false;
}

bool pop_growth_is_bounded(PopHypotheses *known, PopExpr rate, PopGrowth growth,
                           PopStateGroups groups)
{
    PopRing *ring = known->prover->ring;
    PopFraction fraction = pop_convert(known, rate);
    if (!fraction.top || fraction.top->length > MOST_TERMS || fraction.bottom->length > MOST_TERMS)
        return false;
    Bounding job = {.known = known, .growth = growth};
    for (size_t i = 0; i < known->letter_count; i++)
        job.varying |= (uint64_t)pop_varies(known->letters[i].shown) << i;
    for (size_t i = 0; i < known->letter_count; i++) {
        const PopLetter *letter = &known->letters[i];
        job.weights[i] = job.varying >> i & 1U ? weight_of(&job, letter, groups) : 0;
        job.is_at_least_one[i] =
            letter->op == POP_EXP &&
            pop_signs_within(
                pop_poly_signs(known, pop_poly_sub(ring, pop_letter_poly(known, letter), ring->one),
                               false),
                POP_NOT_NEGATIVE);
    }
    Terms top = terms_of(&job, fraction.top);
    Terms bottom = terms_of(&job, fraction.bottom);
    unsigned side = 0;
    for (size_t k = 0; k < bottom.count; k++)
        side |= bottom.items[k].signs & POP_NOT_ZERO;
    bool is_polynomial = (pop_poly_variables(ring, fraction.bottom) & job.varying) == 0;
    if (pop_signs_are_mixed(side) && !is_polynomial)
        return false;
    unsigned harmful = growth == POP_CHANGES_LINEARLY ? POP_NOT_ZERO
                       : growth == POP_RISES_LINEARLY ? side
                                                      : pop_signs_negated(side);
    /* A denominator that does not vary is not 0, whatever its sign. */
    if (is_polynomial && bottom.count > 0)
        bottom.items[0].coefficient = POP_NOT_ZERO;
    for (const Term *term = top.items; term < top.items + top.count; term++) {
        bool is_bounded =
            !(term->signs & harmful) ||
            (is_polynomial && growth == POP_RISES_LINEARLY && !pop_signs_are_mixed(side) &&
             is_outweighed(&job, term, top, pop_signs_negated(side)));
        for (size_t k = 0; k < bottom.count && !is_bounded; k++)
            is_bounded = suits(&job, term, &bottom.items[k]);
        if (!is_bounded)
            return false;
    }
    return true;
}
