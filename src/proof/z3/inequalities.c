#include "proof/z3/inequalities.h"

#include "base/text.h"
#include "eval/ball_machine.h"
#include "eval/range.h"
#include "expr/algebra.h"
#include "expr/print.h"
#include "proof/sign/sign.h"
#include "proof/sign/terms.h"

#include <flint/fmpz_mat.h>
#include <math.h>
#include <stdlib.h>

/* More would slow Z3 down. */
enum { CONSTANT_BITS = 40, MOST_EXPONENT_BITS = 3 };

_Static_assert(POP_MOST_LETTERS <= 64, "a set of letters is one word");

static bool has(uint64_t letters, size_t letter)
{
    return letters >> letter & 1U;
}

void pop_inequalities_add(PopInequalities *system, PopFact row)
{
    const PopProver *prover = system->known->prover;
    if (!row.poly || row.signs == POP_ANY_SIGN)
        return;
    *POP_APPEND(prover->arena, system->rows, system->count) = row;
    system->letters |= pop_poly_variables(prover->ring, row.poly);
}

static void add_enclosure(PopInequalities *system, const PopLetter *letter)
{
    PopProver *prover = system->known->prover;
    PopRing *ring = prover->ring;
    arb_ptr ball = pop_balls_new(prover->arena, 1);
    pop_ball_of(ball, letter->shown, prover->layout, prover->slots,
                &(PopArithmetic){.precision = 128, .rejects_poles = true});
    PopInterval range = pop_ball_interval(ball);
    if (!(fabs(range.low) < 1e30 && fabs(range.high) < 1e30))
        return;
    arf_t end;
    fmpq_t exact;
    arf_init(end);
    fmpq_init(exact);
    for (int side = 0; side < 2; side++) {
        arf_set_d(end, side == 0 ? range.low : range.high);
        arf_set_round(end, end, CONSTANT_BITS, side == 0 ? ARF_RND_FLOOR : ARF_RND_CEIL);
        arf_get_fmpq(exact, end);
        PopFraction gap = pop_fraction_apply(
            ring, POP_SUB, pop_over_one(ring, pop_letter_poly(system->known, letter)),
            pop_fraction_number(ring, exact));
        pop_inequalities_add(system,
                             (PopFact){.poly = gap.top,
                                       .signs = side == 0 ? POP_NOT_NEGATIVE : POP_NOT_POSITIVE,
                                       .rank = POP_OF_RANGE});
    }
    fmpq_clear(exact);
    arf_clear(end);
}

/* x^(p/q) is the letter exp(p/q log x), of which algebra can say that its q-th power is x^p. */
static void add_root(PopInequalities *system, const PopLetter *power)
{
    const PopHypotheses *known = system->known;
    PopRing *ring = known->prover->ring;
    PopFraction exponent = power->argument;
    if (!exponent.top || !exponent.bottom || exponent.top->length != 1 ||
        fmpz_mpoly_total_degree_si(exponent.top, ring->context) != 1 ||
        fmpz_mpoly_total_degree_si(exponent.bottom, ring->context) != 0 ||
        fmpz_bits(exponent.top->coeffs) > MOST_EXPONENT_BITS ||
        fmpz_bits(exponent.bottom->coeffs) > MOST_EXPONENT_BITS)
        return;
    const PopLetter *logarithm =
        &known->letters[__builtin_ctzll(pop_poly_variables(ring, exponent.top))];
    if (logarithm->op != POP_LOG || !logarithm->argument.top)
        return;
    PopFraction gap = pop_fraction_apply(
        ring, POP_SUB,
        pop_fraction_power(ring, pop_over_one(ring, pop_letter_poly(known, power)),
                           fmpz_get_si(exponent.bottom->coeffs)),
        pop_fraction_power(ring, logarithm->argument, fmpz_get_si(exponent.top->coeffs)));
    pop_inequalities_add(system,
                         (PopFact){.poly = gap.top, .signs = POP_ZERO, .rank = POP_OF_FUNCTION});
}

static bool follows_from_letters(const PopHypotheses *known, const PopFact *fact)
{
    PopTermList terms = pop_term_list(known->prover->arena, known, fact->poly);
    unsigned signs = POP_ZERO;
    for (size_t k = 0; k < terms.count; k++)
        signs = pop_signs_of_sum(signs, terms.signs[k]);
    return pop_signs_within(signs, fact->signs);
}

PopInequalities pop_inequalities_of(const PopHypotheses *known, PopRank last)
{
    PopRing *ring = known->prover->ring;
    PopInequalities system = {.known = known};
    for (const PopLetter *letter = known->letters; letter < known->letters + known->letter_count;
         letter++) {
        if (letter->value.top)
            continue;
        PopPoly itself = pop_letter_poly(known, letter);
        pop_inequalities_add(
            &system, (PopFact){.poly = itself, .signs = letter->signs, .rank = POP_OF_RANGE});
        if (letter->square.top) {
            PopPoly square =
                pop_poly_mul(ring, pop_poly_power(ring, itself, 2), letter->square.bottom);
            pop_inequalities_add(&system,
                                 (PopFact){.poly = pop_poly_sub(ring, square, letter->square.top),
                                           .signs = POP_ZERO,
                                           .rank = POP_OF_FUNCTION});
        } else if (letter->is_constant) {
            add_enclosure(&system, letter);
        } else if (letter->op == POP_EXP) {
            add_root(&system, letter);
        }
    }
    for (const PopFact *fact = known->facts; fact < known->facts + known->fact_count; fact++)
        if (fact->rank <= last && !follows_from_letters(known, fact))
            pop_inequalities_add(&system, *fact);
    return system;
}

PopFact pop_without_known_factors(PopHypotheses *known, PopFact row, bool searches)
{
    PopRing *ring = known->prover->ring;
    if (!row.poly || row.poly->length == 0)
        return row;
    PopFactors factors = pop_poly_factors(ring, row.poly);
    if (!factors.constant)
        return row;
    PopPoly left = ring->one;
    bool is_negated = fmpz_sgn(factors.constant->coeffs) < 0;
    for (size_t k = 0; k < factors.count; k++) {
        unsigned signs = searches && factors.count > 1
                             ? pop_poly_signs(known, factors.bases[k], true)
                             : pop_signs_by_terms(known, factors.bases[k]);
        bool is_odd = factors.powers[k] % 2 == 1;
        if (signs == POP_POSITIVE || signs == POP_NEGATIVE)
            is_negated ^= is_odd && signs == POP_NEGATIVE;
        else
            left = pop_poly_mul(ring, left, pop_poly_power(ring, factors.bases[k], is_odd ? 1 : 2));
    }
    if (left) {
        row.poly = left;
        row.signs = is_negated ? pop_signs_negated(row.signs) : row.signs;
    }
    return row;
}

PopInequalities pop_inequalities_take(PopInequalities *system, uint64_t letters)
{
    const PopRing *ring = system->known->prover->ring;
    for (uint64_t before = 0; before != letters;) {
        before = letters;
        for (size_t k = 0; k < system->count; k++) {
            uint64_t used = pop_poly_variables(ring, system->rows[k].poly);
            letters |= used & letters ? used : 0;
        }
    }
    PopInequalities taken = {.known = system->known};
    PopInequalities left = taken;
    for (const PopFact *row = system->rows; row < system->rows + system->count; row++)
        pop_inequalities_add(pop_poly_variables(ring, row->poly) & letters ? &taken : &left, *row);
    *system = left;
    return taken;
}

PopInequalities pop_inequalities_interior(const PopInequalities *system)
{
    PopInequalities interior = {.known = system->known, .units = system->units};
    for (size_t k = 0; k < system->count; k++) {
        PopFact row = system->rows[k];
        row.signs &= row.signs == POP_ZERO ? POP_ZERO : POP_NOT_ZERO;
        pop_inequalities_add(&interior, row);
    }
    return interior;
}

static PopTermList terms_of(const PopInequalities *system, size_t row)
{
    return pop_term_list(system->known->prover->arena, system->known, system->rows[row].poly);
}

/* The letters, with those last whose loss would help most: positive ones of high degree. */
static size_t rank_letters(const PopInequalities *system, size_t *order)
{
    size_t weights[POP_MOST_LETTERS] = {0};
    size_t count = 0;
    for (size_t i = 0; i < system->known->letter_count; i++) {
        if (!has(system->letters, i))
            continue;
        for (size_t k = 0; k < system->count && system->known->letters[i].signs == POP_POSITIVE;
             k++)
            weights[i] += pop_poly_degree(system->known->prover->ring, system->rows[k].poly, i);
        size_t at = count++;
        for (; at > 0 && weights[order[at - 1]] > weights[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
    return count;
}

/* Multiplying each letter by t^w keeps every sign if w is orthogonal to the differences between the
 * exponents within each row. A column without a pivot may have any weight. */
void pop_inequalities_choose_units(PopInequalities *system)
{
    size_t order[POP_MOST_LETTERS];
    size_t columns = rank_letters(system, order);
    slong height = 0;
    for (size_t k = 0; k < system->count; k++)
        height += system->rows[k].poly->length;
    if (height == 0 || columns == 0)
        return;
    fmpz_mat_t differences;
    fmpz_t denominator;
    fmpz_mat_init(differences, height, (slong)columns);
    fmpz_init(denominator);
    slong line = 0;
    for (size_t k = 0; k < system->count; k++) {
        PopTermList terms = terms_of(system, k);
        for (size_t term = 0; term < terms.count; term++, line++)
            for (size_t c = 0; c < columns; c++)
                fmpz_set_si(fmpz_mat_entry(differences, line, (slong)c),
                            (slong)terms.powers[term][order[c]] - (slong)terms.powers[0][order[c]]);
    }
    slong rank = fmpz_mat_rref(differences, denominator, differences);
    line = 0;
    for (size_t c = 0; c < columns; c++) {
        if (line < rank && !fmpz_is_zero(fmpz_mat_entry(differences, line, (slong)c)))
            line++;
        else if (system->known->letters[order[c]].signs == POP_POSITIVE)
            system->units |= (uint64_t)1 << order[c];
    }
    fmpz_clear(denominator);
    fmpz_mat_clear(differences);
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

PopInequalitiesSize pop_inequalities_size(const PopInequalities *system)
{
    uint64_t unknowns = system->letters & ~system->units;
    PopInequalitiesSize size = {.unknowns = (size_t)__builtin_popcountll(unknowns)};
    for (size_t k = 0; k < system->count; k++) {
        PopTermList terms = terms_of(system, k);
        size.terms += terms.count;
        size.bits = larger(size.bits, (size_t)labs(fmpz_mpoly_max_bits(system->rows[k].poly)));
        for (size_t term = 0; term < terms.count; term++) {
            size_t degree = 0;
            for (size_t i = 0; i < POP_MOST_LETTERS; i++)
                degree += has(unknowns, i) ? terms.powers[term][i] : 0;
            size.degree = larger(size.degree, degree);
        }
    }
    return size;
}

static void add_sum(PopText *text, const PopInequalities *system, size_t row)
{
    PopTermList terms = terms_of(system, row);
    pop_text_add(text, "(+ 0.0 0.0");
    for (size_t term = 0; term < terms.count; term++) {
        const fmpz *coefficient = system->rows[row].poly->coeffs + term;
        char *digits = POP_NEW(text->arena, char, fmpz_sizeinbase(coefficient, 10) + 2);
        bool is_negative = fmpz_get_str(digits, 10, coefficient)[0] == '-';
        pop_text_format(text, " (* %s %s.0", is_negative ? "(- 1.0)" : "1.0", digits + is_negative);
        for (size_t i = 0; i < POP_MOST_LETTERS; i++)
            for (ulong power = 0; power < terms.powers[term][i] && !has(system->units, i); power++)
                pop_text_format(text, " x%zu", i);
        pop_text_add(text, ")");
    }
    pop_text_add(text, ")");
}

const char *pop_inequalities_script(const PopInequalities *system)
{
    static const char *const relations[POP_ANY_SIGN] = {
        [POP_NEGATIVE] = "<",        [POP_ZERO] = "=",
        [POP_POSITIVE] = ">",        [POP_NOT_POSITIVE] = "<=",
        [POP_NOT_ZERO] = "distinct", [POP_NOT_NEGATIVE] = ">="};
    PopText text = {.arena = system->known->prover->arena};
    for (size_t i = 0; i < POP_MOST_LETTERS; i++)
        if (has(system->letters & ~system->units, i))
            pop_text_format(&text, "(declare-const x%zu Real)\n", i);
    for (size_t k = 0; k < system->count; k++) {
        if (system->rows[k].signs == 0)
            return "(assert false)";
        pop_text_format(&text, "(assert (%s ", relations[system->rows[k].signs]);
        add_sum(&text, system, k);
        pop_text_add(&text, " 0.0))\n");
    }
    return pop_text_string(&text);
}

const char *pop_inequalities_text(const PopInequalities *system)
{
    PopProver *prover = system->known->prover;
    PopExpr names[POP_MOST_LETTERS] = {NULL};
    PopText text = {.arena = prover->arena};
    PopText meanings = text;
    PopText units = text;
    for (size_t i = 0, named = 0; i < system->known->letter_count; i++) {
        PopExpr shown = names[i] = system->known->letters[i].shown;
        if (has(system->letters, i) && shown->op != POP_VARIABLE && shown->op != POP_NAMED) {
            names[i] = pop_fresh_variable(prover, pop_format(prover->arena, "z%zu", ++named));
            pop_text_format(&meanings, "%s%s stands for %s", named == 1 ? ". Here " : ", and ",
                            names[i]->name, pop_expr_text(prover->arena, shown, false));
        }
        if (has(system->units, i))
            pop_text_format(&units, "%s%s = 1",
                            units.length == 0 ? ". A change of units gives " : ", ",
                            pop_expr_text(prover->arena, names[i], false));
    }
    for (const PopFact *row = system->rows; row < system->rows + system->count; row++) {
        pop_text_separate(&text, "; ");
        pop_text_format(&text, "%s %s 0",
                        pop_expr_text(prover->arena,
                                      pop_poly_expr(prover->graph, prover->ring, row->poly, names),
                                      false),
                        row->signs == 0 ? "is both above and below"
                                        : pop_op_info(pop_comparison_for(row->signs))->name);
    }
    return pop_format(prover->arena, "%s%s%s", pop_text_string(&text), pop_text_string(&meanings),
                      pop_text_string(&units));
}
