#include "proof/z3/decide.h"

#include "base/text.h"
#include "expr/algebra.h"
#include "expr/print.h"
#include "proof/sign/convert.h"
#include "proof/sign/terms.h"
#include "proof/z3/eliminate.h"

#include <math.h>

/* For one system. A polynomial may have more terms before its known factors are taken out. */
enum {
    MOST_UNKNOWNS = 10,
    MOST_TERMS = 200,
    MOST_DEGREE = 24,
    MOST_BITS = 400,
    MOST_RAW_TERMS = 1600
};

/* For one question. Starting a run is charged as so many steps. */
enum { STEPS_PER_RUN = 500000, STEPS_TO_START = 30000, OPERATIONS_PER_QUESTION = 1000000 };

/* For all questions. The seconds are a last guard, as in nlsat.c. */
enum { MOST_UNANSWERED = 2, MOST_STEPS = 5000000, MOST_OPERATIONS = 10000000, MOST_SECONDS = 12 };

bool pop_decider_is_spent(const PopDecider *decider)
{
    return decider->unanswered >= MOST_UNANSWERED || decider->steps >= MOST_STEPS ||
           decider->operations >= MOST_OPERATIONS || decider->seconds >= MOST_SECONDS;
}

/* Whether it is then small enough. */
static bool cut_down(PopInequalities *system)
{
    slong terms = 0;
    for (size_t k = 0; k < system->count; k++)
        terms += system->rows[k].poly->length;
    if (terms > MOST_TERMS)
        return false;
    pop_inequalities_choose_units(system);
    PopInequalitiesSize size = pop_inequalities_size(system);
    return size.unknowns <= MOST_UNKNOWNS && size.degree <= MOST_DEGREE && size.bits <= MOST_BITS;
}

/* For a system in which no unknown is left. */
static PopSolvability by_inspection(const PopInequalities *system)
{
    PopSolvability answer = POP_SOLVABLE;
    fmpz_t sum;
    fmpz_init(sum);
    for (const PopFact *row = system->rows; row < system->rows + system->count; row++) {
        fmpz_zero(sum);
        for (slong k = 0; k < row->poly->length; k++)
            fmpz_add(sum, sum, row->poly->coeffs + k);
        answer = pop_signs_of_number(fmpz_sgn(sum)) & row->signs ? answer : POP_UNSOLVABLE;
    }
    fmpz_clear(sum);
    return answer;
}

static const PopNlsatReply *run(PopDecider *decider, const PopInequalities *system, unsigned order)
{
    PopArena *scratch = system->known->prover->arena;
    if (system->letters == system->units)
        return POP_COPY(scratch, PopNlsatReply, &(PopNlsatReply){.answer = by_inspection(system)},
                        1);
    const char *script = pop_inequalities_script(system);
    const char *key = pop_format(scratch, "%u%s", order, script);
    decider->replies.arena = decider->arena;
    PopNlsatReply *reply = pop_map_get_name(&decider->replies, key);
    if (reply)
        return reply;
    reply = POP_NEW(decider->arena, PopNlsatReply, 1);
    *reply =
        pop_nlsat((PopNlsatRequest){.script = script, .order = order, .most_steps = STEPS_PER_RUN});
    decider->steps += reply->steps + STEPS_TO_START;
    decider->seconds += reply->seconds;
    pop_map_put_name(&decider->replies, key, reply);
    return reply;
}

static void read_solution(const PopInequalities *system, const PopNlsatReply *reply,
                          PopAlgebraic *values)
{
    for (size_t i = 0; i < POP_MOST_LETTERS && reply->answer == POP_SOLVABLE; i++)
        if (system->letters >> i & 1U)
            values[i] = system->units >> i & 1U
                            ? (PopAlgebraic){.value = 1, .numerator = 1, .denominator = 1}
                            : reply->solution[i];
}

/* Balls cannot confirm a point at which two sides are equal, and rounding would lose it; so one
 * from the interior is taken if there is one. `values` may be NULL. */
static PopSolvability solve_as_it_is(PopDecider *decider, const PopInequalities *system,
                                     unsigned order, PopAlgebraic *values)
{
    const PopNlsatReply *reply = run(decider, system, order);
    if (reply->answer == POP_SOLVABLE && values) {
        PopInequalities interior = pop_inequalities_interior(system);
        read_solution(system, reply, values);
        read_solution(system, run(decider, &interior, order), values);
    }
    return reply->answer;
}

static void note_statement(PopDecider *decider, const PopInequalities *system,
                           const PopSolvedSystem *way)
{
    const PopProver *prover = system->known->prover;
    decider->proof_count++;
    if (!prover->writes)
        return;
    const char *text = pop_inequalities_text(system);
    if (way)
        text = pop_format(
            prover->arena, "%s. This is the case in which an equation %s be solved for %s", text,
            system == &way->regular ? "can" : "cannot",
            pop_expr_text(prover->arena, system->known->letters[way->letter].shown, false));
    for (size_t k = 0; k < decider->statement_count; k++)
        if (pop_same(decider->statements[k], text))
            return;
    *POP_APPEND(decider->arena, decider->statements, decider->statement_count) =
        pop_format(decider->arena, "%s", text);
}

static PopSolvability solve_in_parts(PopDecider *decider, const PopSolvedSystem *way,
                                     PopAlgebraic *values)
{
    PopSolvability answer = solve_as_it_is(decider, &way->regular, 0, values);
    if (answer == POP_SOLVABLE && values)
        values[way->letter] = pop_formula_at(way->regular.known->prover, way->value, values);
    if (answer != POP_UNSOLVABLE)
        return answer;
    if (run(decider, &way->singular, 0)->answer != POP_UNSOLVABLE)
        return POP_NO_ANSWER;
    note_statement(decider, &way->regular, way);
    note_statement(decider, &way->singular, way);
    return POP_UNSOLVABLE;
}

/* The time of nlsat turns on the form of a system and the order of its unknowns, so two short runs
 * do better than a long one. */
static PopSolvability solve(PopDecider *decider, const PopInequalities *system,
                            PopAlgebraic *values)
{
    PopSolvedSystem way;
    bool has_way =
        pop_solve_for_letter(system, &way) && cut_down(&way.regular) && cut_down(&way.singular);
    PopSolvability answer = has_way ? solve_in_parts(decider, &way, values) : POP_NO_ANSWER;
    for (unsigned order = 0; order < (has_way ? 1U : 2U) && answer == POP_NO_ANSWER; order++) {
        answer = solve_as_it_is(decider, system, order, values);
        if (answer == POP_UNSOLVABLE)
            note_statement(decider, system, NULL);
    }
    decider->unanswered += answer == POP_NO_ANSWER;
    return answer;
}

/* Proofs about runs ask of many bounds that are only guesses, and a state at which one fails is no
 * case of the claim. */
static bool is_about_runs(const PopHypotheses *known)
{
    for (size_t i = 0; i < known->letter_count; i++)
        if (pop_moves(known->letters[i].shown))
            return true;
    return false;
}

/* Whether an equation ties the inputs, so that a sample of the claim would hardly meet it. */
static bool is_thin(const PopHypotheses *known)
{
    for (size_t i = 0; i < known->letter_count; i++)
        if (known->letters[i].value.top && known->letters[i].shown->op == POP_VARIABLE)
            return !is_about_runs(known);
    return false;
}

/* The facts that the question does not touch may contradict each other, and a counterexample must
 * meet them too. */
static bool settle(PopDecider *decider, const PopInequalities *system, PopInequalities *others)
{
    const PopHypotheses *known = system->known;
    PopAlgebraic values[POP_MOST_LETTERS];
    for (size_t i = 0; i < POP_MOST_LETTERS; i++)
        values[i] = (PopAlgebraic){.value = (double)NAN};
    PopAlgebraic *wanted = is_about_runs(known) ? NULL : values;
    PopSolvability answer = solve(decider, system, wanted);
    bool needs_others = is_thin(known);
    for (size_t k = 0; k < others->count; k++)
        needs_others |= others->rows[k].rank == POP_GIVEN && (wanted || system->letters == 0);
    if (answer == POP_UNSOLVABLE ||
        (needs_others && cut_down(others) && solve(decider, others, wanted) == POP_UNSOLVABLE))
        return true;
    if (answer == POP_SOLVABLE && wanted)
        *POP_APPEND(decider->arena, decider->counterexamples, decider->counterexample_count) =
            pop_counterexample(known, values);
    return false;
}

static bool decide(PopDecider *decider, PopHypotheses *known, PopFraction value, unsigned allowed)
{
    PopRing *ring = known->prover->ring;
    if (value.top->length > MOST_RAW_TERMS) {
        decider->has_refused = true;
        return false;
    }
    PopPoly poly =
        allowed == POP_ZERO || allowed == POP_NOT_ZERO ? value.top : pop_signed_poly(known, value);
    /* What is false at a sample has no proof, and the search needs no help to find that. */
    if (!poly || ((pop_signs_sampled(known, poly) & ~allowed) && !is_thin(known)))
        return false;
    PopFact violation = pop_without_known_factors(
        known, (PopFact){.poly = poly, .signs = POP_ANY_SIGN & ~allowed}, true);
    /* The tangents of exp and log tie more letters in, so they wait for a second question. */
    size_t rows = 0;
    for (PopRank last = POP_OF_RANGE; last <= POP_LOOSE && !pop_decider_is_spent(decider); last++) {
        ring->budget = ring->work + OPERATIONS_PER_QUESTION;
        PopInequalities others = pop_inequalities_of(known, last);
        PopInequalities system =
            pop_inequalities_take(&others, pop_poly_variables(ring, violation.poly));
        pop_inequalities_add(&system, violation);
        if (system.count == rows)
            break;
        rows = system.count;
        if (!cut_down(&system)) {
            decider->has_refused = true;
            break;
        }
        /* A linear bound on a run that the rules do not prove is all but surely a wrong guess. */
        if (is_about_runs(known) && pop_inequalities_size(&system).degree <= 1)
            continue;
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
