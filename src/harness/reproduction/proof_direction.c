/* The direction of the branch for all parameters. The equation R = 1 is solved for the parameter,
 * and the reduction of branch.h is done in formulas. */
#include "harness/reproduction/plan.h"

#include "claim/exact_inputs.h"
#include "claim/proof/totals.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/eigenvalue/proof_jacobian.h"
#include "harness/reproduction/branch.h"
#include "harness/reproduction/products.h"
#include "harness/reproduction/threshold.h"
#include "proof/sign/determinant.h"

enum { LARGEST_NEXT_GENERATION = 4, HIGHEST_ORDER = 3 };

typedef struct {
    const PopQuestion *asked;
    const PopSplitting *splitting;
    const PopThresholdFormula *formula;
    PopGraph *graph;
    PopProver *prover;
    size_t n;
    /* The strain whose number moves with the parameter. */
    const PopStrain *strain;
    /* The question with another value of the parameter. */
    PopSetting setting;
    PopQuestion question;
    PopExactTotals totals;
    const size_t *replaced;
    /* Of the reduction: the state that is s, and the curve's derivatives so far. */
    size_t state;
    const PopExpr *jacobian;
    PopElimination elimination;
    PopExpr *variables, *slopes;
} Job;

static void move_parameter(Job *job, PopExpr value, PopHypotheses *known)
{
    const PopSetting *own = job->asked->setting;
    const PopScenario *scenario = own->setup->scenario;
    size_t count = own->setup->layout.inputs;
    PopExpr *inputs = POP_COPY(job->prover->arena, PopExpr, own->inputs, count);
    for (size_t k = 0; k < count; k++) {
        size_t input = scenario->order[k];
        if (own->model->inputs[input].variable == job->asked->probe->call->parameter) {
            inputs[input] = value;
        } else if (inputs[input] && scenario->definitions[input] && !scenario->axes[input]) {
            inputs[input] = scenario->definitions[input];
            pop_write_out(job->graph, inputs, &inputs[input], 1);
        }
    }
    job->setting = *own;
    job->setting.inputs = inputs;
    job->setting.known = known;
    job->question = *job->asked;
    job->question.setting = &job->setting;
    job->question.known = known;
}

/* det(I - K), up to a factor that is not 0. */
static PopExpr threshold_of(const Job *job, const PopStrainFormula *strain)
{
    PopGraph *graph = job->graph;
    PopExpr one = pop_integer(graph, 1);
    if (strain->power)
        return pop_sub(graph, one, strain->power);
    if (strain->trace)
        return pop_add(graph, pop_sub(graph, one, strain->trace), strain->product);
    if (strain->size > LARGEST_NEXT_GENERATION)
        return NULL;
    PopExpr entries[LARGEST_NEXT_GENERATION * LARGEST_NEXT_GENERATION];
    for (size_t at = 0; at < strain->size * strain->size; at++)
        entries[at] = pop_sub(graph, pop_integer(graph, at / strain->size == at % strain->size),
                              strain->next[at]);
    return pop_determinant_expr(graph, entries, strain->size);
}

/* NULL unless just one strain moves with the parameter. */
static PopExpr find_threshold(Job *job, PopExpr free)
{
    PopExpr found = NULL;
    for (size_t s = 0, own = 0; s < job->splitting->strain_count; s++) {
        if (job->splitting->strains[s].recipient_count == 0)
            continue;
        PopExpr threshold = threshold_of(job, &job->formula->strains[own++]);
        threshold = threshold ? pop_exactly(&job->setting, threshold) : NULL;
        if (!threshold || (found && pop_contains(threshold, free)))
            return NULL;
        if (pop_contains(threshold, free)) {
            found = threshold;
            job->strain = &job->splitting->strains[s];
        }
    }
    return found;
}

static PopExpr within_range(const Job *job, PopRange range, PopExpr value)
{
    PopExpr all = pop_binary(job->graph, POP_EQUAL, value, value);
    const PopExpr ends[] = {range.low, range.high};
    for (size_t side = 0; side < 2; side++)
        if (!pop_is_infinite(ends[side]))
            all = pop_and(job->graph, all,
                          pop_binary(job->graph, side == 0 ? POP_GREATER : POP_LESS, value,
                                     pop_exactly(job->asked->setting, ends[side])));
    return all;
}

/* The infected pivots are positive, so that V - F is a singular M-matrix: the number is 1, and 0 is
 * a simple root with vectors that have no negative entry. */
static bool eliminate(Job *job)
{
    size_t n = job->n;
    PopExpr *matrix = POP_NEW(job->prover->arena, PopExpr, n * n);
    for (size_t at = 0; at < n * n; at++)
        matrix[at] = at / n == job->state ? pop_integer(job->graph, at % n == job->state)
                                          : pop_neg(job->graph, job->jacobian[at]);
    for (size_t at = 0; at < job->totals.found.count * n; at++)
        matrix[job->replaced[at / n] * n + at % n] = job->totals.weights[at];
    job->elimination = pop_eliminate(job->graph, matrix, n, NULL);
    bool is_regular = job->elimination.pivots != NULL;
    for (size_t i = 0; i < n && is_regular; i++)
        is_regular = pop_prove_signs(job->question.known, NULL, job->elimination.pivots[i],
                                     job->splitting->is_infected[i] ? POP_POSITIVE : POP_NOT_ZERO);
    return is_regular;
}

static PopExpr simplified(PopGraph *graph, PopExpr node, const PopExpr x[3], void *slopes)
{
    const PopExpr *slope = pop_map_get(slopes, &node->id, sizeof node->id);
    return slope ? *slope : pop_simplified(graph, node->op, x);
}

/* The derivative of that order of what is left, once those below it are known. */
static PopExpr coefficient_of(Job *job, size_t order)
{
    PopGraph *graph = job->graph;
    size_t n = job->n;
    PopExpr *forcing = pop_at_point(
        &job->question, pop_branch_forcing(graph, job->splitting, job->variables, order), n);
    PopMap slopes = pop_pair_up(job->prover->arena, job->variables, job->slopes, (order - 1) * n);
    pop_rewrite(graph, forcing, n, simplified, &slopes);
    if (!pop_prove_each(job->question.known, NULL, forcing, n, POP_ANY_SIGN))
        return NULL;
    PopExpr left = forcing[job->state];
    forcing[job->state] = pop_integer(graph, 0);
    for (size_t k = 0; k < job->totals.found.count; k++)
        forcing[job->replaced[k]] = pop_integer(graph, 0);
    pop_back_substitute(graph, &job->elimination, forcing);
    for (size_t i = 0; i < n; i++) {
        job->slopes[(order - 1) * n + i] = forcing[i];
        left = pop_add(graph, left, pop_mul(graph, job->jacobian[job->state * n + i], forcing[i]));
    }
    return pop_named(graph, order == 2 ? "c_2" : "c_3", pop_tidied(graph, left), NULL, 0);
}

static bool start_reduction(Job *job)
{
    PopArena *arena = job->prover->arena;
    size_t n = job->n;
    if (!pop_prove_premises(&job->question, job->asked->probe->plan) ||
        !pop_prove_totals(&job->setting, job->question.known, &job->totals))
        return false;
    job->replaced = pop_replaced_by_totals(arena, job->splitting, &job->totals.found);
    job->jacobian =
        pop_at_point(&job->question,
                     POP_COPY(arena, PopExpr, job->splitting->infections.jacobian, n * n), n * n);
    bool is_regular = false;
    for (size_t k = 0; job->replaced && k < job->strain->size && !is_regular; k++) {
        job->state = job->splitting->infected[job->strain->members[k]];
        size_t lines = job->prover->line_count;
        is_regular = eliminate(job);
        job->prover->line_count = lines;
    }
    if (!is_regular)
        return false;
    job->variables = POP_NEW(arena, PopExpr, HIGHEST_ORDER * n);
    job->slopes = POP_NEW(arena, PopExpr, HIGHEST_ORDER * n);
    for (size_t at = 0; at < HIGHEST_ORDER * n; at++) {
        job->variables[at] = pop_fresh_variable(job->prover, pop_format(arena, "slope%zu", at));
        job->slopes[at] = pop_integer(job->graph, at == job->state);
    }
    pop_back_substitute(job->graph, &job->elimination, job->slopes);
    pop_write_remark(job->prover,
                     pop_format(arena,
                                "With %s = s and the other equations solved, its own has the "
                                "derivatives c_2, c_3 by s at 0. The branch is backward if the "
                                "first that is not 0 is positive.",
                                pop_state_name(job->splitting->model, job->state)));
    return true;
}

/* The condition under which the first coefficient other than 0 has this sign; or NULL. */
static PopExpr leading_sign(Job *job, unsigned sign)
{
    PopGraph *graph = job->graph;
    const PopHypotheses *known = job->question.known;
    PopExpr second = start_reduction(job) ? coefficient_of(job, 2) : NULL;
    if (!second)
        return NULL;
    size_t lines = job->prover->line_count;
    PopExpr strictly = pop_has_signs(graph, second, sign);
    PopExpr weakly = pop_has_signs(graph, second, sign | POP_ZERO);
    PopExpr third =
        pop_prove_signs(known, NULL, second, POP_NOT_ZERO) ? NULL : coefficient_of(job, 3);
    job->prover->line_count = lines;
    if (!third)
        return strictly;
    const PopAssumption *vanishes =
        pop_supposing(job->prover, pop_has_signs(graph, second, POP_ZERO), NULL);
    pop_write_remark(job->prover, "Where c_2 is 0:");
    if (pop_prove_signs(known, vanishes, third, sign))
        return weakly;
    if (pop_prove_signs(known, vanishes, third, pop_signs_negated(sign) | POP_ZERO))
        return strictly;
    job->prover->line_count = lines;
    return pop_and(graph, weakly, pop_or(graph, strictly, pop_has_signs(graph, third, sign)));
}

/* The one letter that holds the variable, if the polynomial has no other that does. */
static size_t letter_of(const PopHypotheses *known, PopPoly poly, PopExpr variable)
{
    uint64_t used = pop_poly_variables(known->prover->ring, poly);
    size_t found = SIZE_MAX;
    for (size_t k = 0; k < known->letter_count; k++) {
        if (!(used >> k & 1U) || !pop_contains(known->letters[k].shown, variable))
            continue;
        if (known->letters[k].shown != variable)
            return SIZE_MAX;
        found = k;
    }
    return found;
}

/* The root of a + b p, or the positive one of a + b p^2; or NULL. */
static PopExpr solve(const Job *job, PopHypotheses *known, PopPoly poly, size_t letter,
                     bool is_positive)
{
    PopRing *ring = job->prover->ring;
    size_t degree = pop_poly_degree(ring, poly, letter);
    if (degree != 1 &&
        !(degree == 2 && is_positive && pop_poly_is_zero(pop_poly_part(ring, poly, letter, 1))))
        return NULL;
    PopFraction slope = pop_over_one(ring, pop_poly_part(ring, poly, letter, degree));
    if (!pop_require_signs(known, slope, POP_NOT_ZERO))
        return NULL;
    PopExpr root = pop_hypotheses_name(
        known, "root",
        pop_fraction_of(ring, pop_poly_times(ring, pop_poly_part(ring, poly, letter, 0), -1),
                        slope.top));
    return root ? pop_pow(job->graph, pop_unnamed(root), pop_fraction(job->graph, 1, (long)degree))
                : NULL;
}

/* Whether its lowest and its highest coefficient differ in sign, so that it has a positive root. */
static bool has_positive_root(PopHypotheses *known, PopPoly poly, size_t letter)
{
    PopRing *ring = known->prover->ring;
    PopPoly highest = pop_poly_part(ring, poly, letter, pop_poly_degree(ring, poly, letter));
    return pop_signs_of_product(pop_poly_signs(known, pop_poly_part(ring, poly, letter, 0), true),
                                pop_poly_signs(known, highest, true)) == POP_NEGATIVE;
}

typedef struct {
    Job *job;
    PopExpr root, condition;
    unsigned sign;
} Inquiry;

static bool inquire(PopHypotheses *known, void *context)
{
    Inquiry *inquiry = context;
    move_parameter(inquiry->job, inquiry->root, known);
    PopExpr condition = leading_sign(inquiry->job, inquiry->sign);
    known->prover->split = NULL;
    bool is_same = condition && (!inquiry->condition || inquiry->condition == condition);
    inquiry->condition = condition;
    return is_same;
}

/* That the root is in range is part of the condition, since the premise of an `implies` may give
 * it. */
static PopExpr direction_at_root(Job *job, PopExpr root, PopRange range, unsigned sign)
{
    PopExpr in_range = within_range(job, range, root);
    Inquiry inquiry = {.job = job, .root = root, .sign = sign};
    size_t lines = job->prover->line_count;
    bool is_always = pop_prove(job->asked->known, NULL, in_range);
    job->prover->line_count = lines;
    if (is_always)
        return inquire(job->asked->known, &inquiry) ? inquiry.condition : NULL;
    bool is_found = pop_in_every_case(job->asked->known, pop_supposing(job->prover, in_range, NULL),
                                      inquire, &inquiry);
    return is_found && inquiry.condition ? pop_and(job->graph, in_range, inquiry.condition) : NULL;
}

static PopExpr direction_at_threshold(Job *job, unsigned sign)
{
    const PopQuestion *asked = job->asked;
    PopExpr parameter = asked->probe->call->parameter;
    PopProver *prover = job->prover;
    PopRange range =
        pop_threshold_range(job->graph, asked->setting->model, parameter,
                            arb_is_negative(pop_case_slot(asked->setting->one, parameter)));
    bool is_positive = pop_is_zero(pop_unnamed(range.low));
    PopExpr free = pop_fresh_variable(prover, pop_format(prover->arena, "%s*", parameter->name));
    PopHypotheses *known = pop_hypotheses_within(asked->known);
    pop_hypotheses_declare(known, free,
                           (PopDeclaration){.signs = is_positive ? POP_POSITIVE : POP_ANY_SIGN});
    move_parameter(job, free, known);
    PopExpr threshold = find_threshold(job, free);
    size_t lines = prover->line_count;
    PopPoly poly = threshold ? pop_convert(known, threshold).top : NULL;
    size_t letter = poly ? letter_of(known, poly, free) : SIZE_MAX;
    if (letter == SIZE_MAX)
        return NULL;
    PopExpr root = solve(job, known, poly, letter, is_positive);
    if (root) {
        prover->line_count = lines;
        pop_write_heading(prover, "The reproduction number is 1 at");
        pop_write_equation(prover, free, root);
        return direction_at_root(job, pop_named(job->graph, free->name, root, NULL, 0), range,
                                 sign);
    }
    /* With no formula for the root, the sign must hold at every root. */
    if (!is_positive || !pop_is_infinite(range.high) || !has_positive_root(known, poly, letter))
        return NULL;
    pop_write_remark(prover, pop_format(prover->arena,
                                        "The reproduction number is 1 at some %s > 0, since 1 - R "
                                        "has opposite signs at the ends.",
                                        free->name));
    pop_hypotheses_add_fact(known, poly, POP_ZERO, POP_GIVEN);
    PopExpr condition = leading_sign(job, sign);
    return condition && pop_prove(known, NULL, condition) ? pop_integer(job->graph, 1) : NULL;
}

PopExpr pop_direction_rule(const PopQuestion *question)
{
    const PopThresholdPlan *plan = question->probe->plan;
    if (!plan->formula || plan->splitting->return_count > 0)
        return NULL;
    PopProver *prover = question->setting->prover;
    Job job = {.asked = question,
               .splitting = plan->splitting,
               .formula = plan->formula,
               .graph = question->setting->graph,
               .prover = prover,
               .n = plan->splitting->model->state_count};
    bool is_backward = (question->probe->method == &POP_CHECK_BACKWARD) == question->is_true;
    PopExpr condition = direction_at_threshold(&job, is_backward ? POP_POSITIVE : POP_NEGATIVE);
    /* A split may be in a letter that only this rule had. */
    prover->split = NULL;
    return condition;
}
