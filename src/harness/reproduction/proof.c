/* The reproduction number in a proof: its formula, once the method's assumptions are shown. */
#include "harness/reproduction/plan.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/eigenvalue/proof_jacobian.h"
#include "harness/eigenvalue/proof_smoothness.h"
#include "proof/sign/determinant.h"

enum { LARGEST_COMPARED = 4 };

static bool prove_at_point(const PopQuestion *question, const PopExpr *exprs, size_t count,
                           unsigned signs)
{
    PopExpr *copies = POP_COPY(question->setting->prover->arena, PopExpr, exprs, count);
    return pop_prove_each(question->known, NULL, pop_at_point(question, copies, count), count,
                          signs);
}

/* What must not be negative: F, and the flows from one infected state to another. */
static PopExpr *flows_of(PopGraph *graph, const PopThresholdPlan *plan, size_t *count)
{
    const PopSplitting *splitting = plan->splitting;
    PopArena *arena = pop_graph_arena(graph);
    PopExpr *flows = NULL;
    for (size_t s = 0; s < splitting->strain_count; s++) {
        const PopStrain *strain = &splitting->strains[s];
        for (size_t k = 0; k < strain->size * strain->size; k++) {
            size_t i = strain->members[k / strain->size];
            size_t j = strain->members[k % strain->size];
            size_t at = i * splitting->size + j;
            *POP_APPEND(arena, flows, *count) = plan->formula->f[at];
            if (i != j || splitting->model->map)
                *POP_APPEND(arena, flows, *count) =
                    pop_sub(graph, pop_integer(graph, i == j), plan->formula->v[at]);
        }
    }
    return flows;
}

bool pop_prove_premises(const PopQuestion *question)
{
    const PopThresholdPlan *plan = question->probe->plan;
    if (!plan->formula)
        return false;
    const PopSplitting *splitting = plan->splitting;
    PopProver *prover = question->setting->prover;
    size_t n = splitting->model->state_count;
    size_t lines = prover->line_count;
    PopExpr *zeros = POP_COPY(prover->arena, PopExpr, splitting->infections.changes, n);
    PopExpr *others = NULL;
    size_t other_count = 0;
    for (size_t i = 0; i < splitting->size; i++)
        *POP_APPEND(prover->arena, others, other_count) =
            splitting->point->coordinates[splitting->infected[i]];
    for (size_t k = 0; k < splitting->return_count; k++)
        *POP_APPEND(prover->arena, others, other_count) =
            splitting->infections.jacobian[splitting->returns[k]];
    size_t flow_count = 0;
    const PopExpr *flows = flows_of(question->setting->graph, plan, &flow_count);
    bool is_shown =
        prove_at_point(question, splitting->point->coordinates, n, POP_ANY_SIGN) &&
        prove_at_point(question, others, other_count, POP_ZERO) &&
        prove_at_point(question, zeros, n, POP_ZERO) &&
        pop_is_smooth_at_point(question, zeros, n) &&
        prove_at_point(question, flows, flow_count, POP_NOT_NEGATIVE) &&
        prove_at_point(question, plan->formula->pivots, plan->formula->pivot_count, POP_POSITIVE);
    prover->line_count = lines;
    pop_write_remark(
        prover, pop_format(prover->arena,
                           "At %s the terms of each equation cancel, F has no negative entry, "
                           "and V has the signs and the positive pivots of a nonsingular "
                           "M-matrix. The infected states are %s.",
                           splitting->point->name, pop_infected_text(prover->arena, splitting)));
    return is_shown;
}

static PopExpr from_enclosure(const PopQuestion *question)
{
    PopCase *one = question->setting->one;
    pop_ask(question->probe, one);
    PopExpr value = one->has_tie ? NULL : pop_value_from_case(question);
    if (value) {
        question->setting->means |= 1U << POP_BY_ENCLOSURE;
        pop_write_remark(question->setting->prover,
                         "For x > 0, the least and the greatest (Kx)_i/x_i enclose the spectral "
                         "radius of the next-generation matrix K.");
    }
    return value;
}

PopExpr pop_reproduction_rule(const PopQuestion *question)
{
    const PopThresholdPlan *plan = question->probe->plan;
    PopSetting *setting = question->setting;
    if (!plan->formula || (question->form != POP_FROM_CASE && !plan->formula->number) ||
        !pop_prove_premises(question))
        return NULL;
    if (question->form == POP_FROM_CASE)
        return from_enclosure(question);
    PopExpr number = pop_exactly(setting, plan->formula->number);
    PopExpr named = pop_named(setting->graph, "R_0", number, NULL, 0);
    pop_write_equation(setting->prover, named, number);
    return number->op == POP_NUMBER ? number : named;
}

static PopExpr principal_minor(PopGraph *graph, const PopStrainFormula *strain, PopExpr level,
                               unsigned chosen)
{
    PopExpr entries[LARGEST_COMPARED * LARGEST_COMPARED];
    size_t count = 0;
    for (size_t at = 0; at < strain->size * strain->size; at++) {
        size_t i = at / strain->size;
        size_t j = at % strain->size;
        if ((chosen >> i & 1U) && (chosen >> j & 1U))
            entries[count++] =
                pop_sub(graph, i == j ? level : pop_integer(graph, 0), strain->next[at]);
    }
    return pop_determinant_expr(graph, entries, (size_t)__builtin_popcount(chosen));
}

/* That the strain's number is below the level, without a root; or NULL. In general the leading
 * minors of level - K are then positive, and where it may be equal no principal minor is negative
 * (Berman and Plemmons, ch. 6). */
static PopExpr below(PopGraph *graph, const PopStrainFormula *strain, PopExpr level, bool strictly)
{
    PopOp less = strictly ? POP_LESS : POP_LESS_EQUAL;
    unsigned signs = strictly ? POP_POSITIVE : POP_NOT_NEGATIVE;
    if (strain->power)
        return pop_binary(graph, less, strain->power,
                          pop_pow(graph, level, pop_integer(graph, strain->degree)));
    if (strain->trace && strain->size > 2) {
        PopExpr at_level = pop_add(
            graph, pop_mul(graph, level, pop_sub(graph, level, strain->trace)), strain->product);
        return pop_and(graph, pop_binary(graph, less, strain->trace, pop_add(graph, level, level)),
                       pop_has_signs(graph, at_level, signs));
    }
    if (strain->size > LARGEST_COMPARED)
        return NULL;
    PopExpr all = pop_integer(graph, 1);
    for (unsigned chosen = 1; chosen < 1U << strain->size; chosen++)
        if (!strictly || (chosen & (chosen + 1)) == 0)
            all =
                pop_and(graph, all,
                        pop_has_signs(graph, principal_minor(graph, strain, level, chosen), signs));
    return all;
}

PopExpr pop_reproduction_comparison_rule(const PopQuestion *question, PopExpr comparison)
{
    const PopThresholdFormula *formula = ((const PopThresholdPlan *)question->probe->plan)->formula;
    PopGraph *graph = question->setting->graph;
    PopOp op = comparison->op;
    PopExpr level = pop_unnamed(comparison->operands[1]);
    if (!formula || question->form == POP_FROM_CASE || op == POP_EQUAL || op == POP_NOT_EQUAL ||
        level->op != POP_NUMBER || fmpq_sgn(level->exact) <= 0)
        return NULL;
    PopExpr all = pop_integer(graph, 1);
    for (size_t s = 0; s < formula->strain_count; s++) {
        PopExpr own =
            below(graph, &formula->strains[s], level, op == POP_LESS || op == POP_GREATER_EQUAL);
        if (!own)
            return NULL;
        all = pop_and(graph, all, own);
    }
    if (!pop_prove_premises(question))
        return NULL;
    all = pop_exactly(question->setting, all);
    return (op == POP_LESS || op == POP_LESS_EQUAL) == question->is_true
               ? all
               : pop_unary(graph, POP_NOT, all);
}
