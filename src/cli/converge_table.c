#include "cli/converge.h"

#include "base/file.h"
#include "harness/convergence/tabulated.h"
#include "report/terminal.h"

#include <math.h>

static const double DEFAULT_TOLERANCE = 0.1;

static const char *const TABLE_SUFFIXES[] = {".csv", ".tsv", ".tab", ".tex", ".md", NULL};
static const char *const TEXT_SUFFIXES[] = {".txt", ".dat", NULL};
static const char *const STUDY_SUFFIXES[] = {".pop", ".ode", ".xml", ".sbml", NULL};

static bool has_suffix(const char *path, const char *const *suffixes)
{
    while (*suffixes && !pop_has_suffix(path, *suffixes))
        suffixes++;
    return *suffixes != NULL;
}

bool names_table(Invocation *call)
{
    const char *path = call->operands.items[0];
    if (has_suffix(path, STUDY_SUFFIXES))
        return false;
    if (has_suffix(path, TABLE_SUFFIXES) || given_option(call, TABLE_OPTIONS))
        return true;
    /* An editor may have saved a study as text. */
    PopSubject subject;
    PopError unused;
    return has_suffix(path, TEXT_SUFFIXES) && !given_option(call, STUDY_OPTIONS) &&
           pop_subject_read(call->arena, path, NULL, &subject, &unused) != POP_OK;
}

static PopStatus parse_positive(Invocation *call, const char *what, const char *text, double *value)
{
    char *end = NULL;
    *value = strtod(text, &end);
    if (end == text || *end || !isfinite(*value) || *value <= 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s takes a positive number, not '%s'", what,
                        text);
    return POP_OK;
}

static PopStatus parse_lines(Invocation *call, const char *text, PopTableOptions *options)
{
    Words ends = split_list(call->arena, text, ':');
    if (ends.count != 2)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "--lines takes FROM:TO, as in 2:6 or 8:, not '%s'", text);
    if (ends.items[0][0])
        POP_TRY(parse_count(call, "the start of --lines", ends.items[0], 1, POP_LARGEST_TABLE,
                            &options->first_line));
    if (ends.items[1][0])
        POP_TRY(parse_count(call, "the end of --lines", ends.items[1], options->first_line + 1,
                            POP_LARGEST_TABLE, &options->last_line));
    return POP_OK;
}

static PopStatus parse_options(Invocation *call, PopTableOptions *options)
{
    *options = (PopTableOptions){.steps = option_value(call, OPTION_STEPS),
                                 .cells = option_value(call, OPTION_CELLS),
                                 .errors = option_value(call, OPTION_ERRORS),
                                 .values = option_value(call, OPTION_VALUES),
                                 .is_strict = option_value(call, OPTION_ORDER) != NULL};
    if (given_option(call, STUDY_OPTIONS))
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s is for a study, but '%s' is a table",
                        given_option(call, STUDY_OPTIONS), call->operands.items[0]);
    if (options->steps && options->cells)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "give --steps or --cells, not both");
    if (option_value(call, OPTION_ORDER_TOLERANCE) && !options->is_strict)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "--order-tolerance needs --order");
    const char *decimal = option_value(call, OPTION_DECIMAL);
    if (decimal && !pop_same(decimal, "point") && !pop_same(decimal, "comma"))
        return POP_FAIL(&call->error, POP_BAD_INPUT, "--decimal takes point or comma, not '%s'",
                        decimal);
    if (decimal)
        options->decimal_mark = pop_same(decimal, "point") ? '.' : ',';
    if (option_value(call, OPTION_DIMENSIONS))
        POP_TRY(parse_count(call, "--dimensions", option_value(call, OPTION_DIMENSIONS), 1, 3,
                            &options->dimensions));
    const char *lines = option_value(call, OPTION_LINES);
    return lines ? parse_lines(call, lines, options) : POP_OK;
}

static PopStatus parse_gate(Invocation *call, size_t count, PopOrderGate *gate)
{
    if (!option_value(call, OPTION_ORDER))
        return POP_OK;
    Words words = split_list(call->arena, option_value(call, OPTION_ORDER), ',');
    if (words.count != 1 && words.count != count)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "--order lists %zu orders, but the table has %zu column%s to judge",
                        words.count, count, pop_plural(count));
    double *orders = POP_NEW(call->arena, double, count);
    for (size_t i = 0; i < count; i++)
        POP_TRY(parse_positive(call, "--order", words.items[words.count > 1 ? i : 0], &orders[i]));
    *gate = (PopOrderGate){orders, DEFAULT_TOLERANCE};
    const char *tolerance = option_value(call, OPTION_ORDER_TOLERANCE);
    return tolerance ? parse_positive(call, "--order-tolerance", tolerance, &gate->tolerance)
                     : POP_OK;
}

PopStatus converge_table(Invocation *call)
{
    const char *path = call->operands.items[0];
    PopTableOptions options;
    PopText bytes = {.arena = call->arena};
    PopErrorTable table;
    PopOrderGate gate = {0};
    POP_TRY(parse_options(call, &options));
    POP_TRY(pop_file_read(path, POP_LARGEST_TABLE, &bytes, &call->error));
    POP_TRY(pop_read_table(call->arena, path, &bytes, &options, &table, &call->error));
    POP_TRY(parse_gate(call, table.series_count, &gate));
    for (size_t i = 0; i < table.warning_count; i++)
        print_warning(call, table.warnings[i]);
    PopStudyFindings page = {
        .file = path, .title = table.title, .overview = {.arena = call->arena}};
    call->has_surprise = !pop_show_error_table(&table, &gate, &page.overview);
    PopText out = {.arena = call->arena};
    pop_terminal_evidence(&out, &page.overview);
    POP_TRY(flush_output(call, &out));
    return option_value(call, OPTION_REPORT) ? write_report(call, &page, 1) : POP_OK;
}
