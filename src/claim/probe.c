#include "claim/probe.h"

#include "base/number.h"
#include "claim/matches.h"
#include "claim/setup_space.h"
#include "claim/wall_flux.h"
#include "expr/walk.h"

#include <math.h>

static bool uses_result(PopExpr expr, const PopCall *call)
{
    return expr && (pop_contains(expr, call->value) || pop_contains(expr, call->exists));
}

void pop_prepare_finder(PopSetup *setup, const PopPoint *point)
{
    PopProbe *probe = POP_APPEND(setup->arena, setup->finders, setup->finder_count);
    *probe = (PopProbe){.setup = setup,
                        .call = POP_COPY(setup->arena, PopCall, &(PopCall){.point = point}, 1),
                        .method = point->finder};
    PopError error;
    if (probe->method->prepare(setup, probe, &error) != POP_OK)
        probe->refusal = pop_format(setup->arena, "%s", error.message);
}

const PopProbe *pop_finder_of(const PopSetup *setup, const PopPoint *point)
{
    const PopProbe *finder = setup->finders;
    while (finder->call->point != point)
        finder++;
    return finder;
}

void pop_prepare_probes(PopSetup *setup)
{
    const PopClaim *claim = setup->scenario->claim;
    setup->probes = POP_NEW(setup->arena, PopProbe, claim->call_count);
    for (size_t k = 0; k < claim->call_count; k++) {
        PopProbe *probe = &setup->probes[k];
        const PopCall *call = &claim->calls[k];
        *probe = (PopProbe){.setup = setup, .call = call, .index = k};
        for (size_t j = 0; j < k; j++)
            if (uses_result(call->subject, &claim->calls[j]) ||
                uses_result(call->numbers[0], &claim->calls[j]) ||
                uses_result(call->numbers[1], &claim->calls[j]) ||
                uses_result(call->numbers[2], &claim->calls[j]))
                *POP_APPEND(setup->arena, probe->needs, probe->need_count) = j;
        const PopCheckMethod *method = probe->method =
            setup->model->space ? call->function->in_space : call->function->method;
        PopError error;
        if ((setup->model->space
                 ? pop_setup_mesh_recipe(setup, call->scheme, &probe->on_mesh, &error)
                 : pop_setup_recipe(setup, call->scheme, &probe->recipe, &error)) != POP_OK ||
            (method->prepare && method->prepare(setup, probe, &error) != POP_OK))
            probe->refusal = pop_format(setup->arena, "%s", error.message);
        else if (setup->model->space)
            probe->refusal = pop_wall_flux_refusal(setup, call->subject);
    }
}

/* What a case's delays have against a scheme, or NULL. */
static const char *delay_obstacle(const PopProbe *probe, const PopCase *one)
{
    const PopMethod *method = probe->recipe.method;
    if (!method || !method->past || probe->method->steps == POP_ON_REFINED_STEPS)
        return NULL;
    /* As dt shrinks, only a delay of 0 stays short of a step. */
    bool is_limit = probe->method->steps == POP_AS_DT_VANISHES;
    const PopLags *lags = is_limit ? &method->past->lags : &method->level_lags;
    const double *delays = pop_constant_delays(one->arena, method->model, lags, one->inputs);
    for (size_t k = 0; k < lags->times->output_count; k++) {
        double steps = delays[k] / one->inputs[POP_DT];
        if (is_limit && steps == 0 && probe->call->scheme->left &&
            method->model->delay->integral_count == 0)
            return "a delay is 0, so the past cannot be told from the present";
        if (!is_limit && !isnan(steps) && !pop_is_whole_count(steps))
            return pop_format(one->arena,
                              "%s reads a level %s steps back, which is no whole number: choose a "
                              "dt that divides the delay",
                              method->name, pop_number_rounded(steps, 9).text);
    }
    return NULL;
}

void pop_ask(const PopProbe *probe, PopCase *one)
{
    PopAnswer *answer = pop_answer_of(probe, one);
    if (answer->is_answered)
        return;
    const char *obstacle = probe->refusal ? probe->refusal : one->defect;
    obstacle = obstacle ? obstacle : delay_obstacle(probe, one);
    bool is_sharp = true;
    for (size_t k = 0; k < probe->need_count; k++) {
        const PopProbe *needed = &probe->setup->probes[probe->needs[k]];
        pop_ask(needed, one);
        is_sharp &= pop_answer_of(needed, one)->is_sharp;
        if (!obstacle && !arb_is_finite(pop_case_slot(one, needed->call->value)))
            obstacle = pop_format(one->arena, "%s has no value", needed->call->text);
    }
    if (obstacle)
        pop_answer_note(probe, one, obstacle);
    else if (probe->call->point && probe->call->point->condition)
        pop_answer_at_matches(probe, one);
    else
        probe->method->answer(probe, one);
    answer->is_final |= obstacle && probe->need_count == 0;
    answer->is_sharp &= is_sharp;
    answer->is_answered = true;
}

static void store(const PopProbe *probe, PopCase *one, bool exists)
{
    arb_set_si(pop_case_slot(one, probe->call->exists), exists);
    pop_case_publish(one, probe->call->exists);
    pop_case_publish(one, probe->call->value);
    pop_answer_of(probe, one)->is_answered = true;
}

void pop_answer_number(const PopProbe *probe, PopCase *one, const arb_t value)
{
    arb_set(pop_case_slot(one, probe->call->value), value);
    store(probe, one, true);
}

void pop_answer_estimate(const PopProbe *probe, PopCase *one, double value, double error)
{
    pop_ball_set(pop_case_slot(one, probe->call->value), value, error);
    store(probe, one, true);
}

void pop_answer_truth(const PopProbe *probe, PopCase *one, PopTruth truth, double margin)
{
    pop_ball_set_truth(pop_case_slot(one, probe->call->value), truth);
    margin = isnan(margin) ? (truth == POP_NO ? -HUGE_VAL : HUGE_VAL) : margin;
    one->inputs[probe->call->margin->variable.index] = margin;
    pop_answer_of(probe, one)->relative_margin = margin;
    pop_answer_of(probe, one)->is_sharp = true;
    store(probe, one, true);
}

void pop_answer_none(const PopProbe *probe, PopCase *one)
{
    arb_set_d(pop_case_slot(one, probe->call->value), (double)NAN);
    store(probe, one, false);
}

void pop_answer_note(const PopProbe *probe, PopCase *one, const char *clause)
{
    PopAnswer *answer = pop_answer_of(probe, one);
    if (clause)
        answer->note =
            answer->note ? pop_format(one->arena, "%s; %s", answer->note, clause) : clause;
}

void pop_answer_fact(const PopProbe *probe, PopCase *one, const char *name, double value,
                     double error)
{
    PopAnswer *answer = pop_answer_of(probe, one);
    *POP_APPEND(one->arena, answer->facts, answer->fact_count) = (PopQuantity){name, value, error};
}

void pop_answer_give_up(const PopProbe *probe, PopCase *one, const char *clause)
{
    pop_answer_note(probe, one, clause);
    pop_answer_of(probe, one)->is_final = true;
}

const char *pop_probe_runner(const PopProbe *probe)
{
    return probe->call->scheme ? probe->call->scheme->name : "the model";
}

double pop_last_time_asked(const PopCase *one, double otherwise)
{
    const PopClaim *claim = one->setup->scenario->claim;
    for (const PopCall *call = claim->calls; call < claim->calls + claim->call_count; call++) {
        double time = call->number_count > 0 && call->subject
                          ? pop_ball_value(pop_case_values(one, call->numbers, 1))
                          : 0;
        otherwise = isfinite(time) ? fmax(otherwise, time) : otherwise;
    }
    return otherwise;
}

const char *pop_caption(const PopCase *one, const char *caption)
{
    const char *values = pop_case_text(one);
    return values[0] ? pop_format(one->arena, "%s (%s)", caption, values) : caption;
}
