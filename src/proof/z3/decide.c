#include "proof/z3/decide.h"

#include "base/text.h"
#include "proof/sign/convert.h"
#include "proof/sign/terms.h"
#include "proof/z3/system.h"

#include <math.h>

/* For one question. Before it is cut down, it may have more terms by the last factor. */
enum { MOST_UNKNOWNS = 10, MOST_TERMS = 200, MOST_DEGREE = 24, MOST_BITS = 400, SLACK = 8 };

/* The time of nlsat turns on the order of the unknowns, so a few short runs do better than a long
 * one. Starting a run is charged as so many steps. */
enum {
    ORDERS = 3,
    STEPS_PER_RUN = 150000,
    STEPS_TO_START = 4000,
    OPERATIONS_PER_QUESTION = 400000
};

/* For all questions. The seconds are a last guard, as in nlsat.c. */
enum { MOST_UNANSWERED = 2, MOST_STEPS = 2000000, MOST_OPERATIONS = 8000000, MOST_SECONDS = 12 };

bool pop_decider_is_spent(const PopDecider *decider)
{
    return decider->unanswered >= MOST_UNANSWERED || decider->steps >= MOST_STEPS ||
           decider->operations >= MOST_OPERATIONS || decider->seconds >= MOST_SECONDS;
}

/* Whether it is then small enough. */
static bool cut_down(PopSystem *system)
{
    slong terms = 0;
    for (size_t k = 0; k < system->count; k++)
        terms += system->rows[k].poly->length;
    if (terms > MOST_TERMS)
        return false;
    pop_system_choose_units(system);
    PopSystemSize size = pop_system_size(system);
    return size.unknowns <= MOST_UNKNOWNS && size.degree <= MOST_DEGREE && size.bits <= MOST_BITS;
}

static const PopNlsatReply *solve(PopDecider *decider, const PopSystem *system, unsigned orders)
{
    const char *script = pop_system_script(system);
    decider->replies.arena = decider->arena;
    PopNlsatReply *reply = pop_map_get_name(&decider->replies, script);
    if (reply)
        return reply;
    reply = POP_NEW(decider->arena, PopNlsatReply, 1);
    for (unsigned order = 0; order < orders && reply->answer == POP_NO_ANSWER; order++) {
        *reply = pop_nlsat(
            (PopNlsatRequest){.script = script, .order = order, .most_steps = STEPS_PER_RUN});
        decider->steps += reply->steps + STEPS_TO_START;
        decider->seconds += reply->seconds;
    }
    decider->unanswered += reply->answer == POP_NO_ANSWER && orders == ORDERS;
    pop_map_put_name(&decider->replies, script, reply);
    return reply;
}

static void read_solution(const PopSystem *system, const PopNlsatReply *reply, PopAlgebraic *values)
{
    for (size_t i = 0; i < POP_MOST_LETTERS && reply->answer == POP_SOLVABLE; i++)
        if (system->letters >> i & 1U)
            values[i] = system->units >> i & 1U
                            ? (PopAlgebraic){.value = 1, .numerator = 1, .denominator = 1}
                            : reply->solution[i];
}

/* Balls cannot confirm a point at which two sides are equal, and rounding would lose it; so one
 * from the interior is taken if there is one. */
static void find_point(PopDecider *decider, const PopSystem *system, PopAlgebraic *values)
{
    PopSystem interior = pop_system_interior(system);
    read_solution(system, solve(decider, system, ORDERS), values);
    read_solution(system, solve(decider, &interior, 1), values);
}

/* Of a letter that an equation has given a formula in the others. */
static PopAlgebraic value_by_formula(const PopHypotheses *known, PopFraction formula,
                                     const PopAlgebraic *values)
{
    PopProver *prover = known->prover;
    PopGraph *graph = prover->graph;
    uint64_t used = pop_poly_variables(prover->ring, formula.top) |
                    pop_poly_variables(prover->ring, formula.bottom);
    PopAlgebraic result = {.value = (double)NAN};
    PopExpr numbers[POP_MOST_LETTERS] = {NULL};
    for (size_t i = 0; i < POP_MOST_LETTERS; i++) {
        if (!(used >> i & 1U))
            continue;
        if (!isfinite(values[i].value))
            return result;
        result.is_irrational |= values[i].is_irrational;
        numbers[i] = values[i].denominator > 0
                         ? pop_fraction(graph, values[i].numerator, values[i].denominator)
                         : pop_decimal(graph, values[i].value);
    }
    PopExpr number =
        pop_binary(graph, POP_DIV, pop_poly_expr(graph, prover->ring, formula.top, numbers),
                   pop_poly_expr(graph, prover->ring, formula.bottom, numbers));
    if (number->op != POP_NUMBER)
        return result;
    result.value = number->value;
    if (fmpz_fits_si(fmpq_numref(number->exact)) && fmpz_fits_si(fmpq_denref(number->exact))) {
        result.numerator = fmpz_get_si(fmpq_numref(number->exact));
        result.denominator = fmpz_get_si(fmpq_denref(number->exact));
    }
    return result;
}

static void keep_counterexample(PopDecider *decider, const PopHypotheses *known,
                                const PopAlgebraic *values)
{
    PopCounterexample *kept =
        POP_APPEND(decider->arena, decider->counterexamples, decider->counterexample_count);
    for (size_t i = 0; i < known->letter_count; i++) {
        const PopLetter *letter = &known->letters[i];
        PopAlgebraic value =
            letter->value.top ? value_by_formula(known, letter->value, values) : values[i];
        if (letter->shown->op != POP_VARIABLE || !isfinite(value.value))
            continue;
        kept->variables[kept->count] = letter->shown;
        kept->values[kept->count++] = value;
    }
}

static bool is_unsolvable(PopDecider *decider, const PopSystem *system)
{
    if (solve(decider, system, ORDERS)->answer != POP_UNSOLVABLE)
        return false;
    decider->proof_count++;
    if (!system->known->prover->writes)
        return true;
    const char *text = pop_system_text(system);
    for (size_t k = 0; k < decider->statement_count; k++)
        if (pop_same(decider->statements[k], text))
            return true;
    *POP_APPEND(decider->arena, decider->statements, decider->statement_count) =
        pop_format(decider->arena, "%s", text);
    return true;
}

/* Whether an equation ties the inputs, so that no sample of the claim would meet it. */
static bool is_thin(const PopHypotheses *known)
{
    for (size_t i = 0; i < known->letter_count; i++)
        if (known->letters[i].value.top && known->letters[i].shown->op == POP_VARIABLE &&
            !pop_varies(known->letters[i].shown))
            return true;
    return false;
}

/* The facts that the question does not touch may contradict each other, and a counterexample must
 * meet them too. */
static bool settle(PopDecider *decider, const PopSystem *system, PopSystem *others)
{
    if (is_unsolvable(decider, system))
        return true;
    bool are_needed = is_thin(system->known);
    for (size_t k = 0; k < others->count; k++)
        are_needed |= others->rows[k].rank == POP_GIVEN;
    are_needed = are_needed && cut_down(others);
    if (are_needed && is_unsolvable(decider, others))
        return true;
    if (solve(decider, system, ORDERS)->answer != POP_SOLVABLE)
        return false;
    PopAlgebraic values[POP_MOST_LETTERS];
    for (size_t i = 0; i < POP_MOST_LETTERS; i++)
        values[i] = (PopAlgebraic){.value = (double)NAN};
    find_point(decider, system, values);
    if (are_needed)
        find_point(decider, others, values);
    keep_counterexample(decider, system->known, values);
    return false;
}

/* That the polynomial has a sign which is not allowed, less the factors whose sign is known. */
static PopFact violation(PopHypotheses *known, PopPoly poly, unsigned allowed)
{
    PopRing *ring = known->prover->ring;
    PopFactors factors = pop_poly_factors(ring, poly);
    PopFact row = {.poly = ring->one, .signs = POP_ANY_SIGN & ~allowed, .rank = POP_GIVEN};
    bool is_negated = pop_signs_by_terms(known, factors.constant) == POP_NEGATIVE;
    for (size_t k = 0; k < factors.count; k++) {
        unsigned signs = factors.count > 1 ? pop_poly_signs(known, factors.bases[k], true)
                                           : pop_signs_by_terms(known, factors.bases[k]);
        bool is_odd = factors.powers[k] % 2 == 1;
        if (signs == POP_POSITIVE || signs == POP_NEGATIVE)
            is_negated ^= is_odd && signs == POP_NEGATIVE;
        else
            row.poly =
                pop_poly_mul(ring, row.poly, pop_poly_power(ring, factors.bases[k], 2U - is_odd));
    }
    row.signs = is_negated ? pop_signs_negated(row.signs) : row.signs;
    return row.poly && factors.constant && !pop_poly_is_zero(poly)
               ? row
               : (PopFact){.poly = poly, .signs = POP_ANY_SIGN & ~allowed, .rank = POP_GIVEN};
}

static bool decide(PopDecider *decider, PopHypotheses *known, PopFraction value, unsigned allowed)
{
    PopRing *ring = known->prover->ring;
    if (value.top->length > (slong)SLACK * MOST_TERMS) {
        decider->has_refused = true;
        return false;
    }
    PopPoly poly =
        allowed == POP_ZERO || allowed == POP_NOT_ZERO ? value.top : pop_signed_poly(known, value);
    /* What is false at a sample has no proof, and the search needs no help to find that. */
    if (!poly || ((pop_signs_sampled(known, poly) & ~allowed) && !is_thin(known)))
        return false;
    PopFact row = violation(known, poly, allowed);
    /* Rows that the budget cut off would make a counterexample worthless. */
    ring->budget = ring->work + OPERATIONS_PER_QUESTION;
    /* The tangents of exp and log tie more letters in, so they wait for a second question. */
    size_t rows = 0;
    for (PopRank last = POP_OF_RANGE; last <= POP_LOOSE && !pop_decider_is_spent(decider); last++) {
        PopSystem others = pop_system_of(known, last);
        PopSystem system = pop_system_take(&others, pop_poly_variables(ring, row.poly));
        pop_system_add(&system, row);
        if (system.count == rows)
            break;
        rows = system.count;
        if (!cut_down(&system)) {
            decider->has_refused = true;
            break;
        }
        decider->has_question = true;
        if (decider->is_on && settle(decider, &system, &others))
            return true;
    }
    return false;
}

/* It has a budget of its own, and leaves the prover and the hypotheses as they were. */
static bool last_resort(void *context, const PopHypotheses *known, PopFraction value,
                        unsigned allowed)
{
    PopDecider *decider = context;
    PopProver *prover = known->prover;
    if ((decider->has_question && !decider->is_on) || pop_decider_is_spent(decider))
        return false;
    PopProver before = *prover;
    PopRing ring = *prover->ring;
    prover->ring->work = 0;
    prover->ring->budget = OPERATIONS_PER_QUESTION;
    bool is_shown = decide(decider, pop_hypotheses_within(known), value, allowed);
    decider->operations +=
        prover->ring->work < prover->ring->budget ? prover->ring->work : prover->ring->budget;
    prover->ring->work = ring.work;
    prover->ring->budget = ring.budget;
    before.lines = prover->lines;
    *prover = before;
    return is_shown;
}

PopLastResort pop_decider_as_last_resort(PopDecider *decider, const PopProver *prover)
{
    return (PopLastResort){.prover = prover, .shows = last_resort, .context = decider};
}
