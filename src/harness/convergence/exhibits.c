/* The tables and plots of a convergence study, and its answer to a claim. */
#include "harness/convergence/refinement.h"

#include <math.h>

const char *pop_level_range(const PopLevel *levels, size_t k, const PopOrderFit *fit)
{
    if (!isfinite(levels[k].error))
        return "breaks down";
    if (!pop_level_is_usable(&levels[k]))
        return "round-off";
    return fit && fit->settled && k >= fit->first && k <= fit->last ? "asymptotic" : NULL;
}

static void show_table(const PopLadder *ladder, const PopCase *one, PopEvidence *evidence)
{
    bool has_space = ladder->rungs[0].cells > 0;
    const PopColumn columns[] = {
        {ladder->variable, POP_COLUMN_ERROR},
        {"Steps", POP_COLUMN_COUNT},
        {"Max error", POP_COLUMN_ERROR},
        {"Max order", POP_COLUMN_ORDER},
        {"L2 error", POP_COLUMN_ERROR},
        {"L2 order", POP_COLUMN_ORDER},
        {has_space ? "Cells" : "Final error", has_space ? POP_COLUMN_COUNT : POP_COLUMN_ERROR},
        {"Work", POP_COLUMN_COUNT},
        {"Range", POP_COLUMN_TEXT}};
    const char *name = ladder->name;
    const PopOrderFit *fit = ladder->outcome == POP_CONVERGES ? &ladder->fit : NULL;
    PopTable *table = pop_evidence_table(
        evidence,
        pop_caption(one, pop_format(one->arena, "Errors of %s against %s", name, ladder->against)),
        columns, POP_COUNT(columns));
    for (size_t k = 0; k < ladder->count; k++) {
        const PopRung *rung = &ladder->rungs[k];
        double order = k > 0 ? pop_pairwise_order(&ladder->levels[k]) : (double)NAN;
        pop_table_add_row(
            evidence, table,
            (PopCell[]){{.number = ladder->levels[k].step},
                        {.number = (double)rung->steps},
                        {.number = pop_finite_or_blank(ladder->levels[k].error)},
                        {.number = order},
                        {.number = pop_finite_or_blank(rung->l2_error)},
                        {.number = isnan(order) ? order : log2(rung[-1].l2_error / rung->l2_error)},
                        {.number = has_space ? (double)rung->cells
                                             : pop_finite_or_blank(rung->final_error)},
                        {.number = rung->work},
                        {.text = pop_level_range(ladder->levels, k, fit)}});
    }
    PopText note = {.arena = one->arena};
    pop_text_format(&note, "%s: %s.", name, ladder->summary);
    if (ladder->outcome == POP_CONVERGES)
        pop_text_format(&note, " The least-squares order over that range is %.3f +- %.3f.",
                        ladder->fit.fitted, fmax(ladder->fit.fitted_uncertainty, 0.001));
    pop_evidence_note(evidence, pop_text_string(&note));
}

static void draw_errors(PopEvidence *evidence, PopPlot *plot, const PopLadder *ladder,
                        size_t colour, bool by_work)
{
    PopSeries *series =
        pop_plot_add_series(evidence, plot, ladder->name, POP_STYLE_LINE_POINTS, colour);
    double least = HUGE_VAL;
    for (size_t k = 0; k < ladder->count; k++)
        least = fmin(least, ladder->levels[k].error);
    /* The errors of a run that has blown up would flatten all the rest. */
    for (size_t k = 0; k < ladder->count; k++)
        if (ladder->levels[k].error < 1e6 * fmax(least, 1))
            pop_series_add(evidence, series,
                           by_work ? ladder->rungs[k].work : ladder->levels[k].step,
                           ladder->levels[k].error);
}

void pop_draw_slope(PopEvidence *evidence, PopPlot *plot, const PopLevel *levels,
                    const PopOrderFit *fit, bool is_labelled)
{
    const PopLevel *first = &levels[fit->first];
    const PopLevel *last = &levels[fit->last];
    double slope = round(2 * fit->order) / 2;
    PopSeries *guide = pop_plot_add_series(
        evidence, plot, is_labelled ? pop_format(evidence->arena, "slope %g", slope) : NULL,
        POP_STYLE_GUIDE, 0);
    pop_series_add(evidence, guide, last->step, last->error / 2);
    pop_series_add(evidence, guide, first->step,
                   last->error / 2 * pow(first->step / last->step, slope));
}

void pop_show_ladders(const PopLadder *const *ladders, size_t count, const PopCase *one,
                      PopEvidence *evidence)
{
    size_t levels = 0;
    for (size_t s = 0; s < count; s++) {
        levels += ladders[s]->count;
        if (ladders[s]->count > 0)
            show_table(ladders[s], one, evidence);
        else
            pop_evidence_note(
                evidence, pop_format(one->arena, "%s: %s.", ladders[s]->name, ladders[s]->summary));
    }
    for (size_t by_work = 0; levels > 0 && by_work < (count > 1 ? 2U : 1U); by_work++) {
        const char *caption =
            by_work     ? "Work and precision"
            : count > 1 ? "Error against step; grey lines have the nearest whole or half slope"
                        : "Error against step";
        PopPlot *plot =
            pop_evidence_plot(evidence, pop_caption(one, caption),
                              by_work ? "operations" : ladders[0]->variable, "max error");
        plot->log_x = plot->log_y = true;
        for (size_t s = 0; s < count; s++)
            draw_errors(evidence, plot, ladders[s], s, by_work);
        for (size_t s = 0; s < count && !by_work; s++)
            if (ladders[s]->outcome == POP_CONVERGES)
                pop_draw_slope(evidence, plot, ladders[s]->levels, &ladders[s]->fit, count == 1);
    }
}

void pop_answer_order(const PopProbe *probe, PopCase *one, const PopLadder *ladder)
{
    PopAnswer *found = pop_answer_of(probe, one);
    pop_answer_note(probe, one,
                    ladder->outcome == POP_CONVERGES
                        ? NULL
                        : pop_format(one->arena, "for %s, %s", ladder->name, ladder->summary));
    found->detail = ladder;
    found->is_final = ladder->outcome == POP_IS_EXACT || ladder->count == 0;
    if (ladder->outcome == POP_CONVERGES)
        pop_answer_estimate(probe, one, ladder->fit.order, ladder->fit.uncertainty);
    else if (ladder->outcome == POP_CONVERGES_ELSEWHERE)
        pop_answer_estimate(probe, one, 0, 0);
    else if (ladder->outcome == POP_DOES_NOT_CONVERGE)
        pop_answer_none(probe, one);
}

void pop_explain_orders(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopClaim *claim = one->bench->scenario->claim;
    const PopLadder **ladders = POP_NEW(one->arena, const PopLadder *, claim->call_count);
    size_t count = 0;
    for (size_t k = 0; k < claim->call_count; k++) {
        if (claim->calls[k].function != probe->call->function || !one->answers[k].detail)
            continue;
        if (k < probe->index)
            return;
        ladders[count++] = one->answers[k].detail;
    }
    pop_show_ladders(ladders, count, one, evidence);
}
