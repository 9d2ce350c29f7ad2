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

static void show_table(const PopRefinement *refinement, const PopCase *one, PopEvidence *evidence)
{
    bool has_space = refinement->runs[0].cells > 0;
    const PopColumn columns[] = {
        {refinement->variable, POP_COLUMN_ERROR},
        {"Steps", POP_COLUMN_COUNT},
        {"Max error", POP_COLUMN_ERROR},
        {"Max order", POP_COLUMN_ORDER},
        {"L2 error", POP_COLUMN_ERROR},
        {"L2 order", POP_COLUMN_ORDER},
        {has_space ? "Cells" : "Final error", has_space ? POP_COLUMN_COUNT : POP_COLUMN_ERROR},
        {"Work", POP_COLUMN_COUNT},
        {"Range", POP_COLUMN_TEXT}};
    const char *name = refinement->name;
    const PopOrderFit *fit = refinement->outcome == POP_CONVERGES ? &refinement->fit : NULL;
    PopTable *table =
        pop_evidence_table(evidence,
                           pop_caption(one, pop_format(one->arena, "Errors of %s against %s", name,
                                                       refinement->against)),
                           columns, POP_COUNT(columns));
    for (size_t k = 0; k < refinement->count; k++) {
        const PopLevelRun *row = &refinement->runs[k];
        double order = k > 0 ? pop_pairwise_order(&refinement->levels[k]) : (double)NAN;
        pop_table_add_row(
            evidence, table,
            (PopCell[]){
                {.number = refinement->levels[k].step},
                {.number = (double)row->steps},
                {.number = pop_finite_or_blank(refinement->levels[k].error)},
                {.number = order},
                {.number = pop_finite_or_blank(row->l2_error)},
                {.number = isnan(order) ? order : log2(row[-1].l2_error / row->l2_error)},
                {.number = has_space ? (double)row->cells : pop_finite_or_blank(row->final_error)},
                {.number = row->work},
                {.text = pop_level_range(refinement->levels, k, fit)}});
    }
    PopText note = {.arena = one->arena};
    pop_text_format(&note, "%s: %s.", name, refinement->summary);
    if (refinement->outcome == POP_CONVERGES)
        pop_text_format(&note, " The least-squares order over that range is %.3f +- %.3f.",
                        refinement->fit.fitted, fmax(refinement->fit.fitted_uncertainty, 0.001));
    pop_evidence_note(evidence, pop_text_string(&note));
}

static void draw_errors(PopEvidence *evidence, PopPlot *plot, const PopRefinement *refinement,
                        size_t colour, bool by_work)
{
    PopSeries *series =
        pop_plot_add_series(evidence, plot, refinement->name, POP_STYLE_LINE_POINTS, colour);
    double least = HUGE_VAL;
    for (size_t k = 0; k < refinement->count; k++)
        least = fmin(least, refinement->levels[k].error);
    /* The errors of a run that has blown up would flatten all the rest. */
    for (size_t k = 0; k < refinement->count; k++)
        if (refinement->levels[k].error < 1e6 * fmax(least, 1))
            pop_series_add(evidence, series,
                           by_work ? refinement->runs[k].work : refinement->levels[k].step,
                           refinement->levels[k].error);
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

void pop_show_refinements(const PopRefinement *const *refinements, size_t count, const PopCase *one,
                          PopEvidence *evidence)
{
    size_t levels = 0;
    for (size_t s = 0; s < count; s++) {
        levels += refinements[s]->count;
        if (refinements[s]->count > 0)
            show_table(refinements[s], one, evidence);
        else
            pop_evidence_note(evidence, pop_format(one->arena, "%s: %s.", refinements[s]->name,
                                                   refinements[s]->summary));
    }
    for (size_t by_work = 0; levels > 0 && by_work < (count > 1 ? 2U : 1U); by_work++) {
        const char *caption =
            by_work     ? "Work and precision"
            : count > 1 ? "Error against step; grey lines have the nearest whole or half slope"
                        : "Error against step";
        PopPlot *plot =
            pop_evidence_plot(evidence, pop_caption(one, caption),
                              by_work ? "operations" : refinements[0]->variable, "max error");
        plot->log_x = plot->log_y = true;
        for (size_t s = 0; s < count; s++)
            draw_errors(evidence, plot, refinements[s], s, by_work);
        for (size_t s = 0; s < count && !by_work; s++)
            if (refinements[s]->outcome == POP_CONVERGES)
                pop_draw_slope(evidence, plot, refinements[s]->levels, &refinements[s]->fit,
                               count == 1);
    }
}

void pop_answer_order(const PopProbe *probe, PopCase *one, const PopRefinement *refinement)
{
    PopAnswer *found = pop_answer_of(probe, one);
    pop_answer_note(
        probe, one,
        refinement->outcome == POP_CONVERGES
            ? NULL
            : pop_format(one->arena, "for %s, %s", refinement->name, refinement->summary));
    found->detail = refinement;
    found->is_final = refinement->outcome == POP_IS_EXACT || refinement->count == 0;
    if (refinement->outcome == POP_CONVERGES)
        pop_answer_estimate(probe, one, refinement->fit.order, refinement->fit.uncertainty);
    else if (refinement->outcome == POP_CONVERGES_ELSEWHERE)
        pop_answer_estimate(probe, one, 0, 0);
    else if (refinement->outcome == POP_DOES_NOT_CONVERGE)
        pop_answer_none(probe, one);
}

void pop_explain_orders(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopClaim *claim = one->setup->scenario->claim;
    const PopRefinement **refinements =
        POP_NEW(one->arena, const PopRefinement *, claim->call_count);
    size_t count = 0;
    for (size_t k = 0; k < claim->call_count; k++) {
        if (claim->calls[k].function != probe->call->function || !one->answers[k].detail)
            continue;
        if (k < probe->index)
            return;
        refinements[count++] = one->answers[k].detail;
    }
    pop_show_refinements(refinements, count, one, evidence);
}
