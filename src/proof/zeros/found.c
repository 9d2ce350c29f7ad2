/* The end of a branch: a solution is tested against the conditions, or a region is left open. */
#include "proof/zeros/zeros.h"

#include "base/number.h"
#include "base/text.h"
#include "eval/clauses.h"
#include "expr/algebra.h"
#include "expr/print.h"
#include "expr/walk.h"
#include "proof/sign/assume.h"

#include <math.h>

enum { MOST_REGIONS = 8, LONGEST_SHOWN = 25 };

void pop_give_up_branch(const PopBranch *branch, const PopInterval *box)
{
    PopZeros *zeros = branch->zeros;
    PopArena *arena = branch->known->prover->arena;
    PopText text = {.arena = arena};
    for (size_t i = 0, side = 0; i < zeros->size && zeros->unresolved_count < MOST_REGIONS; i++) {
        const char *name = zeros->unknowns[i]->name;
        PopExpr value = branch->values[i];
        if ((branch->open >> i & 1U) && box) {
            /* The search ran in the square root of an unknown that is not itself. */
            PopInterval range = box[side++];
            range = value == zeros->unknowns[i]
                        ? range
                        : (PopInterval){pow(fmax(range.low, 0), 2), pow(range.high, 2)};
            range = pop_range_has_zero(range) && range.high - range.low < 1e-30
                        ? (PopInterval){0, 0}
                        : range;
            PopNumberText ends[] = {pop_number_rounded(range.low, 6),
                                    pop_number_rounded(range.high, 6)};
            pop_text_separate(&text, ", ");
            if (pop_same(ends[0].text, ends[1].text))
                pop_text_format(&text, "%s near %s", name, ends[0].text);
            else
                pop_text_format(&text, "%s from %s to %s", name, ends[0].text, ends[1].text);
        } else if (!(branch->open >> i & 1U) && value->printed_size <= LONGEST_SHOWN &&
                   (!pop_uses(value, POP_STATE) || !box)) {
            pop_text_separate(&text, ", ");
            pop_text_format(&text, "%s = %s", name, pop_expr_text(arena, value, false));
        }
    }
    const char *region = text.length > 0 ? text.bytes : "the whole of the ranges";
    for (size_t k = 0; k < zeros->unresolved_count; k++)
        if (pop_same(zeros->unresolved[k], region))
            return;
    if (zeros->unresolved_count < MOST_REGIONS)
        *POP_APPEND(arena, zeros->unresolved, zeros->unresolved_count) = region;
}

void pop_give_up_point(const PopBranch *whole, arb_srcptr point)
{
    PopBranch plain = *whole;
    size_t size = whole->zeros->size;
    PopInterval *box = POP_NEW(whole->known->prover->arena, PopInterval, size);
    plain.values = POP_COPY(whole->known->prover->arena, PopExpr, whole->zeros->unknowns, size);
    for (size_t i = 0; point && i < size; i++)
        box[i] = pop_ball_interval(point + i);
    pop_give_up_branch(&plain, point ? box : NULL);
}

arb_ptr pop_branch_balls(const PopBranch *branch, const PopExpr *values, size_t count,
                         arb_srcptr box)
{
    PopProver *prover = branch->known->prover;
    PopWalk walk = pop_walk(prover->arena, values, count);
    for (size_t at = 0; at < walk.count; at++)
        if (walk.nodes[at]->op == POP_VARIABLE && walk.nodes[at]->variable.kind != POP_STATE &&
            !pop_hypotheses_declaration(branch->known, walk.nodes[at]).is_constant)
            return NULL;
    size_t slot_count = pop_slot_count(prover->layout);
    arb_ptr balls = pop_balls_new(prover->arena, count + slot_count);
    _arb_vec_set(balls + count, prover->slots, (slong)slot_count);
    for (size_t i = 0; i < branch->zeros->size; i++)
        if (branch->open >> i & 1U)
            arb_set(balls + count + pop_slot(prover->layout, branch->zeros->unknowns[i]->variable),
                    box++);
    pop_balls_evaluate(
        balls, pop_program_new(prover->arena, prover->layout, values, count), balls + count,
        &(PopArithmetic){.precision = branch->zeros->precision + 64, .rejects_poles = true});
    return balls;
}

/* By balls alone. */
static PopTruth has_signs(const PopBranch *branch, PopExpr gap, unsigned signs, arb_srcptr box)
{
    arb_srcptr ball = pop_branch_balls(branch, &gap, 1, box);
    if (!ball || pop_ball_is_undefined(ball))
        return ball && signs == POP_ANY_SIGN ? POP_NO : POP_UNSURE;
    unsigned found = pop_ball_signs(ball);
    return pop_signs_within(found, signs)   ? POP_YES
           : found != 0 && !(found & signs) ? POP_NO
                                            : POP_UNSURE;
}

static PopExpr *rates_at(const PopBranch *branch, const PopExpr *values)
{
    const PopZeros *zeros = branch->zeros;
    PopProver *prover = branch->known->prover;
    PopExpr *rates = POP_COPY(prover->arena, PopExpr, zeros->rates, zeros->size);
    pop_substitute(prover->graph, rates, zeros->size, zeros->unknowns, values, zeros->size);
    return rates;
}

void pop_add_enclosed_zero(const PopBranch *branch, arb_srcptr open_values)
{
    PopZeros *zeros = branch->zeros;
    PopArena *arena = branch->known->prover->arena;
    const PopExpr *rates = rates_at(branch, branch->values);
    PopTruth counts = POP_YES;
    for (size_t k = 0; k < branch->condition_count + zeros->size; k++) {
        PopSignCondition condition = k < zeros->size ? (PopSignCondition){rates[k], POP_ANY_SIGN}
                                                     : branch->conditions[k - zeros->size];
        PopTruth truth = has_signs(branch, condition.gap, condition.signs, open_values);
        /* A point that is on a sheet to a hundred digits belongs to the sheet's own branch. */
        if (truth == POP_UNSURE && condition.signs == POP_NOT_ZERO && zeros->sheet_count > 0) {
            arb_srcptr gap = pop_branch_balls(branch, &condition.gap, 1, open_values);
            if (gap && arb_is_finite(gap) &&
                mag_cmp_2exp_si(arb_radref(gap), -zeros->precision) < 0)
                return;
        }
        counts = pop_truth_and(counts, truth);
    }
    /* On a sheet the doubt is of no account if the point has neighbours. */
    bool is_put_off = counts == POP_UNSURE && branch->is_on_sheet && !zeros->inner_values;
    if (counts == POP_YES || is_put_off)
        *POP_APPEND(arena, zeros->items, zeros->count) =
            (PopZero){.ball = pop_branch_balls(branch, branch->values, zeros->size, open_values),
                      .may_be_outside = is_put_off};
    PopInterval *box = POP_NEW(arena, PopInterval, zeros->size);
    for (int i = 0; i < __builtin_popcountll(branch->open); i++)
        box[i] = pop_ball_interval(open_values + i);
    if (counts == POP_UNSURE && !is_put_off)
        pop_give_up_branch(branch, box);
}

static PopTruth decide(const PopBranch *branch, const PopAssumption *earlier,
                       PopSignCondition condition)
{
    PopTruth truth = has_signs(branch, condition.gap, condition.signs, NULL);
    if (truth != POP_UNSURE ||
        pop_prove_signs(branch->known, earlier, condition.gap, condition.signs))
        return truth == POP_UNSURE ? POP_YES : truth;
    if (condition.signs != POP_ANY_SIGN &&
        pop_prove_signs(branch->known, earlier, condition.gap, POP_ANY_SIGN & ~condition.signs))
        return POP_NO;
    return POP_UNSURE;
}

/* Exact where it can be, so that a coordinate that cancels is 0. */
static PopExpr tidied(PopHypotheses *known, PopExpr value)
{
    PopExpr named = value->op == POP_NUMBER
                        ? NULL
                        : pop_hypotheses_name(known, "value", pop_convert(known, value));
    return named ? pop_unnamed(named) : value;
}

void pop_add_exact_zero(const PopBranch *branch)
{
    PopZeros *zeros = branch->zeros;
    PopProver *prover = branch->known->prover;
    PopGraph *graph = prover->graph;
    /* The conditions that depend on the parameters, the last first. */
    const PopAssumption *open = NULL;
    for (const PopSignCondition *condition = branch->conditions;
         condition < branch->conditions + branch->condition_count; condition++) {
        PopTruth truth = decide(branch, open, *condition);
        if (truth == POP_NO)
            return;
        if (truth == POP_UNSURE) {
            PopExpr undecided =
                pop_has_signs(graph, tidied(pop_hypotheses_within(branch->known), condition->gap),
                              condition->signs);
            open = POP_COPY(prover->arena, PopAssumption,
                            (&(PopAssumption){undecided, false, true, open}), 1);
        }
    }
    PopHypotheses *known = pop_hypotheses_within(branch->known);
    PopExpr *values = POP_NEW(prover->arena, PopExpr, zeros->size);
    for (size_t i = 0; i < zeros->size; i++)
        values[i] = tidied(known, branch->values[i]);
    const PopExpr *rates = rates_at(branch, values);
    PopTruth is_defined = POP_YES;
    for (size_t i = 0; i < zeros->size; i++)
        is_defined = pop_truth_and(
            is_defined, decide(branch, open, (PopSignCondition){rates[i], POP_ANY_SIGN}));
    PopZero zero = {.values = values,
                    .condition = pop_integer(graph, 1),
                    .ball = pop_branch_balls(branch, values, zeros->size, NULL)};
    for (; open; open = open->next)
        zero.condition = pop_if(graph, open->condition, zero.condition, pop_integer(graph, 0));
    bool is_left_open =
        zero.condition->op != POP_NUMBER && pop_branch_balls(branch, &zero.condition, 1, NULL);
    if (is_defined == POP_YES && !is_left_open)
        *POP_APPEND(prover->arena, zeros->items, zeros->count) = zero;
    else if (is_defined != POP_NO)
        pop_give_up_branch(branch, NULL);
}
