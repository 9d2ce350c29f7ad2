#include "cli/sensitivity.h"

#include "base/number.h"
#include "report/json.h"

#include <math.h>

/* A chart shows the largest bars, and a page the scatter of the strongest correlations. */
enum { MOST_BARS = 40, MOST_SCATTERS = 4, SHOWN_DIGITS = 6 };

/* Below this share of the ranks explained, the output is far from monotone in the inputs. */
static const double POORLY_EXPLAINED = 0.5;

bool is_larger(double a, double b)
{
    if (isnan(a) || isnan(b))
        return !isnan(a);
    return pop_round_to_digits(fabs(a), SHOWN_DIGITS) > pop_round_to_digits(fabs(b), SHOWN_DIGITS);
}

/* The digits that the error leaves, and no more than a reader wants. */
static PopCell shown(PopQuantity quantity)
{
    if (isnan(quantity.value) || quantity.value == 0)
        return (PopCell){.number = quantity.value};
    double digits = floor(log10(fabs(quantity.value))) - floor(log10(quantity.error)) + 1;
    return (PopCell){
        .number = pop_round_to_digits(quantity.value, (int)fmax(fmin(digits, SHOWN_DIGITS), 1))};
}

static void draw_indices(const Sensitivity *found, PopEvidence *evidence)
{
    size_t count = 0;
    while (count < found->index_count && count < MOST_BARS &&
           !isnan(found->indices[count].index.value))
        count++;
    if (count == 0)
        return;
    PopPlot *plot = pop_evidence_plot(
        evidence,
        pop_format(evidence->arena, "The per cent by which %s changes for 1%% more of a parameter",
                   found->expression),
        "sensitivity index", "");
    for (size_t k = 0; k < count; k++)
        pop_plot_add_bar(evidence, plot,
                         (PopBar){found->indices[k].parameter->name, found->indices[k].index.value,
                                  (double)NAN, (double)NAN});
}

static void show_indices(const Sensitivity *found, PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Parameter", POP_COLUMN_TEXT},
                                        {"Value", POP_COLUMN_VALUE},
                                        {"Index", POP_COLUMN_VALUE},
                                        {"Derivative", POP_COLUMN_VALUE},
                                        {"Error of index", POP_COLUMN_ERROR}};
    PopArena *arena = evidence->arena;
    if (found->note) {
        pop_evidence_note(evidence,
                          pop_format(arena, "%s has no value at the model's own parameters: %s.",
                                     found->expression, found->note));
        return;
    }
    bool has_errors = false;
    for (size_t k = 0; k < found->index_count; k++)
        has_errors |= found->indices[k].index.error > 1e-15;
    PopTable *table = pop_evidence_table(
        evidence,
        pop_format(arena, "Sensitivity indices of %s = %s", found->expression,
                   pop_number_rounded(shown(found->value).number, SHOWN_DIGITS).text),
        columns, POP_COUNT(columns) - !has_errors);
    for (const Index *index = found->indices; index < found->indices + found->index_count; index++)
        pop_table_add_row(evidence, table,
                          (PopCell[]){{.text = index->parameter->name},
                                      {.number = index->value},
                                      shown(index->index),
                                      shown(index->derivative),
                                      {.number = index->index.error}});
    if (found->value.value == 0)
        pop_evidence_note(evidence, pop_format(arena,
                                               "%s is 0, or too near it to tell, so it has no "
                                               "relative change and no index.",
                                               found->expression));
    for (const Index *index = found->indices; index < found->indices + found->index_count; index++)
        if (index->note)
            pop_evidence_note(evidence, pop_format(arena, "%s has no index: %s.",
                                                   index->parameter->name, index->note));
    draw_indices(found, evidence);
}

/* The places of the varied names, the strongest correlation first. */
static size_t *by_strength(PopArena *arena, const Sensitivity *found)
{
    size_t *order = POP_NEW(arena, size_t, found->varied_count);
    for (size_t k = 0; k < found->varied_count; k++) {
        size_t at = k;
        for (; at > 0 && is_larger(found->varied[k].correlation.value,
                                   found->varied[order[at - 1]].correlation.value);
             at--)
            order[at] = order[at - 1];
        order[at] = k;
    }
    return order;
}

/* What a reader must know of the sample, in sentences; or NULL. */
static const char *sample_remarks(PopArena *arena, const Sensitivity *found)
{
    const PopRankCorrelations *ranks = &found->ranks;
    PopText text = {.arena = arena};
    if (ranks->used < found->samples)
        pop_text_format(&text, "%zu of the %zu samples have no value and are left out%s%s. ",
                        found->samples - ranks->used, found->samples,
                        found->first_failure ? "; first " : "",
                        found->first_failure ? found->first_failure : "");
    if (ranks->outcome == POP_TOO_FEW_ROWS)
        pop_text_add(&text, "Too few are left for a correlation. ");
    if (ranks->outcome == POP_OUTPUT_IS_CONSTANT)
        pop_text_format(
            &text, "%s is the same in every sample, within its error, so it has no correlations. ",
            found->expression);
    if (ranks->outcome == POP_INPUTS_ARE_COLLINEAR)
        pop_text_add(&text,
                     "The ranks of one varied name follow from the others'; take more samples. ");
    if (ranks->tied > 0)
        pop_text_format(&text, "%zu values are tied, and share their mean ranks. ", ranks->tied);
    bool has_blank = false;
    for (size_t j = 0; j < found->varied_count; j++)
        has_blank |= ranks->outcome == POP_CORRELATED && isnan(ranks->items[j].value);
    if (has_blank)
        pop_text_add(&text, "A name has no correlation where the others fix the ranks in full. ");
    if (ranks->explained < POORLY_EXPLAINED)
        pop_text_format(&text,
                        "The ranks explain only %.0f%% of the variance, so %s is far from monotone "
                        "in these ranges, and a small correlation may hide a strong effect. ",
                        100 * ranks->explained, found->expression);
    return text.length > 0 ? pop_substring(arena, text.bytes, text.length - 1) : NULL;
}

static void draw_correlations(const Sensitivity *found, const size_t *order, PopEvidence *evidence)
{
    PopPlot *plot = pop_evidence_plot(
        evidence,
        pop_format(evidence->arena, "Partial rank correlations with %s, and their 95%% intervals",
                   found->expression),
        "PRCC", "");
    for (size_t k = 0; k < found->varied_count && k < MOST_BARS; k++) {
        const Varied *varied = &found->varied[order[k]];
        if (!isnan(varied->correlation.value))
            pop_plot_add_bar(evidence, plot,
                             (PopBar){varied->name, varied->correlation.value,
                                      varied->correlation.low, varied->correlation.high});
    }
    size_t width = found->varied_count + 1;
    for (size_t k = 0; k < found->varied_count && k < MOST_SCATTERS; k++) {
        const char *name = found->varied[order[k]].name;
        plot =
            pop_evidence_plot(evidence, pop_format(evidence->arena, "The sample against %s", name),
                              name, found->expression);
        PopSeries *series = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_POINTS, 0);
        for (const double *row = found->rows; row < found->rows + found->samples * width;
             row += width)
            pop_series_add(evidence, series, row[order[k]], row[width - 1]);
    }
}

static void show_correlations(const Sensitivity *found, PopEvidence *evidence)
{
    static const PopColumn columns[] = {
        {"Varied", POP_COLUMN_TEXT},  {"From", POP_COLUMN_VALUE},     {"To", POP_COLUMN_VALUE},
        {"PRCC", POP_COLUMN_ORDER},   {"95% from", POP_COLUMN_ORDER}, {"95% to", POP_COLUMN_ORDER},
        {"p-value", POP_COLUMN_ERROR}};
    const size_t *order = by_strength(evidence->arena, found);
    PopTable *table = pop_evidence_table(
        evidence,
        pop_format(evidence->arena,
                   "Partial rank correlations with %s, from a Latin hypercube of %zu (seed %zu)",
                   found->expression, found->samples, found->seed),
        columns, POP_COUNT(columns));
    for (size_t k = 0; k < found->varied_count; k++) {
        const Varied *varied = &found->varied[order[k]];
        pop_table_add_row(evidence, table,
                          (PopCell[]){{.text = varied->name},
                                      {.number = varied->range.from},
                                      {.number = varied->range.to},
                                      {.number = varied->correlation.value},
                                      {.number = varied->correlation.low},
                                      {.number = varied->correlation.high},
                                      {.number = varied->correlation.p_value}});
    }
    const char *remarks = sample_remarks(evidence->arena, found);
    if (remarks)
        pop_evidence_note(evidence, remarks);
    if (found->ranks.outcome == POP_CORRELATED)
        draw_correlations(found, order, evidence);
}

static void show_sample(const Sensitivity *found, PopEvidence *evidence)
{
    size_t width = found->varied_count + 1;
    PopColumn *columns = POP_NEW(evidence->arena, PopColumn, width);
    PopCell *cells = POP_NEW(evidence->arena, PopCell, width);
    for (size_t j = 0; j < width; j++)
        columns[j] = (PopColumn){
            j < found->varied_count ? found->varied[j].name : found->expression, POP_COLUMN_VALUE};
    PopTable *table = pop_evidence_table(evidence, "The sample", columns, width);
    for (size_t row = 0; row < found->samples; row++) {
        for (size_t j = 0; j < width; j++)
            cells[j].number = found->rows[row * width + j];
        pop_table_add_row(evidence, table, cells);
    }
}

void show_sensitivity(const Sensitivity *found, bool in_full, PopEvidence *evidence)
{
    if (found->index_count > 0)
        show_indices(found, evidence);
    if (found->varied_count > 0)
        show_correlations(found, evidence);
    if (found->varied_count > 0 && in_full)
        show_sample(found, evidence);
}

static json_t *index_json(const Index *index)
{
    return json_pack(
        "{s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "parameter", pop_json_string(index->parameter->name),
        "value", pop_json_number(index->value), "index", pop_json_number(index->index.value),
        "error", pop_json_number(index->index.error), "derivative",
        pop_json_number(index->derivative.value), "derivative_error",
        pop_json_number(index->derivative.error), "note", pop_json_string(index->note));
}

static json_t *correlation_json(const Varied *varied)
{
    PopCorrelation correlation = varied->correlation;
    return json_pack("{s:o, s:f, s:f, s:o, s:o, s:o, s:o}", "parameter",
                     pop_json_string(varied->name), "from", varied->range.from, "to",
                     varied->range.to, "prcc", pop_json_number(correlation.value), "low",
                     pop_json_number(correlation.low), "high", pop_json_number(correlation.high),
                     "p_value", pop_json_number(correlation.p_value));
}

static json_t *sample_json(PopArena *arena, const Sensitivity *found)
{
    size_t width = found->varied_count + 1;
    json_t *columns = json_array();
    json_t *rows = json_array();
    for (size_t j = 0; j < width; j++)
        json_array_append_new(
            columns,
            pop_json_string(j < found->varied_count ? found->varied[j].name : found->expression));
    for (size_t row = 0; row < found->samples; row++) {
        json_t *cells = json_array();
        for (size_t j = 0; j < width; j++)
            json_array_append_new(cells, pop_json_number(found->rows[row * width + j]));
        json_array_append_new(rows, cells);
    }
    return json_pack("{s:i, s:i, s:i, s:i, s:f, s:o, s:o, s:o, s:o}", "size", (int)found->samples,
                     "seed", (int)found->seed, "failed", (int)(found->samples - found->ranks.used),
                     "tied", (int)found->ranks.tied, "confidence", POP_CONFIDENCE, "explained",
                     pop_json_number(found->ranks.explained), "note",
                     pop_json_string(sample_remarks(arena, found)), "columns", columns, "rows",
                     rows);
}

void add_sensitivity_json(PopText *out, const Sensitivity *found)
{
    json_t *indices = json_array();
    json_t *correlations = json_array();
    for (size_t k = 0; k < found->index_count; k++)
        json_array_append_new(indices, index_json(&found->indices[k]));
    const size_t *order = by_strength(out->arena, found);
    for (size_t k = 0; k < found->varied_count; k++)
        json_array_append_new(correlations, correlation_json(&found->varied[order[k]]));
    pop_json_dump(
        out,
        json_pack("{s:i, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "format", 1, "file",
                  pop_json_string(found->file), "expression", pop_json_string(found->expression),
                  "value", pop_json_number(found->value.value), "error",
                  pop_json_number(found->value.error), "note", pop_json_string(found->note),
                  "indices", indices, "correlations", correlations, "sample",
                  found->varied_count > 0 ? sample_json(out->arena, found) : json_null()));
}
