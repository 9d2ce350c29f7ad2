#include "proof/zeros/parametrise.h"

#include "expr/walk.h"
#include "proof/sign/assume.h"
#include "proof/sign/terms.h"

typedef struct {
    PopHypotheses *known;
    PopLetterChoice choice;
    PopPoly *equations;
    size_t count;
    /* Bits for letters: the coordinates; those that a hypothesis or a function reads. */
    uint64_t coordinates, bound;
} Solver;

typedef struct {
    size_t equation, letter, cost;
    PopFraction value;
} Pivot;

static bool is_signed(unsigned signs)
{
    return signs == POP_POSITIVE || signs == POP_NEGATIVE;
}

static uint64_t bound_letters(const PopHypotheses *known)
{
    const PopRing *ring = known->prover->ring;
    uint64_t bound = 0;
    for (const PopFact *fact = known->facts; fact < known->facts + known->fact_count; fact++)
        if (fact->rank < POP_LOOSE && fact->poly->length > 1)
            bound |= pop_poly_variables(ring, fact->poly);
    for (const PopLetter *letter = known->letters; letter < known->letters + known->letter_count;
         letter++)
        if (letter->argument.top)
            bound |= pop_poly_variables(ring, letter->argument.top) |
                     pop_poly_variables(ring, letter->argument.bottom);
    return bound;
}

/* A root of a letter must not come to stand in its own square. */
static bool reads_root(const PopHypotheses *known, PopPoly poly)
{
    uint64_t used = pop_poly_variables(known->prover->ring, poly);
    for (size_t k = 0; k < known->letter_count; k++)
        if ((used >> k & 1U) && known->letters[k].square.top && !known->letters[k].is_constant)
            return true;
    return false;
}

static unsigned signs_of(const Solver *solver, PopPoly poly, bool searches)
{
    return searches ? pop_poly_signs(solver->known, poly, true)
                    : pop_signs_by_terms(solver->known, poly);
}

/* Best is a value whose sign is plain, since it leaves no hypothesis behind. */
static void offer_pivot(const Solver *solver, size_t equation, size_t x, bool searches, Pivot *best)
{
    PopRing *ring = solver->known->prover->ring;
    const PopLetter *letter = &solver->known->letters[x];
    PopPoly poly = solver->equations[equation];
    bool is_coordinate = solver->coordinates >> x & 1U;
    if (letter->op != POP_VARIABLE || letter->shown->op != POP_VARIABLE || letter->is_constant ||
        pop_poly_degree(ring, poly, x) != 1 ||
        (solver->choice == POP_COORDINATES_ONLY && !is_coordinate))
        return;
    PopPoly slope = pop_poly_part(ring, poly, x, 1);
    unsigned signs = slope ? signs_of(solver, slope, searches) : 0;
    if (!is_signed(signs))
        return;
    long sign = signs == POP_POSITIVE ? 1 : -1;
    PopFraction value = {pop_poly_times(ring, pop_poly_part(ring, poly, x, 0), -sign),
                         pop_poly_times(ring, slope, sign)};
    if (!value.top || !value.bottom)
        return;
    bool is_plain = pop_signs_within(signs_of(solver, value.top, searches), letter->signs);
    size_t elsewhere = 0;
    for (size_t k = 0; k < solver->count; k++)
        elsewhere += pop_poly_degree(ring, solver->equations[k], x) > 0;
    size_t cost = (is_plain ? 0U : 100000U) + ((solver->bound >> x & 1U) ? 10000U : 0U) +
                  (is_coordinate == (solver->choice == POP_PARAMETERS_FIRST) ? 1000U : 0U) +
                  10 * (size_t)slope->length + 20 * elsewhere + (size_t)poly->length;
    if (cost < best->cost)
        *best = (Pivot){equation, x, cost, value};
}

static Pivot best_pivot(const Solver *solver, bool searches)
{
    Pivot best = {.cost = SIZE_MAX};
    for (size_t k = 0; k < solver->count; k++)
        for (size_t x = 0;
             x < solver->known->letter_count && !reads_root(solver->known, solver->equations[k]);
             x++)
            offer_pivot(solver, k, x, searches, &best);
    return best;
}

/* Each equation in the letters that are left, without the factors that cannot vanish. */
static void tidy(Solver *solver)
{
    PopHypotheses *known = solver->known;
    PopRing *ring = known->prover->ring;
    size_t kept = 0;
    for (size_t k = 0; k < solver->count; k++) {
        PopPoly poly = pop_hypotheses_reduce(known, solver->equations[k]);
        if (!poly || pop_poly_is_zero(poly))
            continue;
        PopFactors factors = pop_poly_factors(ring, poly);
        poly = ring->one;
        for (size_t j = 0; j < factors.count; j++)
            if (pop_poly_signs(known, factors.bases[j], true) & POP_ZERO)
                poly = pop_poly_mul(ring, poly, factors.bases[j]);
        known->is_empty |= poly == ring->one;
        solver->equations[kept] = poly;
        kept += poly != NULL;
    }
    solver->count = kept;
}

static void give_value(Solver *solver, Pivot pivot)
{
    PopHypotheses *known = solver->known;
    PopLetter *letter = &known->letters[pivot.letter];
    solver->equations[pivot.equation] = solver->equations[--solver->count];
    pop_hypotheses_substitute(known, pivot.letter, pivot.value);
    letter->value = pivot.value;
    if (!pop_signs_within(pop_signs_by_terms(known, pivot.value.top), letter->signs) &&
        !pop_assume_poly(known, pivot.value.top, letter->signs))
        pop_hypotheses_add_fact(known, pivot.value.top, letter->signs, POP_GIVEN);
}

void pop_assume_solved(PopHypotheses *known, PopSolved system, PopLetterChoice choice)
{
    PopProver *prover = known->prover;
    size_t lines = prover->line_count;
    Solver solver = {.known = known,
                     .choice = choice,
                     .equations = POP_NEW(prover->arena, PopPoly, system.equation_count)};
    known->takes_as_defined = true;
    for (size_t k = 0; k < system.equation_count; k++) {
        solver.equations[solver.count] = pop_convert(known, system.equations[k]).top;
        solver.count += solver.equations[solver.count] != NULL;
    }
    known->takes_as_defined = false;
    for (size_t x = 0; x < known->letter_count; x++)
        for (size_t i = 0; i < system.size; i++)
            solver.coordinates |= (uint64_t)(known->letters[x].shown == system.coordinates[i]) << x;
    solver.bound = bound_letters(known);
    uint64_t solved = 0;
    for (tidy(&solver); solver.count > 0 && !known->is_empty; tidy(&solver)) {
        Pivot pivot = best_pivot(&solver, false);
        if (pivot.cost >= 100000)
            pivot = best_pivot(&solver, true);
        if (pivot.cost == SIZE_MAX)
            break;
        give_value(&solver, pivot);
        solved |= (uint64_t)1 << pivot.letter;
    }
    for (size_t k = 0; k < solver.count; k++)
        pop_hypotheses_add_fact(known, solver.equations[k], POP_ZERO, POP_GIVEN);
    prover->line_count = lines;
    prover->split = NULL;
    for (size_t x = 0; x < known->letter_count && prover->writes; x++)
        if ((solved >> x & 1U) && known->letters[x].value.top)
            pop_write_value(known, known->letters[x].shown, known->letters[x].value);
}
