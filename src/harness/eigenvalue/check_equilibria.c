/* The check functions that look for equilibria: their count, and those of a point with `where`. */
#include "harness/eigenvalue/checks.h"

#include "base/number.h"
#include "claim/matches.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/eigenvalue/equilibria.h"

#include <math.h>

static PopStatus ask_for_fixed_points(PopSetup *setup, const PopMethod *method, PopRestQuery *query,
                                      PopError *error)
{
    if (setup->model->space || setup->model->delay)
        return POP_FAIL(error, POP_BAD_INPUT,
                        "with %s, the fixed points of a scheme are not counted; ask whether it "
                        "keeps a point, as in equilibrium(E, scheme)",
                        setup->model->space ? "space" : "delay");
    PopRestPlan plan = *pop_rest_plan(setup->graph, setup->model, method);
    plan.invariants = query->plan->invariants;
    PopMethod as_written = *method;
    as_written.solved = NULL;
    query->plan = POP_COPY(setup->arena, PopRestPlan, &plan, 1);
    query->residuals = pop_program_roots(
        setup->arena, pop_rest_plan(setup->graph, setup->model, &as_written)->program);
    return POP_OK;
}

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    const PopCall *call = probe->call;
    const PopEquilibriaPlan *plain = NULL;
    POP_TRY(pop_equilibria_plan(setup, NULL, &plain, error));
    PopEquilibriaPlan *plan = POP_COPY(setup->arena, PopEquilibriaPlan, plain, 1);
    plan->query.condition = call->point ? call->point->condition : call->subject;
    if (plan->query.condition && !pop_is_about_rest(plan->query.condition))
        return POP_FAIL(
            error, POP_BAD_INPUT,
            "a condition on equilibria cannot depend on the time, the past or the place");
    if (call->scheme) {
        POP_TRY(ask_for_fixed_points(setup, probe->recipe.method, &plan->query, error));
        POP_TRY(pop_stability_plan(setup, call->scheme, &plan->model, error));
    }
    probe->plan = plan;
    return POP_OK;
}

static bool is_final(const PopCase *one, const PopEquilibria *found)
{
    return found->on_edge == 0 &&
           (found->count == POP_MOST_EQUILIBRIA || found->starts == 0 ||
            one->effort >= POP_CAREFUL ||
            (found->unresolved_count > 0 && one->step_budget >= POP_LISTED_STEPS));
}

static void answer_count(const PopProbe *probe, PopCase *one)
{
    const PopEquilibriaPlan *plan = probe->plan;
    const char *obstacle = pop_rest_obstacle(plan->query.plan, one);
    const PopEquilibria *found = obstacle ? NULL : pop_find_all_equilibria(plan, one);
    if (!found) {
        pop_answer_give_up(probe, one,
                           obstacle
                               ? obstacle
                               : pop_format(one->arena,
                                            "%s is not shown to keep the model's conserved "
                                            "totals, so the start does not pick its fixed points",
                                            pop_probe_runner(probe)));
        return;
    }
    PopAnswer *given = pop_answer_of(probe, one);
    given->detail = found;
    given->is_final = is_final(one, found);
    pop_answer_note(probe, one, pop_equilibria_text(one, found));
    arb_ptr count = pop_balls_new(one->arena, 1);
    if (found->is_counted)
        arb_set_ui(count, found->least);
    else
        pop_ball_set_at_least(count, found->least);
    pop_answer_number(probe, one, count);
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopEquilibria *found = pop_answer_of(probe, one)->detail;
    if (found)
        pop_show_equilibria(probe->plan, found, one, evidence);
}

static PopRestQuery query_of(const PopProbe *probe)
{
    return ((const PopEquilibriaPlan *)probe->plan)->query;
}

static PopExpr count_rule(const PopQuestion *question)
{
    /* The one case has had its turn. */
    if (pop_is_single(question->setting) && question->form != POP_FROM_CASE)
        return NULL;
    return pop_count_equilibria(question, query_of(question->probe));
}

/* Two counts are equal, whatever they are, if the equations are equivalent. */
static PopExpr same_count_rule(const PopQuestion *question, PopExpr comparison)
{
    const PopSetup *setup = question->setting->setup;
    for (const PopProbe *other = setup->probes;
         other < setup->probes + setup->scenario->claim->call_count; other++)
        if (comparison->op == POP_EQUAL && question->is_true && question->form != POP_FROM_CASE &&
            other->call->value == pop_unnamed(comparison->operands[1]) &&
            other->method == &POP_CHECK_EQUILIBRIA && !other->refusal &&
            pop_have_same_rest(question, query_of(question->probe), query_of(other)))
            return pop_integer(question->setting->graph, 1);
    return NULL;
}

/* The most that a count comes to on any side of its conditions. */
static double largest_value(PopRing *ring, PopExpr count)
{
    count = pop_unnamed(count);
    const PopExpr *x = count->operands;
    if (!pop_ring_spend(ring, 1))
        return HUGE_VAL;
    if (count->op == POP_IF)
        return fmax(largest_value(ring, x[1]), largest_value(ring, x[2]));
    if (count->op == POP_ADD)
        return largest_value(ring, x[0]) + largest_value(ring, x[1]);
    return count->op == POP_NUMBER ? count->value : HUGE_VAL;
}

/* "At most two" needs no division into the cases of none, one and two. */
static PopExpr comparison_rule(const PopQuestion *question, PopExpr comparison)
{
    PopSetting *setting = question->setting;
    PopExpr bound = pop_unnamed(comparison->operands[1]);
    if ((comparison->op != POP_LESS && comparison->op != POP_LESS_EQUAL) || !question->is_true ||
        bound->op != POP_NUMBER)
        return same_count_rule(question, comparison);
    PopExpr count = count_rule(question);
    if (!count)
        return NULL;
    double most = largest_value(setting->prover->ring, count);
    PopExpr is_below = isfinite(most) ? pop_binary(setting->graph, comparison->op,
                                                   pop_integer(setting->graph, (long)most), bound)
                                      : NULL;
    return is_below && pop_is_integer(is_below, 1)
               ? is_below
               : pop_binary(setting->graph, comparison->op, count, bound);
}

const PopCheckMethod POP_CHECK_EQUILIBRIA = {.prepare = prepare,
                                             .answer = answer_count,
                                             .explain = explain,
                                             .prove = count_rule,
                                             .prove_comparison = comparison_rule,
                                             .samples_with_steps = 24,
                                             .samples_without = 24,
                                             .gives_enclosure = true};

static void find_matches(const PopProbe *probe, const PopCase *one, PopMatches *matches)
{
    const char *obstacle = pop_equilibria_obstacle(one);
    matches->is_final = true;
    if (obstacle) {
        matches->text = obstacle;
        return;
    }
    const PopEquilibria *found = pop_find_all_equilibria(probe->plan, one);
    for (size_t k = 0; k < found->count; k++)
        if (found->is_counted || found->items[k].is_certified ||
            found->items[k].kind == POP_SIMPLE_ROOT)
            *POP_APPEND(one->arena, matches->items, matches->count) = found->items[k].x;
    matches->meets_continuum =
        found->on_continuum &&
        pop_meets_condition(one, found->condition, found->on_continuum) == POP_YES;
    matches->are_all = found->is_counted && !found->on_continuum && !found->may_have_continuum;
    matches->are_certified = found->is_complete;
    matches->is_final = is_final(one, found);
    matches->detail = found;
    matches->text =
        matches->meets_continuum || found->on_continuum || found->may_have_continuum
            ? pop_format(one->arena,
                         "the condition %s %s a continuum of equilibria, so it does not single "
                         "them out; narrow it, or give the point by formula",
                         pop_condition_text(one->arena, found->condition),
                         matches->meets_continuum ? "meets" : "may meet")
            : pop_equilibria_text(one, found);
}

static void answer_exists(const PopProbe *probe, PopCase *one)
{
    const PopMatches *matches = pop_matches_of(one, probe->call->point);
    pop_answer_note(probe, one, matches->text);
    pop_answer_truth(probe, one,
                     matches->count > 0 || matches->meets_continuum ? POP_YES
                     : matches->are_all                             ? POP_NO
                                                                    : POP_UNSURE,
                     (double)NAN);
    pop_answer_of(probe, one)->detail = matches->detail;
    pop_answer_of(probe, one)->is_final = matches->is_final;
}

static PopExpr exists_rule(const PopQuestion *question)
{
    PopGraph *graph = question->setting->graph;
    PopExpr count = count_rule(question);
    return count ? pop_binary(graph, question->is_true ? POP_GREATER : POP_EQUAL, count,
                              pop_integer(graph, 0))
                 : NULL;
}

const PopCheckMethod POP_CHECK_EXISTS = {.prepare = prepare,
                                         .answer = answer_exists,
                                         .find = find_matches,
                                         .explain = explain,
                                         .prove = exists_rule,
                                         .samples_with_steps = 512,
                                         .samples_without = 512,
                                         .gives_enclosure = true};
