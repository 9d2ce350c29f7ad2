/* The tables and plots of a point's stability. */
#include "harness/eigenvalue/stability.h"

#include "base/number.h"
#include "claim/probe.h"
#include "harness/eigenvalue/stability_delay.h"

#include <math.h>

enum { CIRCLE_POINTS = 120, LARGEST_TABULATED = 12, CURVE_POINTS = 200, TABULATED_MODES = 8 };

static void draw_boundary(const PopSpectrum *spectrum, PopEvidence *evidence, PopPlot *plot)
{
    PopSeries *boundary = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_GUIDE, 0);
    double height = 0;
    for (size_t i = 0; i < spectrum->count; i++)
        height = fmax(height, fmax(fabs(pop_ball_shown(spectrum->roots[i].imaginary)),
                                   fabs(pop_ball_shown(spectrum->roots[i].real)) / 4));
    for (int k = 0; spectrum->is_map && k <= CIRCLE_POINTS; k++)
        pop_series_add(evidence, boundary, cos(2 * M_PI * k / CIRCLE_POINTS),
                       sin(2 * M_PI * k / CIRCLE_POINTS));
    for (int side = -1; !spectrum->is_map && side <= 1; side += 2)
        pop_series_add(evidence, boundary, 0, side * 1.2 * height);
}

void pop_tabulate_roots(const PopSpectrum *spectrum, const char *caption, PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Root", POP_COLUMN_COUNT},
                                        {"Real part", POP_COLUMN_VALUE},
                                        {"Imaginary part", POP_COLUMN_VALUE},
                                        {"Modulus", POP_COLUMN_VALUE},
                                        {"Error bound", POP_COLUMN_ERROR}};
    PopTable *table = pop_evidence_table(evidence, caption, columns, POP_COUNT(columns));
    for (size_t i = 0; i < spectrum->count; i++) {
        const PopRoot *root = &spectrum->roots[i];
        double real = pop_ball_shown(root->real);
        double imaginary = pop_ball_shown(root->imaginary);
        pop_table_add_row(evidence, table,
                          (PopCell[]){{.number = (double)i + 1},
                                      {.number = real},
                                      {.number = imaginary},
                                      {.number = hypot(real, imaginary)},
                                      {.number = pop_ball_error(root->real)}});
    }
}

static void show_roots(const PopSpectrum *spectrum, const char *subject, const PopCase *one,
                       PopEvidence *evidence)
{
    const char *caption =
        pop_caption(one, pop_format(one->arena, "%s of %s: %s",
                                    spectrum->is_map ? "Multipliers" : "Eigenvalues", subject,
                                    pop_classify(spectrum)));
    PopSpectrum leading = *spectrum;
    leading.count =
        one->setup->past && leading.count > LARGEST_TABULATED ? LARGEST_TABULATED : leading.count;
    pop_tabulate_roots(&leading, caption, evidence);
    PopPlot *plot = pop_evidence_plot(evidence, caption, "real part", "imaginary part");
    plot->square = spectrum->is_map;
    draw_boundary(spectrum, evidence, plot);
    PopSeries *marks =
        pop_plot_add_series(evidence, plot, NULL,
                            leading.count < spectrum->count ? POP_STYLE_POINTS : POP_STYLE_MARK, 0);
    for (size_t i = 0; i < spectrum->count; i++)
        pop_series_add(evidence, marks, pop_ball_shown(spectrum->roots[i].real),
                       pop_ball_shown(spectrum->roots[i].imaginary));
}

static void show_criteria(const PopStability *stability, const PopCase *one, PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Quantity", POP_COLUMN_TEXT},
                                        {"Value", POP_COLUMN_VALUE},
                                        {"Positive, as it must be?", POP_COLUMN_TEXT}};
    const PopSpectrum *spectrum = &stability->spectrum;
    PopPolynomial polynomial =
        pop_characteristic(one->arena, stability->jacobian.matrix, spectrum->is_map,
                           spectrum->set_aside, one->precision);
    size_t count = 0;
    const PopCriterion *criteria =
        pop_criteria(one->arena, polynomial, spectrum->is_map, one->precision, &count);
    PopTable *table = pop_evidence_table(
        evidence,
        spectrum->is_map ? "The characteristic polynomial p, and Jury's conditions"
                         : "The characteristic polynomial, and the Routh-Hurwitz conditions",
        columns, POP_COUNT(columns));
    for (size_t k = polynomial.degree; k-- > 0;)
        pop_table_add_row(
            evidence, table,
            (PopCell[]){{.text = pop_format(one->arena, "Coefficient of power %zu", k)},
                        {.number = pop_ball_shown(polynomial.coefficients + k)},
                        {.text = NULL}});
    for (size_t k = 0; k < count; k++) {
        arb_srcptr value = criteria[k].value;
        pop_table_add_row(
            evidence, table,
            (PopCell[]){{.text = criteria[k].name},
                        {.number = arb_is_finite(value) ? pop_ball_shown(value) : (double)NAN},
                        {.text = arb_is_positive(value)   ? "yes"
                                 : arb_is_negative(value) ? "no"
                                                          : "on the boundary"}});
    }
}

static PopSpectrum spectrum_at(PopArena *arena, const PopDispersion *dispersion, double wavenumber,
                               const arb_mat_struct **matrix)
{
    arb_ptr wave = pop_balls_new(arena, 2);
    arb_set_d(wave, wavenumber);
    *matrix = pop_dispersion_matrix(arena, dispersion, wave);
    return *matrix ? pop_spectrum(arena, *matrix, dispersion->plan->scheme != NULL, 0, false,
                                  dispersion->precision)
                   : (PopSpectrum){0};
}

static void show_dispersion(const PopStability *stability, const char *subject, const PopCase *one,
                            PopEvidence *evidence)
{
    const PopDispersion *dispersion = stability->dispersion;
    const PopModes *modes = &stability->modes;
    bool is_step = dispersion->plan->scheme != NULL;
    double reach = is_step ? M_PI / pop_ball_value(dispersion->spacings)
                           : fmax(1.3 * fmax(modes->cutoff, modes->wavenumber),
                                  6 * pop_ball_value(dispersion->fundamentals));
    PopPlot *plot = pop_evidence_plot(
        evidence,
        pop_caption(one, pop_format(one->arena, "%s of %s",
                                    is_step ? "Amplification" : "Dispersion relation", subject)),
        "wavenumber", is_step ? "largest modulus" : "largest real part");
    PopSeries *neutral = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_GUIDE, 0);
    pop_series_add(evidence, neutral, 0, is_step);
    pop_series_add(evidence, neutral, reach, is_step);
    PopSeries *curve = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_LINE, 0);
    for (int k = 0; k <= CURVE_POINTS; k++) {
        const arb_mat_struct *matrix = NULL;
        PopSpectrum spectrum =
            spectrum_at(one->arena, dispersion, reach * k / CURVE_POINTS, &matrix);
        if (matrix)
            pop_series_add(evidence, curve, reach * k / CURVE_POINTS,
                           pop_ball_value(spectrum.roots[0].growth));
    }
    PopSeries *admitted =
        pop_plot_add_series(evidence, plot, "modes examined", POP_STYLE_POINTS, 1);
    for (size_t k = 0; k < modes->examined_count; k += modes->examined_count / CURVE_POINTS + 1)
        if (modes->examined[k].wavenumber <= reach * (is_step ? 2 : 1))
            pop_series_add(evidence, admitted, modes->examined[k].wavenumber,
                           modes->examined[k].excess + is_step);
}

static void show_first_modes(const PopStability *stability, const PopCase *one,
                             PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Wavenumber", POP_COLUMN_VALUE},
                                        {"Leading root", POP_COLUMN_TEXT},
                                        {"First condition to fail", POP_COLUMN_TEXT}};
    bool is_step = stability->spectrum.is_map;
    PopTable *table =
        pop_evidence_table(evidence,
                           is_step ? "The first modes, and Jury's conditions for each"
                                   : "The first modes, and the Routh-Hurwitz conditions for each",
                           columns, POP_COUNT(columns));
    for (size_t k = 0; k < stability->modes.examined_count && k < TABULATED_MODES; k++) {
        double wavenumber = stability->modes.examined[k].wavenumber;
        const arb_mat_struct *matrix = NULL;
        PopSpectrum spectrum = spectrum_at(one->arena, stability->dispersion, wavenumber, &matrix);
        size_t count = 0;
        const PopCriterion *criteria =
            matrix
                ? pop_criteria(one->arena,
                               pop_characteristic(one->arena, matrix, is_step, 0, one->precision),
                               is_step, one->precision, &count)
                : NULL;
        size_t failed = 0;
        while (failed < count && arb_is_positive(criteria[failed].value))
            failed++;
        if (matrix)
            pop_table_add_row(
                evidence, table,
                (PopCell[]){{.number = wavenumber},
                            {.text = pop_root_text(one->arena, &spectrum.roots[0])},
                            {.text = failed < count ? criteria[failed].name : "none"}});
    }
    if (is_step)
        pop_evidence_note(evidence,
                          pop_format(one->arena, "%s %zu modes of the mesh were examined.",
                                     stability->modes.is_thinned ? "A spread of" : "All",
                                     stability->modes.examined_count));
    else
        pop_evidence_note(
            evidence, pop_format(one->arena,
                                 "A root can cross the imaginary axis only where the constant term "
                                 "of the characteristic polynomial, or its last but one Hurwitz "
                                 "determinant, vanishes. Both are polynomials in the square of the "
                                 "wavenumber, with no root beyond the wavenumber %s. The admitted "
                                 "modes on each side of every root were examined, %zu in all, and "
                                 "the others behave as these do.",
                                 pop_number_rounded(stability->modes.cutoff, 6).text,
                                 stability->modes.examined_count));
}

void pop_show_stability(const PopStability *stability, const char *subject, const PopCase *one,
                        PopEvidence *evidence)
{
    const PopSpectrum *spectrum = &stability->spectrum;
    if (stability->jacobian.matrix && stability->delay)
        pop_show_delay_roots(stability, subject, one, evidence);
    if (!stability->jacobian.matrix || spectrum->count == 0 || stability->delay)
        return;
    if (stability->has_many_modes) {
        show_dispersion(stability, subject, one, evidence);
        if (spectrum->count <= LARGEST_TABULATED)
            show_first_modes(stability, one, evidence);
    }
    if (stability->dispersion)
        subject = pop_format(one->arena, "%s at the wavenumber %s", subject,
                             pop_number_rounded(stability->modes.wavenumber, 6).text);
    show_roots(spectrum, subject, one, evidence);
    if (spectrum->count <= LARGEST_TABULATED)
        show_criteria(stability, one, evidence);
}
