/* One value of an arbitrary history or profile, under `for all starts`. It gets letters of its own
 * in each question, so that no division into cases can assume it to be the same everywhere. */
#include "harness/positivity/proof_bounds.h"

#include "expr/algebra.h"
#include "expr/walk.h"

typedef struct {
    const PopSetting *setting;
    /* For each state: its start, and what stands for that in a hypothesis. */
    PopExpr *starts, *values;
    const PopAssumption *assumptions;
} Sample;

static PopExpr at_sample(const Sample *sample, PopExpr expr)
{
    return pop_exactly(sample->setting,
                       pop_substituted(sample->setting->graph, expr, sample->starts, sample->values,
                                       sample->setting->model->state_count));
}

static void suppose(Sample *sample, PopExpr condition)
{
    const PopClaim *claim = sample->setting->setup->scenario->claim;
    bool is_usable = at_sample(sample, condition) != pop_exactly(sample->setting, condition);
    for (size_t k = 0; k < claim->call_count; k++)
        is_usable &= !pop_contains(condition, claim->calls[k].value) &&
                     !pop_contains(condition, claim->calls[k].exists);
    if (is_usable)
        sample->assumptions = pop_supposing(sample->setting->prover, at_sample(sample, condition),
                                            sample->assumptions);
}

static bool has_premise(const PopCheck *check, PopExpr premise)
{
    for (size_t i = 0; i < check->premise_count; i++)
        if (check->premises[i].phrase.expr == premise && !check->premises[i].is_side_of_iff)
            return true;
    return false;
}

/* Those that every check has which reads the call. */
static void suppose_premises(Sample *sample, const PopCall *call)
{
    const PopClaim *claim = sample->setting->setup->scenario->claim;
    const PopCheck **readers = NULL;
    size_t count = 0;
    for (const PopCheck *check = claim->checks; check < claim->checks + claim->check_count; check++)
        if (pop_contains(check->phrase.expr, call->value))
            *POP_APPEND(sample->setting->prover->arena, readers, count) = check;
    for (size_t i = 0; i < claim->given_count; i++)
        count = pop_contains(claim->givens[i].phrase.expr, call->value) ? 0 : count;
    for (size_t i = 0; count > 0 && i < readers[0]->premise_count; i++) {
        PopExpr premise = readers[0]->premises[i].phrase.expr;
        bool is_shared = true;
        for (size_t k = 0; k < count; k++)
            is_shared &= has_premise(readers[k], premise);
        if (is_shared)
            suppose(sample, premise);
    }
}

static void suppose_within(Sample *sample, PopExpr start, const PopAxis *axis)
{
    PopGraph *graph = sample->setting->graph;
    if (!pop_is_infinite(axis->values[0]))
        suppose(sample, pop_binary(graph, axis->open_low ? POP_GREATER : POP_GREATER_EQUAL, start,
                                   axis->values[0]));
    if (!pop_is_infinite(axis->values[1]))
        suppose(sample, pop_binary(graph, axis->open_high ? POP_LESS : POP_LESS_EQUAL, start,
                                   axis->values[1]));
}

bool pop_any_start_meets(const PopBounds *bounds, PopExpr condition)
{
    const PopSetting *setting = bounds->setting;
    const PopScenario *scenario = setting->setup->scenario;
    const PopModel *model = setting->model;
    const PopExpr *shapes = scenario->claim->shapes;
    PopGraph *graph = setting->graph;
    size_t n = model->state_count;
    Sample sample = {.setting = setting,
                     .starts = pop_model_initial_values(model, graph),
                     .values = pop_model_initial_values(model, graph)};
    PopHypotheses *known = pop_hypotheses_within(bounds->known);
    for (size_t i = 0; i < n; i++) {
        if (!shapes[i] || !scenario->axes[model->states[i].initial])
            continue;
        sample.values[i] = pop_fresh_variable(setting->prover, pop_state_name(model, i));
        const PopAxis *axis = scenario->axes[model->states[i].initial];
        unsigned signs = axis->open_low ? POP_POSITIVE : POP_NOT_NEGATIVE;
        pop_hypotheses_declare(
            known, sample.values[i],
            (PopDeclaration){.signs = pop_is_zero(axis->values[0]) ? signs : POP_ANY_SIGN});
    }
    PopExpr *data = POP_NEW(setting->prover->arena, PopExpr, n);
    for (size_t i = 0; i < n; i++) {
        /* A start that a `with` ties to others follows them at every place and time. */
        if (shapes[i] && !scenario->axes[model->states[i].initial])
            sample.values[i] = at_sample(&sample, pop_exactly(setting, sample.starts[i]));
        data[i] = shapes[i] || model->space ? sample.values[i] : model->states[i].history;
    }
    for (size_t i = 0; i < scenario->claim->given_count; i++)
        suppose(&sample, scenario->claim->givens[i].phrase.expr);
    suppose_premises(&sample, bounds->probe->call);
    for (size_t i = 0; i < n; i++)
        if (shapes[i] && scenario->axes[model->states[i].initial])
            suppose_within(&sample, sample.starts[i], scenario->axes[model->states[i].initial]);
    condition = pop_substituted(graph, condition, pop_model_states(model, graph, 0),
                                pop_all_exactly(setting, data, n), n);
    PopExpr time = model->space ? pop_integer(graph, 0) : pop_neg(graph, model->time);
    return pop_prove(known, sample.assumptions,
                     pop_substituted(graph, condition, &model->time, &time, 1));
}
