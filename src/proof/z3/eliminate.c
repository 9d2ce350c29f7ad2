#include "proof/z3/eliminate.h"

#include "expr/algebra.h"

enum { LONGEST_SINGULAR_ROW = 6 };

typedef struct {
    PopSolvedSystem best;
    size_t fewest_terms;
} Choice;

/* A row with -b/a for the letter, where a is not 0. */
static PopFact solved_row(const PopHypotheses *known, PopFact row, size_t letter, PopFraction value)
{
    PopRing *ring = known->prover->ring;
    size_t degree = pop_poly_degree(ring, row.poly, letter);
    if (degree == 0)
        return row;
    PopFraction fraction =
        pop_fraction_of(ring, pop_poly_substitute(ring, row.poly, letter, value, degree),
                        pop_poly_power(ring, value.bottom, degree));
    row.poly = fraction.top;
    PopFactors below = row.poly ? pop_poly_factors(ring, fraction.bottom) : (PopFactors){0};
    if (row.signs != POP_ZERO && row.signs != POP_NOT_ZERO && row.poly) {
        row.poly = pop_poly_mul(ring, row.poly, below.constant);
        for (size_t k = 0; k < below.count; k++)
            row.poly =
                below.powers[k] % 2 == 1 ? pop_poly_mul(ring, row.poly, below.bases[k]) : row.poly;
    }
    return pop_without_known_factors(pop_hypotheses_within(known), row, false);
}

static void try_letter(Choice *choice, const PopInequalities *system, size_t equation,
                       size_t letter)
{
    const PopHypotheses *known = system->known;
    PopRing *ring = known->prover->ring;
    PopPoly poly = system->rows[equation].poly;
    if (pop_poly_degree(ring, poly, letter) != 1)
        return;
    PopSolvedSystem way = {.regular = {.known = known},
                           .singular = {.known = known},
                           .letter = letter,
                           .value = {pop_poly_times(ring, pop_poly_part(ring, poly, letter, 0), -1),
                                     pop_poly_part(ring, poly, letter, 1)}};
    if (!way.value.top || !way.value.bottom)
        return;
    size_t terms = 0;
    for (size_t k = 0; k < system->count; k++) {
        PopFact row = k == equation ? (PopFact){.poly = way.value.bottom, .signs = POP_NOT_ZERO}
                                    : solved_row(known, system->rows[k], letter, way.value);
        if (!row.poly)
            return;
        terms += (size_t)row.poly->length;
        pop_inequalities_add(&way.regular, row);
        if (k != equation && system->rows[k].poly->length <= LONGEST_SINGULAR_ROW)
            pop_inequalities_add(&way.singular, system->rows[k]);
    }
    pop_inequalities_add(&way.singular, (PopFact){.poly = way.value.top, .signs = POP_ZERO});
    pop_inequalities_add(&way.singular, (PopFact){.poly = way.value.bottom, .signs = POP_ZERO});
    if (terms < choice->fewest_terms)
        *choice = (Choice){.best = way, .fewest_terms = terms};
}

/* NULL unless the polynomial is a square. */
static PopPoly exact_root(PopRing *ring, PopPoly square)
{
    if (!square || square->length == 0)
        return NULL;
    PopFactors factors = pop_poly_factors(ring, square);
    if (!factors.constant || !fmpz_is_square(factors.constant->coeffs))
        return NULL;
    fmpz_t whole;
    fmpz_init(whole);
    fmpz_sqrt(whole, factors.constant->coeffs);
    PopPoly root = pop_poly_whole(ring, whole);
    fmpz_clear(whole);
    for (size_t k = 0; k < factors.count; k++)
        root = factors.powers[k] % 2 == 0
                   ? pop_poly_mul(ring, root,
                                  pop_poly_power(ring, factors.bases[k], factors.powers[k] / 2))
                   : NULL;
    return root;
}

/* Euler's first substitution: with z = t + s x, the equation z^2 = s^2 x^2 + b x + c is linear in
 * x. For the root of a quadratic formula, this makes a coordinate take a parameter's place. */
static void try_shifted_root(Choice *choice, const PopInequalities *system, size_t equation,
                             size_t root, size_t letter, PopPoly slope)
{
    PopHypotheses *known = pop_hypotheses_within(system->known);
    PopRing *ring = known->prover->ring;
    PopPoly shift = pop_poly_mul(ring, slope, pop_poly_variable(ring, letter));
    PopFraction old = pop_over_one(ring, pop_poly_add(ring, pop_poly_variable(ring, root), shift));
    if (!old.top)
        return;
    /* The root's place goes to t, of which the facts do not speak. */
    known->fact_count = 0;
    known->letters[root] =
        (PopLetter){.shown = pop_sub(known->prover->graph, known->letters[root].shown,
                                     pop_hypotheses_expr(known, pop_over_one(ring, shift))),
                    .signs = POP_ANY_SIGN,
                    .op = POP_VARIABLE};
    PopInequalities shifted = {.known = known};
    for (size_t k = 0; k < system->count; k++) {
        PopFact row = system->rows[k];
        row.poly =
            pop_poly_substitute(ring, row.poly, root, old, pop_poly_degree(ring, row.poly, root));
        pop_inequalities_add(&shifted, row);
    }
    if (shifted.count == system->count)
        try_letter(choice, &shifted, equation, letter);
}

static void try_roots(Choice *choice, const PopInequalities *system, size_t equation, size_t letter)
{
    const PopHypotheses *known = system->known;
    PopRing *ring = known->prover->ring;
    PopPoly poly = system->rows[equation].poly;
    for (size_t root = letter + 1; root < known->letter_count; root++) {
        if (!known->letters[root].square.top || pop_poly_degree(ring, poly, root) != 2 ||
            pop_poly_degree(ring, poly, letter) != 2)
            continue;
        PopPoly slope =
            exact_root(ring, pop_poly_times(ring, pop_poly_part(ring, poly, letter, 2), -1));
        for (long sign = -1; sign <= 1 && slope && pop_poly_degree(ring, slope, root) == 0;
             sign += 2)
            try_shifted_root(choice, system, equation, root, letter,
                             pop_poly_times(ring, slope, sign));
    }
}

bool pop_solve_for_letter(const PopInequalities *system, PopSolvedSystem *result)
{
    Choice choice = {.fewest_terms = SIZE_MAX};
    for (size_t k = 0; k < system->count; k++) {
        for (size_t i = 0; i < system->known->letter_count && system->rows[k].signs == POP_ZERO;
             i++) {
            try_letter(&choice, system, k, i);
            try_roots(&choice, system, k, i);
        }
    }
    *result = choice.best;
    return choice.fewest_terms < SIZE_MAX;
}
