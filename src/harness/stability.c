#include "harness/stability.h"

#include "base/number.h"
#include "harness/probe.h"

#include <math.h>

enum { CIRCLE_POINTS = 120, LARGEST_TABULATED = 12, MOST_STATES = 600 };

const PopLinearPlan *pop_stability_plan(PopBench *bench, const PopRecipe *recipe)
{
    pop_bench_rest(bench);
    return pop_linear_plan(bench->graph, bench->model, recipe->method);
}

PopStability pop_stability(const PopLinearPlan *plan, const PopCase *one, arb_srcptr point)
{
    PopStability stability = {0};
    stability.is_at_rest =
        pop_is_at_rest(plan, one->slots, point, one->precision, &stability.residual);
    if (stability.is_at_rest != POP_YES)
        return stability;
    if (plan->layout.states * plan->layout.depth > MOST_STATES) {
        stability.jacobian.trouble = "eigenvalues are computed for at most 600 states";
        return stability;
    }
    stability.jacobian = pop_linearise(one->arena, plan, one->slots, point, one->precision);
    if (!stability.jacobian.matrix)
        return stability;
    PopTotals totals =
        pop_find_totals(one->arena, one->bench->rest->invariants, one->slots, one->precision);
    size_t kept = plan->is_step && totals.count > 0
                      ? pop_totals_kept(plan, one->slots, point, &totals, one->precision)
                      : totals.count;
    /* A rate that happens to be 0 is no conservation law, and some root must be left to judge by.
     */
    kept = kept > totals.stalled && kept < plan->layout.states ? kept - totals.stalled : 0;
    stability.spectrum = pop_spectrum(one->arena, stability.jacobian.matrix, plan->is_step, kept,
                                      one->effort >= POP_CAREFUL, one->precision);
    return stability;
}

const char *pop_stability_text(const PopStability *stability)
{
    if (stability->is_at_rest == POP_NO)
        return "no equilibrium";
    if (!stability->jacobian.matrix)
        return "no linearisation";
    return pop_classify(&stability->spectrum);
}

const char *pop_root_text(PopArena *arena, const PopRoot *root)
{
    double imaginary = pop_ball_shown(root->imaginary);
    PopNumberText real = pop_number_rounded(pop_ball_shown(root->real), 9);
    if (imaginary == 0)
        return pop_format(arena, "%s", real.text);
    return pop_format(arena, "%s %c %si", real.text, imaginary < 0 ? '-' : '+',
                      pop_number_rounded(fabs(imaginary), 9).text);
}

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

static void show_roots(const PopSpectrum *spectrum, const char *subject, const PopCase *one,
                       PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Root", POP_COLUMN_COUNT},
                                        {"Real part", POP_COLUMN_VALUE},
                                        {"Imaginary part", POP_COLUMN_VALUE},
                                        {"Modulus", POP_COLUMN_VALUE},
                                        {"Error bound", POP_COLUMN_ERROR}};
    const char *caption =
        pop_caption(one, pop_format(one->arena, "%s of %s: %s",
                                    spectrum->is_map ? "Multipliers" : "Eigenvalues", subject,
                                    pop_classify(spectrum)));
    PopTable *table = pop_evidence_table(evidence, caption, columns, POP_COUNT(columns));
    PopPlot *plot = pop_evidence_plot(evidence, caption, "real part", "imaginary part");
    plot->square = spectrum->is_map;
    draw_boundary(spectrum, evidence, plot);
    PopSeries *marks = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_MARK, 0);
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
        pop_series_add(evidence, marks, real, imaginary);
    }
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

void pop_show_stability(const PopStability *stability, const char *subject, const PopCase *one,
                        PopEvidence *evidence)
{
    const PopSpectrum *spectrum = &stability->spectrum;
    if (!stability->jacobian.matrix || spectrum->count == 0)
        return;
    show_roots(spectrum, subject, one, evidence);
    if (spectrum->count <= LARGEST_TABULATED)
        show_criteria(stability, one, evidence);
}
