#include "harness/convergence/tabulated.h"

#include "analysis/order/richardson.h"
#include "analysis/order/round_off.h"
#include "base/number.h"
#include "harness/convergence/refinement.h"

#include <math.h>

/* An error this far above the floor changes an order by less than 0.02. */
static const double CLEAR_OF_FLOOR = 100;
/* An error that is due to be larger than this, and than so many floors, is not lost in round-off.
 */
static const double LARGEST_LOST = 1e-12, MOST_FLOORS_LOST = 1e4;

/* The rows of one series that are not missing. */
typedef struct {
    const PopErrorTable *table;
    const PopTableSeries *series;
    PopEvidence *evidence;
    double *sizes, *steps, *numbers;
    size_t count;
} Series;

/* The two finest orders; NaN where there are none. `flaw` says why they cannot be trusted. */
typedef struct {
    double order, earlier;
    const char *flaw;
} Observed;

static Series present_rows(const PopErrorTable *table, size_t index, PopEvidence *evidence)
{
    size_t rows = table->row_count;
    double *cells = POP_NEW(evidence->arena, double, 3 * rows);
    Series one = {table, &table->series[index], evidence, cells, cells + rows, cells + 2 * rows, 0};
    for (size_t i = 0; i < rows; i++) {
        if (one.series->is_missing[i])
            continue;
        one.sizes[one.count] = table->sizes[i];
        one.steps[one.count] = table->steps[i];
        one.numbers[one.count++] = one.series->numbers[i];
    }
    return one;
}

static const char *row_name(const Series *one, size_t row)
{
    return pop_format(one->evidence->arena, "%s = %s", one->table->variable,
                      pop_number_rounded(one->sizes[row], one->table->dimensions ? 10 : 3).text);
}

static PopColumn size_column(const PopErrorTable *table)
{
    bool is_whole = table->dimensions > 0;
    for (size_t i = 0; i < table->row_count; i++)
        is_whole &= table->sizes[i] == floor(table->sizes[i]);
    return (PopColumn){table->variable, is_whole ? POP_COLUMN_COUNT : POP_COLUMN_ERROR};
}

static PopPlot *new_plot(const PopErrorTable *table, PopEvidence *evidence, const char *caption,
                         const char *y_label)
{
    const char *name = table->variable;
    PopPlot *plot =
        pop_evidence_plot(evidence, caption,
                          table->dimensions == 0   ? name
                          : table->dimensions == 1 ? pop_format(evidence->arena, "1/(%s)", name)
                                                   : pop_format(evidence->arena, "(%s)^(-1/%zu)",
                                                                name, table->dimensions),
                          y_label);
    plot->log_x = true;
    return plot;
}

static PopLevel *levels_of(const Series *one, double *floor)
{
    PopLevel *levels = POP_NEW(one->evidence->arena, PopLevel, one->count);
    for (size_t k = 0; k < one->count; k++)
        levels[k] = (PopLevel){one->steps[k], one->numbers[k], 0};
    *floor = pop_find_round_off(levels, one->count);
    return levels;
}

static void tabulate_errors(const Series *one, const PopLevel *levels, const PopOrderFit *fit)
{
    const PopColumn columns[] = {size_column(one->table),
                                 {"Error", POP_COLUMN_ERROR},
                                 {"Order", POP_COLUMN_ORDER},
                                 {"Range", POP_COLUMN_TEXT}};
    PopTable *table = pop_evidence_table(
        one->evidence, pop_format(one->evidence->arena, "Errors in \"%s\"", one->series->name),
        columns, POP_COUNT(columns));
    for (size_t k = 0; k < one->count; k++)
        pop_table_add_row(
            one->evidence, table,
            (PopCell[]){{.number = one->sizes[k]},
                        {.number = pop_finite_or_blank(levels[k].error)},
                        {.number = k > 0 ? pop_pairwise_order(&levels[k]) : (double)NAN},
                        {.text = levels[k].error == 0 ? "zero" : pop_level_range(levels, k, fit)}});
}

/* Whether the errors drop to nothing at a row where their order still leaves them in plain sight.
 */
static bool drops_abruptly(const PopLevel *levels, size_t row, double order, double floor)
{
    double due = levels[row - 1].error * pow(levels[row].step / levels[row - 1].step, order);
    /* Errors in small units are small from the start. */
    double lost = fmin(LARGEST_LOST, levels[0].error / 1000);
    return isfinite(levels[row].error) && due > fmax(lost, MOST_FLOORS_LOST * floor);
}

static Observed show_errors(const Series *one)
{
    double floor = 0;
    const PopLevel *levels = levels_of(one, &floor);
    PopOrderFit fit = pop_order_fit(levels, one->count);
    tabulate_errors(one, levels, &fit);
    size_t end = one->count;
    while (end > 0 && !pop_level_is_usable(&levels[end - 1]))
        end--;
    size_t usable = end;
    while (end > 3 && levels[end - 1].error < CLEAR_OF_FLOOR * floor)
        end--;
    Observed seen = {end > 1 ? pop_pairwise_order(&levels[end - 1]) : (double)NAN,
                     end > 2 ? pop_pairwise_order(&levels[end - 2]) : (double)NAN, NULL};
    PopText note = {.arena = one->evidence->arena};
    if (isnan(seen.order))
        pop_text_format(&note, "%s: no order can be seen.", one->series->name);
    else
        pop_text_format(&note, "%s: the order is %.3f from %s to %s.", one->series->name,
                        seen.order, row_name(one, end - 2), row_name(one, end - 1));
    if (fit.settled)
        pop_text_format(&note,
                        " It settles at %.3f +- %.3f; the least-squares order over the "
                        "asymptotic range is %.3f +- %.3f.",
                        fit.order, fmax(fit.uncertainty, 0.001), fit.fitted,
                        fmax(fit.fitted_uncertainty, 0.001));
    if (usable > 0 && usable < one->count && drops_abruptly(levels, usable, seen.order, floor)) {
        seen.flaw = pop_format(
            note.arena, "the error drops from %s to %s at %s, which round-off does not explain",
            pop_number_rounded(levels[usable - 1].error, 3).text,
            pop_number_rounded(levels[usable].error, 3).text, row_name(one, usable));
        pop_text_format(&note, " Then %s: print more digits, or leave those rows out with --lines.",
                        seen.flaw);
    } else if (floor > 0 && usable < one->count) {
        pop_text_format(
            &note, " From %s on the errors lie on a floor of round-off, near %s, and are not used.",
            row_name(one, usable), pop_number_rounded(floor, 1).text);
    } else if (seen.order < 0.1) {
        pop_text_add(
            &note,
            " The errors do not fall there, and are too large for the round-off of doubles.");
    }
    pop_evidence_note(one->evidence, note.bytes);
    if (isnan(seen.earlier) || isnan(seen.order))
        seen.flaw = "it takes three rows in a run with errors above zero and round-off";
    return seen;
}

static void draw_errors(const PopErrorTable *table, PopEvidence *evidence)
{
    size_t count = 0;
    for (size_t s = 0; s < table->series_count; s++)
        count += !table->series[s].holds_values;
    if (count == 0)
        return;
    PopPlot *plot =
        new_plot(table, evidence,
                 count > 1 ? "Error against step; grey lines have the nearest whole or half slope"
                           : "Error against step",
                 "error");
    plot->log_y = true;
    for (size_t s = 0; s < table->series_count; s++) {
        if (table->series[s].holds_values)
            continue;
        Series one = present_rows(table, s, evidence);
        PopSeries *line =
            pop_plot_add_series(evidence, plot, one.series->name, POP_STYLE_LINE_POINTS, s);
        for (size_t k = 0; k < one.count; k++)
            pop_series_add(evidence, line, one.steps[k], one.numbers[k]);
        double floor = 0;
        const PopLevel *levels = levels_of(&one, &floor);
        PopOrderFit fit = pop_order_fit(levels, one.count);
        /* Too few rows to settle still have a slope. */
        if (one.count == 2 || one.count == 3)
            fit = (PopOrderFit){.settled = pop_pairwise_order(&levels[one.count - 1]) > 0.25,
                                .order = pop_pairwise_order(&levels[one.count - 1]),
                                .last = one.count - 1};
        if (fit.settled)
            pop_draw_slope(evidence, plot, levels, &fit, count == 1);
    }
}

static PopExtrapolation *tabulate_values(const Series *one)
{
    static const char *const courses[] = {"monotone", "oscillating", "diverging", "unchanged",
                                          "breaks down"};
    const PopColumn columns[] = {size_column(one->table),
                                 {"Value", POP_COLUMN_VALUE},
                                 {"Change", POP_COLUMN_ERROR},
                                 {"Order", POP_COLUMN_ORDER},
                                 {"Extrapolated", POP_COLUMN_VALUE},
                                 {"GCI (%)", POP_COLUMN_ERROR},
                                 {"Convergence", POP_COLUMN_TEXT}};
    PopTable *table = pop_evidence_table(
        one->evidence,
        pop_format(one->evidence->arena, "Richardson extrapolation of \"%s\"", one->series->name),
        columns, POP_COUNT(columns));
    PopExtrapolation *results = POP_NEW(one->evidence->arena, PopExtrapolation, one->count);
    for (size_t k = 0; k < one->count; k++) {
        double value = one->numbers[k];
        results[k] =
            k < 2 ? (PopExtrapolation){POP_COURSE_UNDEFINED, (double)NAN, (double)NAN, (double)NAN}
                  : pop_richardson(&one->steps[k - 2], &one->numbers[k - 2]);
        pop_table_add_row(
            one->evidence, table,
            (PopCell[]){
                {.number = one->sizes[k]},
                {.number = pop_finite_or_blank(value)},
                {.number = k > 0 ? pop_finite_or_blank(value - one->numbers[k - 1]) : (double)NAN},
                {.number = results[k].order},
                {.number = pop_finite_or_blank(results[k].limit)},
                {.number = pop_finite_or_blank(100 * results[k].band / fabs(value))},
                {.text = k >= 2 || !isfinite(value) ? courses[results[k].course] : NULL}});
    }
    return results;
}

static void add_limit(PopText *note, const Series *one, size_t row, const PopExtrapolation *result)
{
    double value = one->numbers[row];
    pop_text_format(note, " The extrapolated value is %s. At %s the value is %s +- %s",
                    pop_number_rounded(result->limit, 10).text, row_name(one, row),
                    pop_number_rounded(value, 10).text, pop_number_rounded(result->band, 2).text);
    if (value != 0)
        pop_text_format(note, ", a grid convergence index of %s%%",
                        pop_number_rounded(100 * result->band / fabs(value), 3).text);
    pop_text_add(note, ".");
}

static void draw_values(const Series *one, double limit)
{
    PopEvidence *evidence = one->evidence;
    PopPlot *plot = new_plot(one->table, evidence, "Value against step", one->series->name);
    PopSeries *line =
        pop_plot_add_series(evidence, plot, one->series->name, POP_STYLE_LINE_POINTS, 0);
    for (size_t k = 0; k < one->count; k++)
        pop_series_add(evidence, line, one->steps[k], one->numbers[k]);
    if (!isfinite(limit))
        return;
    PopSeries *guide = pop_plot_add_series(evidence, plot, "extrapolated", POP_STYLE_GUIDE, 0);
    pop_series_add(evidence, guide, one->steps[0], limit);
    pop_series_add(evidence, guide, one->steps[one->count - 1], limit);
}

/* How many rows are left once those at the fine end that differ by round-off alone are dropped. */
static size_t above_round_off(const Series *one)
{
    size_t end = one->count;
    while (end > 1 && fabs(one->numbers[end - 1] - one->numbers[end - 2]) <=
                          1e-12 * fabs(one->numbers[end - 1]))
        end--;
    /* A change that stops short from far above that has not been lost in round-off. */
    bool is_floor = end > 2 && fabs(one->numbers[end - 1] - one->numbers[end - 2]) <=
                                   1e-9 * fabs(one->numbers[end - 1]);
    return is_floor ? end : one->count;
}

static Observed show_values(const Series *one, double expected)
{
    static const char *const flaws[] = {
        NULL, "the convergence is oscillating, so the order and the index are rough guides",
        "the values diverge: their changes do not shrink",
        "the last two values are equal, so no order can be seen", "the values break down"};
    const PopExtrapolation *results = tabulate_values(one);
    size_t end = above_round_off(one);
    PopText note = {.arena = one->evidence->arena};
    Observed seen = {(double)NAN, (double)NAN, "it takes three values to see an order"};
    double limit = (double)NAN;
    if (end >= 3)
        seen = (Observed){results[end - 1].order, results[end - 2].order,
                          flaws[results[end - 1].course]};
    pop_text_format(&note, "%s: %s.", one->series->name,
                    seen.flaw ? seen.flaw : "the convergence is monotone");
    if (!isnan(seen.order)) {
        pop_text_format(&note, " The order is %.3f.", seen.order);
        add_limit(&note, one, end - 1, &results[end - 1]);
        limit = results[end - 1].limit;
        if (fmin(one->steps[end - 3] / one->steps[end - 2],
                 one->steps[end - 2] / one->steps[end - 1]) < 1.3)
            pop_text_add(&note,
                         " Steps that differ by less than a factor of 1.3 make this uncertain.");
    } else if (end == 2 && isfinite(expected + one->numbers[0] + one->numbers[1])) {
        PopExtrapolation assumed = pop_richardson_at_order(one->steps, one->numbers, expected);
        pop_text_format(&note, " Order %g is assumed, with a safety factor of 3.", expected);
        add_limit(&note, one, 1, &assumed);
    }
    if (end < one->count)
        pop_text_format(&note, " From %s on the changes are round-off, and are not used.",
                        row_name(one, end));
    if (!seen.flaw && end > 3 && results[end - 2].course != POP_COURSE_MONOTONE)
        seen.flaw = "the convergence is monotone in the last three rows only";
    pop_evidence_note(one->evidence, note.bytes);
    draw_values(one, limit);
    return seen;
}

/* The order before the last must be near too, lest one lucky pair of rows pass. */
static bool judge(const Series *one, Observed seen, double expected, double tolerance)
{
    PopArena *arena = one->evidence->arena;
    const char *flaw = seen.flaw;
    if (one->series->is_missing[one->table->row_count - 1])
        flaw = "the finest row has no number";
    for (size_t k = 0; k < one->count; k++)
        if (!isfinite(one->numbers[k]))
            flaw = pop_format(arena, "the run breaks down at %s", row_name(one, k));
    if (!flaw && !(fabs(seen.order - expected) <= tolerance))
        flaw = pop_format(arena, "it is %.3f", seen.order);
    if (!flaw && fabs(seen.earlier - expected) > tolerance + expected / 4)
        flaw = pop_format(arena, "it is %.3f, but %.3f one row before, so it has not settled",
                          seen.order, seen.earlier);
    const char *name = one->series->name;
    pop_evidence_note(
        one->evidence,
        flaw ? pop_format(arena, "FAILED: %s does not show order %g +- %g: %s.", name, expected,
                          tolerance, flaw)
             : pop_format(arena, "Passed: %s shows order %g +- %g.", name, expected, tolerance));
    return !flaw;
}

bool pop_show_error_table(const PopErrorTable *table, const PopOrderGate *gate,
                          PopEvidence *evidence)
{
    bool passes = true;
    for (size_t i = 0; i < table->note_count; i++)
        pop_evidence_note(evidence, table->notes[i]);
    for (size_t s = 0; s < table->series_count; s++) {
        Series one = present_rows(table, s, evidence);
        double expected = gate->orders ? gate->orders[s] : (double)NAN;
        Observed seen = one.series->holds_values ? show_values(&one, expected) : show_errors(&one);
        size_t missing = table->row_count - one.count;
        if (missing > 0)
            pop_evidence_note(evidence,
                              pop_format(evidence->arena, "%s has no number in %zu row%s.",
                                         one.series->name, missing, pop_plural(missing)));
        if (gate->orders)
            passes &= judge(&one, seen, expected, gate->tolerance);
    }
    draw_errors(table, evidence);
    return passes;
}
