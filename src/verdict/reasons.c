#include "verdict/reasons.h"

#include "base/number.h"
#include "expr/print.h"

#include <math.h>
#include <string.h>

static void add_clause(PopText *text, const char *clause)
{
    if (clause && !strstr(pop_text_string(text), clause)) {
        pop_text_separate(text, "; ");
        pop_text_add(text, clause);
    }
}

/* The history or profile of a case under `for all starts`, or NULL if it is constant. */
static const char *shape_clause(const PopCase *one)
{
    const PopClaim *claim = one->setup->scenario->claim;
    const PopModel *model = one->setup->model;
    if (!claim->start_weight)
        return NULL;
    size_t state = 0;
    while (!claim->shapes[state])
        state++;
    return pop_format(one->arena, "the %s of %s is %s with %s = %s%s",
                      model->space ? "initial profile" : "history", pop_state_name(model, state),
                      pop_expr_text(one->arena, claim->shapes[state], false),
                      claim->start_weight->name,
                      pop_expr_text(one->arena, claim->start_weight->operands[0], false),
                      model->state_count > 1 ? ", and likewise for each free state" : "");
}

void pop_add_reasons(PopText *text, const PopTest *test, const PopResult *result)
{
    const PopCase *one = result->one;
    test = result->unmet ? result->unmet : test;
    for (size_t i = 0; i < test->check->side_count; i++) {
        const PopPhrase *side = &test->check->sides[i];
        arb_srcptr value = pop_case_values(one, &side->expr, 1);
        if (pop_ball_is_undefined(value))
            add_clause(text, pop_format(one->arena, "%s has no value", side->text));
        else if (!pop_ball_is_vague(value))
            add_clause(
                text,
                pop_format(
                    one->arena, "%s = %s", side->text,
                    pop_number_with_error(pop_ball_value(value), pop_ball_error(value)).text));
    }
    for (size_t k = 0; k < test->call_count; k++)
        add_clause(text, one->answers[test->calls[k]].note);
    if (pop_ball_truth(result->value) == POP_UNSURE)
        add_clause(text, one->missing_point);
    add_clause(text, test->call_count > 0 ? shape_clause(one) : NULL);
    if (result->is_tie)
        add_clause(text, "the two sides agree to hundreds of digits");
}

static void add_quantity(PopArena *arena, PopFinding *finding, PopQuantity quantity)
{
    for (size_t i = 0; i < finding->value_count; i++)
        if (pop_same(finding->values[i].name, quantity.name))
            return;
    if (!isnan(quantity.value) && isfinite(quantity.error))
        *POP_APPEND(arena, finding->values, finding->value_count) =
            (PopQuantity){pop_format(arena, "%s", quantity.name), quantity.value,
                          quantity.error < 1e-17 * fabs(quantity.value) ? 0 : quantity.error};
}

void pop_add_quantities(PopArena *arena, PopFinding *finding, const PopTest *test,
                        const PopResult *result)
{
    const PopCase *one = result->one;
    test = result->unmet ? result->unmet : test;
    for (size_t i = 0; i < test->check->side_count; i++) {
        arb_srcptr value = pop_case_values(one, &test->check->sides[i].expr, 1);
        add_quantity(arena, finding,
                     (PopQuantity){test->check->sides[i].text, pop_ball_value(value),
                                   pop_ball_error(value)});
    }
    for (size_t k = 0; k < test->call_count; k++) {
        const PopAnswer *answer = &one->answers[test->calls[k]];
        for (size_t i = 0; i < answer->fact_count; i++) {
            PopQuantity fact = answer->facts[i];
            fact.name = pop_format(one->arena, "%s: %s",
                                   one->setup->probes[test->calls[k]].call->text, fact.name);
            add_quantity(arena, finding, fact);
        }
    }
}

/* The calls of one claim may have been settled at different efforts. This is a case that holds the
 * last answer to each. */
static PopCase *gathered(const PopTrial *trial, const PopOutcome *outcome)
{
    PopCase *most = outcome->results[0].one;
    for (size_t i = 1; i < outcome->result_count; i++)
        most = outcome->results[i].one->effort > most->effort ? outcome->results[i].one : most;
    for (size_t i = 0; i < outcome->result_count; i++) {
        const PopCase *one = outcome->results[i].one;
        for (size_t k = 0; k < trial->claim->call_count; k++) {
            PopExpr value = trial->claim->calls[k].value;
            if (one->answers[k].is_answered && !most->answers[k].is_answered) {
                most->answers[k] = one->answers[k];
                arb_set(pop_case_slot(most, value), pop_case_slot(one, value));
                pop_case_publish(most, value);
            }
        }
    }
    return most;
}

static bool shares_explanation(const PopProbe *probe, const PopProbe *earlier)
{
    const PopCall *a = probe->call;
    const PopCall *b = earlier->call;
    if (a->scheme != b->scheme)
        return false;
    if (probe->method->explain != earlier->method->explain)
        return probe->method->shows == POP_SHOWS_RUN && earlier->method->shows != POP_SHOWS_OTHER;
    return probe->method->shows == POP_SHOWS_RUN ||
           (a->point == b->point && a->subject == b->subject && a->solution == b->solution &&
            a->parameter == b->parameter);
}

void pop_add_evidence(PopEvidence *evidence, const PopTrial *trial, const PopOutcome *outcome)
{
    PopCase *one = gathered(trial, outcome);
    const PopProbe *probes = trial->setup->probes;
    for (size_t k = 0; k < trial->claim->call_count && !one->defect; k++) {
        bool is_new =
            one->answers[k].is_answered && !probes[k].refusal && probes[k].method->explain;
        for (size_t j = 0; j < k && is_new; j++)
            is_new = !one->answers[j].is_answered || !shares_explanation(&probes[k], &probes[j]);
        if (is_new)
            probes[k].method->explain(&probes[k], one, evidence);
    }
}
