/* The tables and plots of a point's stability with delay. */
#include "harness/eigenvalue/stability_delay.h"

#include "base/number.h"

#include <math.h>

enum { TABULATED_ROOTS = 10 };

static void show_crossings(const PopDelayCrossings *crossings, PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Frequency", POP_COLUMN_VALUE},
                                        {"First critical delay", POP_COLUMN_VALUE},
                                        {"Then every", POP_COLUMN_VALUE},
                                        {"Roots move", POP_COLUMN_TEXT}};
    if (crossings->count == 0) {
        pop_evidence_note(evidence, "With the coefficients as they are here, there is no frequency "
                                    "at which a root can cross the imaginary axis. So the number "
                                    "of growing roots is the same for every delay.");
        return;
    }
    PopTable *table = pop_evidence_table(
        evidence, "All crossing frequencies, with the coefficients as they are here", columns,
        POP_COUNT(columns));
    for (const PopDelayCrossing *item = crossings->items;
         item < crossings->items + crossings->count; item++)
        pop_table_add_row(evidence, table,
                          (PopCell[]){{.number = item->frequency},
                                      {.number = item->phase / item->frequency},
                                      {.number = 2 * M_PI / item->frequency},
                                      {.text = item->direction > 0 ? "right" : "left"}});
}

static void tell_of_leader(const PopRoot *root, PopEvidence *evidence)
{
    double rate = pop_ball_shown(root->real);
    double frequency = fabs(pop_ball_shown(root->imaginary));
    if (!(rate < 0) || -rate > frequency / 50)
        return;
    pop_evidence_note(
        evidence, pop_format(evidence->arena,
                             "The leading pair is a wave of period %s that loses only %s%% of its "
                             "height in each cycle, and takes a time of %s to halve. A shorter run "
                             "looks periodic, but the wave dies out.",
                             pop_number_rounded(2 * M_PI / frequency, 4).text,
                             pop_number_rounded(-100 * expm1(2 * M_PI * rate / frequency), 2).text,
                             pop_number_rounded(-M_LN2 / rate, 3).text));
}

void pop_show_delay_roots(const PopStability *stability, const char *subject, const PopCase *one,
                          PopEvidence *evidence)
{
    const PopDelayRoots *roots = &stability->delay->roots;
    const PopSpectrum *spectrum = &roots->spectrum;
    if (spectrum->count > 0) {
        PopSpectrum shown = *spectrum;
        shown.count = shown.count < TABULATED_ROOTS ? shown.count : TABULATED_ROOTS;
        const char *caption =
            pop_caption(one, pop_format(one->arena, "Characteristic roots of %s: %s", subject,
                                        pop_stability_text(stability)));
        pop_tabulate_roots(&shown, caption, evidence);
        PopPlot *plot = pop_evidence_plot(evidence, caption, "real part", "imaginary part");
        PopSeries *axis = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_GUIDE, 0);
        PopSeries *points = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_POINTS, 0);
        double height = 0;
        for (size_t k = 0; k < roots->met_count && creal(roots->met[k]) >= roots->line; k++) {
            height = fmax(height, cimag(roots->met[k]));
            for (int side = -1; side <= 1; side += 2)
                pop_series_add(evidence, points, creal(roots->met[k]), side * cimag(roots->met[k]));
        }
        for (int side = -1; side <= 1; side += 2)
            pop_series_add(evidence, axis, 0, side * 1.1 * height);
        if (isfinite(roots->line))
            pop_evidence_note(evidence, pop_format(one->arena,
                                                   "By the argument principle, these %zu are all "
                                                   "the roots with a real part above %s.",
                                                   spectrum->count + spectrum->set_aside,
                                                   pop_number_rounded(roots->line, 4).text));
        tell_of_leader(&spectrum->roots[0], evidence);
    }
    if (stability->delay->crossings.is_known)
        show_crossings(&stability->delay->crossings, evidence);
}
