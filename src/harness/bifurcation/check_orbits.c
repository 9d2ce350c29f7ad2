/* period, floquet and lyapunov. */
#include "harness/bifurcation/checks.h"

#include "harness/bifurcation/attractor.h"

#include <math.h>

enum { DRAWN_STEPS = 2000 };

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    const PopAttractorPlan *plan = NULL;
    POP_TRY(pop_attractor_plan(setup, probe->call->scheme, &plan, error));
    probe->plan = plan;
    return POP_OK;
}

static bool shares_run(const PopProbe *probe, const PopProbe *other)
{
    return other->method->prepare == prepare && other->call->scheme == probe->call->scheme;
}

/* The call's k, or 0 if that is none of the exponents. */
static size_t index_of(const PopProbe *probe, const PopCase *one)
{
    if (probe->call->number_count == 0)
        return 0;
    arb_srcptr number = pop_case_values(one, probe->call->numbers, 1);
    double value = pop_ball_value(number);
    size_t size = ((const PopAttractorPlan *)probe->plan)->motion->size;
    return arb_is_int(number) && value >= 1 && (value <= (double)size || one->setup->past)
               ? (size_t)fmin(value, 1e6)
               : 0;
}

/* One run serves all the calls of a claim. */
static const PopOrbit *orbit_of(const PopProbe *probe, PopCase *one)
{
    const PopOrbit *orbit = NULL;
    size_t most = index_of(probe, one);
    for (size_t k = 0; k < one->setup->scenario->claim->call_count; k++) {
        const PopProbe *other = &one->setup->probes[k];
        if (!shares_run(probe, other) || other->refusal ||
            other->need_count + probe->need_count > 0)
            continue;
        orbit = orbit ? orbit : one->answers[k].detail;
        most = index_of(other, one) > most ? index_of(other, one) : most;
    }
    if (!orbit) {
        PopOrbit found = pop_find_attractor(probe->plan, one, most);
        orbit = POP_COPY(one->arena, PopOrbit, &found, 1);
    }
    PopAnswer *answer = pop_answer_of(probe, one);
    answer->detail = orbit;
    answer->is_final = one->effort >= POP_CAREFUL && orbit->kind <= POP_ORBIT_CYCLES &&
                       orbit->kind != POP_ORBIT_UNKNOWN && !orbit->has_averages;
    pop_answer_note(probe, one, pop_attractor_text(one->arena, probe->plan, orbit));
    return orbit;
}

static bool has_no_cycle(const PopOrbit *orbit)
{
    return orbit->kind == POP_ORBIT_ENDS || orbit->kind == POP_ORBIT_RESTS ||
           orbit->kind == POP_ORBIT_IS_CHAOTIC;
}

static void answer_period(const PopProbe *probe, PopCase *one)
{
    const PopOrbit *orbit = orbit_of(probe, one);
    if (orbit->kind == POP_ORBIT_CYCLES) {
        pop_answer_estimate(probe, one, orbit->period, orbit->period_error);
    } else if (has_no_cycle(orbit)) {
        pop_answer_none(probe, one);
    } else if (orbit->least_period > 1) {
        pop_ball_set_at_least(pop_case_slot(one, probe->call->value), orbit->least_period);
        pop_ball_set_truth(pop_case_slot(one, probe->call->exists), POP_UNSURE);
        pop_answer_of(probe, one)->is_final = one->effort >= POP_CAREFUL;
    }
}

/* NULL, with a note, if the exponent is not known. */
static const PopExponent *exponent_of(const PopProbe *probe, PopCase *one, const PopOrbit *orbit)
{
    size_t k = index_of(probe, one);
    if (k <= orbit->exponent_count)
        return &orbit->exponents[k - 1];
    if (orbit->kind != POP_ORBIT_UNKNOWN)
        pop_answer_give_up(probe, one,
                           orbit->exponent_trouble
                               ? orbit->exponent_trouble
                               : ((const PopAttractorPlan *)probe->plan)->motion->tangent_limit);
    return NULL;
}

static bool has_index(const PopProbe *probe, PopCase *one)
{
    if (index_of(probe, one) == 0)
        pop_answer_give_up(probe, one,
                           pop_format(one->arena, "k must be a whole number from 1 to %zu",
                                      ((const PopAttractorPlan *)probe->plan)->motion->size));
    return index_of(probe, one) > 0;
}

static void answer_lyapunov(const PopProbe *probe, PopCase *one)
{
    const PopOrbit *orbit = has_index(probe, one) ? orbit_of(probe, one) : NULL;
    if (orbit && orbit->kind == POP_ORBIT_ENDS) {
        pop_answer_none(probe, one);
        return;
    }
    const PopExponent *exponent = orbit ? exponent_of(probe, one, orbit) : NULL;
    if (exponent && !exponent->is_upper_bound) {
        pop_answer_estimate(probe, one, exponent->value, exponent->error);
    } else if (exponent) {
        arb_ptr value = pop_balls_new(one->arena, 2);
        pop_ball_set_at_least(value, 0);
        arb_set_d(value + 1, exponent->value);
        arb_sub(value, value + 1, value, one->precision);
        pop_answer_number(probe, one, value);
        pop_answer_note(probe, one, "a tangent vanishes, so only an upper bound is known");
    }
}

static void answer_floquet(const PopProbe *probe, PopCase *one)
{
    const PopOrbit *orbit = has_index(probe, one) ? orbit_of(probe, one) : NULL;
    if (orbit && has_no_cycle(orbit))
        pop_answer_none(probe, one);
    const PopExponent *exponent =
        orbit && orbit->kind == POP_ORBIT_CYCLES ? exponent_of(probe, one, orbit) : NULL;
    if (!exponent)
        return;
    double modulus = exp(exponent->value * orbit->period);
    double slack = exponent->error * orbit->period +
                   (modulus > 0 ? fabs(exponent->value) * orbit->period_error : 0);
    if (exponent->is_upper_bound)
        pop_answer_estimate(probe, one, modulus / 2, modulus / 2 + 1e-300);
    else
        pop_answer_estimate(probe, one, modulus, modulus * (expm1(slack) + 1e-15) + 1e-300);
}

static void tabulate_exponents(const PopOrbit *orbit, const PopCase *one, PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"k", POP_COLUMN_COUNT},
                                        {"Exponent", POP_COLUMN_VALUE},
                                        {"Error", POP_COLUMN_ERROR},
                                        {"Modulus of the multiplier", POP_COLUMN_VALUE}};
    PopTable *table = pop_evidence_table(evidence, pop_caption(one, "Lyapunov exponents"), columns,
                                         POP_COUNT(columns) - (orbit->kind != POP_ORBIT_CYCLES));
    for (size_t k = 0; k < orbit->exponent_count; k++) {
        PopExponent exponent = orbit->exponents[k];
        double value = exponent.is_upper_bound ? (double)NAN : exponent.value;
        pop_table_add_row(evidence, table,
                          (PopCell[]){{.number = (double)k + 1},
                                      {.number = value},
                                      {.number = isnan(value) ? value : exponent.error},
                                      {.number = exp(value * orbit->period)}});
    }
}

/* The first two states against each other; a lone one against its last value, or the time. */
static void draw_attractor(const PopProbe *probe, const PopCase *one, const PopOrbit *orbit,
                           PopEvidence *evidence)
{
    const PopModel *model = one->setup->model;
    const PopTail *tail = &orbit->tail;
    bool has_steps = probe->recipe.method != NULL;
    bool is_lone = model->state_count == 1;
    const char *name = pop_state_name(model, 0);
    PopPlot *plot = pop_evidence_plot(
        evidence,
        pop_caption(one, pop_format(one->arena, "The attractor under %s", pop_probe_runner(probe))),
        !is_lone || has_steps ? name : "t",
        !is_lone    ? pop_state_name(model, 1)
        : has_steps ? pop_format(one->arena, "the next %s", name)
                    : name);
    bool is_cycle = orbit->kind == POP_ORBIT_CYCLES;
    PopSeries *series = pop_plot_add_series(evidence, plot, NULL,
                                            !has_steps ? POP_STYLE_LINE
                                            : is_cycle ? POP_STYLE_POINTS
                                                       : POP_STYLE_DOTS,
                                            0);
    double since = pop_tail_row(tail, 0)[0] - (is_lone && !has_steps ? 3 : 1) * orbit->period;
    for (size_t back = 0;
         back + 1 < tail->count && back < (has_steps ? 4 : 1) * (size_t)DRAWN_STEPS; back++) {
        const double *row = pop_tail_row(tail, back);
        if (is_lone)
            pop_series_add(evidence, series, has_steps ? pop_tail_row(tail, back + 1)[1] : row[0],
                           row[1]);
        else
            pop_series_add(evidence, series, row[1], row[2]);
        if (is_cycle && row[0] <= since + has_steps)
            break;
    }
}

static void draw_over_interval(const PopProbe *probe, const PopCase *one, PopEvidence *evidence)
{
    const PopClaim *claim = one->setup->scenario->claim;
    if (claim->axis_count != 1 || !claim->axes[0].is_interval || one->setup->scenario->pins[0])
        return;
    PopInterval span = one->coordinates[0].span;
    PopExpr input = one->setup->model->inputs[claim->axes[0].target.inputs[0]].variable;
    PopDiagram diagram =
        pop_orbit_diagram(probe->plan, one, input, (double[]){span.low, span.high}, 0);
    pop_draw_diagram(&diagram, pop_probe_runner(probe), evidence);
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopOrbit *orbit = pop_answer_of(probe, one)->detail;
    if (orbit && orbit->exponent_count > 0 &&
        (probe->call->number_count > 0 || !orbit->has_averages))
        tabulate_exponents(orbit, one, evidence);
    if (orbit && orbit->kind >= POP_ORBIT_CYCLES && orbit->period != 1)
        draw_attractor(probe, one, orbit, evidence);
    draw_over_interval(probe, one, evidence);
}

const PopCheckMethod POP_CHECK_PERIOD = {.prepare = prepare,
                                         .answer = answer_period,
                                         .explain = explain,
                                         .samples_with_steps = 48,
                                         .samples_without = 12};
const PopCheckMethod POP_CHECK_FLOQUET = {.prepare = prepare,
                                          .answer = answer_floquet,
                                          .explain = explain,
                                          .samples_with_steps = 48,
                                          .samples_without = 12};
const PopCheckMethod POP_CHECK_LYAPUNOV = {.prepare = prepare,
                                           .answer = answer_lyapunov,
                                           .explain = explain,
                                           .samples_with_steps = 48,
                                           .samples_without = 12};
