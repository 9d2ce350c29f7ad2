/* conserved: the drift of an expression, against what round-off allows. */
#include "harness/conservation/checks.h"

#include "base/number.h"
#include "expr/print.h"
#include "expr/walk.h"
#include "harness/positivity/monitor.h"
#include "harness/positivity/proof_bounds.h"
#include "harness/solution/exhibits.h"

#include <math.h>
#include <string.h>

enum { MOST_POINTS = 600 };

typedef struct {
    const PopMonitor *monitor;
    PopExpr first_value;
    /* The expression, and the size of its terms. */
    const PopProgram *measures;
} Plan;

/* While the run is monitored, the call's `margin` input holds the first value: unlike a formula in
 * the parameters, it does not change when an event changes them. */
static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    (void)error;
    PopGraph *graph = setup->graph;
    const PopModel *model = setup->model;
    PopExpr subject = probe->call->subject;
    PopExpr at_start =
        pop_substituted(graph, subject, &model->time, (PopExpr[]){pop_integer(graph, 0)}, 1);
    Plan *plan = POP_NEW(setup->arena, Plan, 1);
    *plan =
        (Plan){pop_monitor_new(setup, probe->recipe,
                               pop_binary(graph, POP_EQUAL, subject, probe->call->margin),
                               POP_MONITOR_CONSERVATION),
               pop_substituted(graph, at_start, pop_model_states(model, graph, 0),
                               pop_model_initial_values(model, graph), model->state_count),
               pop_setup_program(setup, (PopExpr[]){subject, pop_magnitude_of(graph, subject)}, 2)};
    probe->plan = plan;
    return POP_OK;
}

static bool hold_first_value(const PopProbe *probe, PopCase *one)
{
    arb_ptr slot = pop_case_slot(one, probe->call->margin);
    arb_set(slot, pop_case_values(one, &((const Plan *)probe->plan)->first_value, 1));
    pop_case_publish(one, probe->call->margin);
    return arb_is_finite(slot);
}

static void conclude(const PopProbe *probe, PopCase *one, const PopMonitorResult *result)
{
    const PopMonitor *monitor = ((const Plan *)probe->plan)->monitor;
    double first_value = pop_ball_value(pop_case_slot(one, probe->call->margin));
    if (result->held == POP_NO)
        pop_answer_note(probe, one,
                        pop_format(one->arena, "%s at %s",
                                   result->breakdown
                                       ? result->breakdown
                                       : pop_format(one->arena, "it has left its first value, %s,",
                                                    pop_number_rounded(first_value, 9).text),
                                   pop_monitor_moment(monitor, one, result)));
    if (result->held == POP_YES && isfinite(result->margin)) {
        pop_answer_fact(probe, one, "drift", pop_round_to_digits(fabs(result->margin), 2), 0);
        pop_answer_note(
            probe, one,
            pop_format(one->arena, "its largest drift, %s, is %s",
                       pop_number_rounded(fabs(result->margin), 2).text,
                       monitor->recipe.method ? "round-off" : "within the solver's error"));
    }
    pop_answer_monitored(probe, one, monitor, result, (double)NAN);
}

static void answer(const PopProbe *probe, PopCase *one)
{
    if (!hold_first_value(probe, one)) {
        pop_answer_give_up(probe, one, "it has no value at the start");
        return;
    }
    PopMonitorResult result =
        pop_monitor(((const Plan *)probe->plan)->monitor, one, probe->need_count > 0);
    conclude(probe, one, &result);
}

static void screen(const PopProbe *probe, PopCase *const *cases, size_t count)
{
    const PopMonitor *monitor = ((const Plan *)probe->plan)->monitor;
    if (!pop_monitor_has_lanes(monitor))
        return;
    for (size_t lane = 0; lane < count; lane++)
        if (!hold_first_value(probe, cases[lane]))
            return;
    PopScreening screenings[POP_LANES];
    pop_monitor_screen(monitor, cases, count, screenings);
    for (size_t lane = 0; lane < count; lane++) {
        PopMonitorResult result =
            pop_monitor_confirm(monitor, cases[lane], &screenings[lane], false);
        conclude(probe, cases[lane], &result);
    }
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    if (pop_uses(probe->call->subject, POP_TRACK))
        return;
    const Plan *plan = probe->plan;
    const PopLayout *layout = &one->setup->layout;
    PopArena *scratch = pop_arena_new();
    PopTrace trace = pop_trace(scratch, &probe->recipe, one, one->inputs[POP_UNTIL]);
    PopFrame *frame = pop_frame_new(scratch, layout, 1);
    PopMachine *machine = pop_machine_new(scratch, plan->measures, frame);
    memcpy(frame->values + pop_input_slot(0), one->inputs, layout->inputs * sizeof(double));
    pop_machine_prepare(machine);
    const char *caption =
        pop_format(scratch, "Drift of %s under %s",
                   pop_expr_text(scratch, probe->call->subject, false), pop_probe_runner(probe));
    PopPlot *plot =
        pop_evidence_plot(evidence, pop_caption(one, caption), "t", "largest drift so far");
    plot->log_y = true;
    PopSeries *drifts = pop_plot_add_series(evidence, plot, "drift", POP_STYLE_LINE, 0);
    PopSeries *allowed =
        pop_plot_add_series(evidence, plot, "what round-off allows", POP_STYLE_DASHED, 1);
    double first = 0;
    double drift = 0;
    for (size_t row = 0; row < trace.count; row++) {
        const double *values = trace.rows + row * trace.width;
        double measures[2];
        frame->values[POP_TIME_SLOT] = values[0];
        memcpy(frame->values + pop_state_slot(layout, 0, 0), values + 1,
               layout->states * sizeof(double));
        pop_machine_evaluate(machine, 0, measures);
        first = row == 0 ? measures[0] : first;
        drift = fmax(drift, fabs(measures[0] - first));
        if (row % (trace.count / MOST_POINTS + 1) != 0)
            continue;
        pop_series_add(evidence, drifts, values[0], drift);
        pop_series_add(evidence, allowed, values[0],
                       pop_drift_allowance((double)row) * (measures[1] + fabs(first)));
    }
    pop_arena_free(scratch);
}

static PopExpr prove(const PopQuestion *question)
{
    const PopSetting *setting = question->setting;
    PopExpr subject = pop_exactly(setting, question->probe->call->subject);
    return pop_prove_invariant(
        question, pop_binary(setting->graph, POP_EQUAL, subject, pop_at_start(setting, subject)));
}

const PopCheckMethod POP_CHECK_CONSERVED = {.prepare = prepare,
                                            .answer = answer,
                                            .screen = screen,
                                            .explain = explain,
                                            .prove = prove,
                                            .samples_with_steps = 256,
                                            .samples_without = 48};
