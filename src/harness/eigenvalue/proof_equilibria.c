#include "harness/eigenvalue/proof_equilibria.h"

#include "base/number.h"
#include "base/text.h"
#include "claim/proof/totals.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/eigenvalue/checks.h"
#include "study/space.h"

enum { ALGEBRA_BUDGET = 24000000, BALL_BUDGET = 1500000, MOST_SHOWN = 12 };

/* Each conserved total takes the place of an equation, which the others then imply. */
static bool fix_totals(const PopSetting *setting, const PopHypotheses *known, PopExpr *equations)
{
    PopGraph *graph = setting->graph;
    size_t n = setting->model->state_count;
    PopExactTotals totals;
    if (!pop_prove_totals(setting, known, &totals))
        return false;
    PopExpr *changes = pop_all_exactly(setting, pop_model_initial_values(setting->model, graph), n);
    for (size_t i = 0; i < n; i++)
        changes[i] = pop_sub(graph, setting->model->states[i].variable, changes[i]);
    for (size_t k = 0; k < totals.found.count; k++) {
        equations[totals.found.own_states[k]] = pop_weighted_sum(setting, &totals, k, changes);
        if (pop_uses(equations[totals.found.own_states[k]], POP_PLACE))
            return false;
    }
    return true;
}

static void add_range(PopSetting *setting, PopHypotheses *known, const PopState *state,
                      PopSignCondition *ranges, size_t *count)
{
    const PopExpr ends[] = {pop_unnamed(pop_exactly(setting, state->low)),
                            pop_unnamed(pop_exactly(setting, state->high))};
    for (int side = 0; side < 2; side++) {
        bool is_open = side == 0 ? state->open_low : state->open_high;
        if (!pop_is_infinite(ends[side]))
            ranges[(*count)++] =
                (PopSignCondition){side == 0 ? pop_sub(setting->graph, state->variable, ends[0])
                                             : pop_sub(setting->graph, ends[1], state->variable),
                                   is_open ? POP_POSITIVE : POP_NOT_NEGATIVE};
    }
    pop_hypotheses_declare(known, state->variable,
                           (PopDeclaration){.signs = pop_signs_in_range(setting, state)});
}

static const PopZeros *find_all(PopSetting *setting, const PopHypotheses *outer, size_t budget)
{
    const PopModel *model = setting->model;
    const PopRestPlan *plan = setting->setup->rest;
    PopArena *arena = setting->prover->arena;
    size_t n = model->state_count;
    PopHypotheses *known = pop_hypotheses_within(outer);
    PopExpr *rates = pop_all_exactly(setting, pop_program_roots(arena, plan->program), n);
    /* The count has seen that the time has no effect, as with a forcing of size 0. */
    if (plan->depends_on_time)
        pop_substitute(setting->graph, rates, n, &model->time,
                       (PopExpr[]){pop_integer(setting->graph, 0)}, 1);
    PopSignCondition *ranges = POP_NEW(arena, PopSignCondition, 2 * n);
    PopZeros *zeros = POP_NEW(arena, PopZeros, 1);
    bool suits = !plan->quadrature_errors;
    for (size_t i = 0; i < n; i++) {
        add_range(setting, known, &model->states[i], ranges, &zeros->range_count);
        suits &= !model->space || (!model->space->walls[i] && !pop_uses(rates[i], POP_PLACE));
    }
    PopExpr *equations = POP_COPY(arena, PopExpr, rates, n);
    size_t lines = setting->prover->line_count;
    if (!suits || !fix_totals(setting, known, equations))
        return NULL;
    setting->prover->line_count = lines;
    *zeros = (PopZeros){.unknowns = pop_model_states(model, setting->graph, 0),
                        .equations = equations,
                        .size = n,
                        .ranges = ranges,
                        .range_count = zeros->range_count,
                        .rates = rates,
                        .precision = setting->one->precision,
                        .budget = budget};
    pop_find_zeros(known, zeros);
    return zeros;
}

const PopZeros *pop_certify_equilibria(const PopCase *one)
{
    /* A sampled case is one of many, and has less at first. */
    size_t share = one->step_budget >= POP_LISTED_STEPS || one->effort >= POP_CAREFUL ? 1 : 8;
    PopCase *copy = POP_COPY(one->arena, PopCase, one, 1);
    PopSetting setting = pop_setting(pop_graph_new(one->arena, one->setup->graph), copy, false,
                                     ALGEBRA_BUDGET / share);
    return find_all(&setting, setting.known, BALL_BUDGET / share);
}

static void write_zero(PopSetting *setting, const PopZero *zero, size_t number)
{
    PopProver *prover = setting->prover;
    PopText text = {.arena = prover->arena};
    for (size_t i = 0; i < setting->model->state_count; i++) {
        const char *digits =
            zero->ball ? pop_format(prover->arena, "%s",
                                    pop_number_rounded(pop_ball_value(zero->ball + i), 12).text)
                       : "...";
        pop_text_separate(&text, ", ");
        pop_text_add(&text,
                     zero->values ? pop_brief_text(setting, zero->values[i], digits) : digits);
    }
    PopText when = {.arena = prover->arena};
    for (PopExpr rest = zero->condition; rest && rest->op == POP_IF; rest = rest->operands[1])
        pop_text_format(&when, "%s%s", when.length > 0 ? " and " : ", if ",
                        pop_brief_text(setting, rest->operands[0], "a further condition holds"));
    pop_write_remark(prover,
                     pop_format(prover->arena, "Equilibrium %zu: (%s)%s.", number, text.bytes,
                                zero->values ? pop_text_string(&when)
                                             : ", alone in its ball by Krawczyk's test"));
}

PopExpr pop_equilibria_rule(const PopQuestion *question)
{
    PopSetting *setting = question->setting;
    PopGraph *graph = setting->graph;
    if (setting->setup->rest->depends_on_time)
        return NULL;
    const PopZeros *zeros = question->form == POP_FROM_CASE ? pop_certify_equilibria(setting->one)
                            : pop_is_single(setting)
                                ? NULL
                                : find_all(setting, question->known, BALL_BUDGET / 8);
    if (!zeros || zeros->unresolved_count > 0 || zeros->sheet_count > 0)
        return NULL;
    setting->means |= 1U << POP_BY_COUNTING;
    pop_write_remark(
        setting->prover,
        "The equations are factored, each factor is taken in turn, and states are eliminated where "
        "they appear "
        "linearly. What is left is searched in balls. No other solution lies in the ranges.");
    PopExpr count = pop_integer(graph, question->form == POP_FROM_CASE ? (long)zeros->count : 0);
    for (size_t k = 0; k < zeros->count; k++) {
        if (question->form != POP_FROM_CASE)
            count = pop_add(graph, count,
                            zeros->items[k].condition ? zeros->items[k].condition
                                                      : pop_integer(graph, 1));
        if (setting->prover->writes && k < MOST_SHOWN)
            write_zero(setting, &zeros->items[k], k + 1);
    }
    return count->op == POP_NUMBER ? count : pop_named(graph, "count", count, NULL, 0);
}
