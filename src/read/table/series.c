/* Decides which columns hold errors or values, and accounts for all the others. */
#include "read/table/columns.h"

#include <math.h>

static PopArena *arena_of(const PopColumns *columns)
{
    return columns->sheet.reading->arena;
}

/* It has a heading, or marks such as NA, but no number. */
static bool is_empty(const PopColumns *columns, size_t column)
{
    const PopSheet *sheet = &columns->sheet;
    bool is_written = sheet->headings[column].start < sheet->headings[column].end;
    for (size_t i = 0; i < sheet->row_count; i++)
        is_written |= sheet->rows[i][column].text[0] != '\0';
    return is_written && pop_sheet_count(sheet, column, POP_ENTRY_MISSING) == sheet->row_count;
}

static const char *choice_hint(const PopColumns *columns, size_t column)
{
    return pop_format(arena_of(columns),
                      "name the columns to use, as in --errors %zu or --values %zu", column + 1,
                      column + 1);
}

bool pop_columns_may_be_series(const PopColumns *columns, size_t column)
{
    PopHeading role = columns->roles[column];
    const PopTableOptions *options = columns->sheet.options;
    if (is_empty(columns, column))
        return false;
    if (options->errors || options->values)
        return columns->is_named[column] && column != columns->axis;
    return column != columns->axis &&
           (role == POP_HEADING_ERROR || role == POP_HEADING_VALUE ||
            role == POP_HEADING_ERROR_OR_ORDER ||
            (role == POP_HEADING_UNKNOWN &&
             (pop_columns_has_numbers(columns, column) ||
              pop_sheet_count(&columns->sheet, column, POP_ENTRY_UNDEFINED) > 0)));
}

/* pandas and R write a run that broke down as a blank or as NA. */
static void note_empty(const PopColumns *columns, size_t column)
{
    const PopTableOptions *options = columns->sheet.options;
    PopHeading role = columns->roles[column];
    bool may_be_errors = !options->errors && !options->values && !pop_heading_is_axis(role) &&
                         role != POP_HEADING_ORDER && role != POP_HEADING_OTHER;
    const char *name = pop_columns_name(columns, column);
    if (columns->is_named[column] || (options->is_strict && may_be_errors))
        pop_read_fail(columns->sheet.reading, pop_columns_span(columns, column),
                      "its run may have broken down; fill it in, or name only the others with "
                      "--errors or --values",
                      "'%.100s' has no number in any row", name);
    pop_columns_note(columns,
                     pop_format(arena_of(columns), "\"%s\" has no number, and is left out.", name));
}

static bool holds_orders(const PopColumns *columns, size_t column, const double *printed,
                         double *const *numbers)
{
    for (size_t k = 0; k < columns->sheet.width; k++)
        if (k != column && numbers[k] &&
            pop_numbers_are_orders(columns->table->steps, printed, numbers[k],
                                   columns->table->row_count,
                                   columns->roles[column] != POP_HEADING_UNKNOWN))
            return true;
    return false;
}

/* Errors may fall by 1 in each row too, so such levels count only before the resolution. */
static bool counts_levels(const PopColumns *columns, size_t column, const double *numbers)
{
    size_t count = columns->table->row_count;
    double difference = column < columns->axis && numbers[1] < numbers[0] ? -1 : 1;
    for (size_t i = 1; i < count; i++)
        if (numbers[i] - numbers[i - 1] != difference)
            return false;
    return count > 2 && pop_numbers_are_whole(numbers, count);
}

/* "attack rate" reads as a heading of orders, but may be the quantity whose errors these are. */
static void reject_false_orders(const PopColumns *columns, size_t column, double *const *numbers)
{
    const PopSheet *sheet = &columns->sheet;
    if (!sheet->options->is_strict || sheet->options->errors || sheet->options->values ||
        pop_sheet_count(sheet, column, POP_ENTRY_NUMBER) < sheet->row_count)
        return;
    const double *printed = pop_columns_sorted(columns, column);
    if (!holds_orders(columns, column, printed, numbers) &&
        pop_numbers_vanish(columns->table->steps, printed, columns->table->row_count))
        pop_read_fail(sheet->reading, pop_columns_span(columns, column),
                      choice_hint(columns, column),
                      "'%.100s' is headed as orders, but its numbers fall as errors do",
                      pop_columns_name(columns, column));
}

_Noreturn static void fail_logarithms(const PopColumns *columns, size_t column)
{
    pop_read_fail(columns->sheet.reading, pop_columns_span(columns, column),
                  "give the errors themselves, or name the columns that hold them with --errors",
                  "'%.100s' is headed as logarithms, and not as errors",
                  pop_columns_name(columns, column));
}

/* For a column whose heading does not tell. `numbers` has those of each column that may be used. */
static PopHeading role_by_numbers(const PopColumns *columns, size_t column, double *const *numbers)
{
    const PopSheet *sheet = &columns->sheet;
    const PopErrorTable *table = columns->table;
    size_t count = table->row_count;
    if (holds_orders(columns, column, numbers[column], numbers))
        return POP_HEADING_ORDER;
    bool has_errors = false;
    size_t others = 0;
    for (size_t k = 0; k < sheet->width; k++) {
        has_errors |= k != column && numbers[k] && columns->roles[k] == POP_HEADING_ERROR;
        others += k != column && numbers[k];
    }
    bool is_unknown = columns->roles[column] == POP_HEADING_UNKNOWN;
    bool is_logarithm = pop_heading_is_logarithm(sheet->headings[column].text);
    if (is_unknown && counts_levels(columns, column, numbers[column]))
        return POP_HEADING_OTHER;
    bool may_be_steps = table->dimensions > 0 && column == columns->axis + 1 && others > 0 &&
                        !sheet->has_header &&
                        pop_numbers_follow(numbers[column], table->sizes, -1, count);
    if (!may_be_steps && !is_logarithm && pop_numbers_vanish(table->steps, numbers[column], count))
        return POP_HEADING_ERROR;
    /* Errors that stall look like values that converge. */
    if (!sheet->options->is_strict && has_errors)
        return POP_HEADING_OTHER;
    if (!sheet->options->is_strict && is_unknown && pop_numbers_stay_close(numbers[column], count))
        return POP_HEADING_VALUE;
    if (is_logarithm)
        fail_logarithms(columns, column);
    pop_read_fail(sheet->reading, pop_columns_span(columns, column), choice_hint(columns, column),
                  "this column may hold errors, values or %s",
                  may_be_steps ? "the step sizes"
                  : is_unknown ? "something else"
                               : "orders");
}

static void check_cells(const PopColumns *columns, size_t column)
{
    const PopSheet *sheet = &columns->sheet;
    for (size_t i = 0; i < sheet->row_count; i++) {
        const PopEntry *entry = &sheet->rows[i][column];
        if (entry->is_assumed)
            pop_read_fail(sheet->reading, pop_columns_cell_span(columns, i, column),
                          "write - for each missing cell",
                          "this row is short, and nothing shows which cells are missing");
        if (entry->is_mesh)
            pop_read_fail(sheet->reading, pop_columns_cell_span(columns, i, column),
                          "write a power of ten as 2e3", "'%s' is not a number", entry->text);
        if (entry->kind != POP_ENTRY_MISSING &&
            sheet->rows[i][columns->axis].kind == POP_ENTRY_MISSING)
            pop_read_fail(sheet->reading, pop_columns_cell_span(columns, i, column),
                          "add it, or leave the row out with --lines FROM:TO",
                          "this row has no step size or cell count");
    }
}

static void add_series(const PopColumns *columns, size_t column, double *numbers, bool holds_values)
{
    PopErrorTable *table = columns->table;
    PopTableSeries series = {pop_columns_name(columns, column), holds_values, numbers,
                             POP_NEW(arena_of(columns), bool, table->row_count)};
    check_cells(columns, column);
    bool is_signed = false;
    for (size_t i = 0; i < table->row_count; i++) {
        series.is_missing[i] =
            columns->sheet.rows[columns->order[i]][column].kind == POP_ENTRY_MISSING;
        is_signed |= !holds_values && numbers[i] < 0;
        numbers[i] = holds_values ? numbers[i] : fabs(numbers[i]);
    }
    if (is_signed && pop_heading_is_logarithm(columns->sheet.headings[column].text))
        fail_logarithms(columns, column);
    if (is_signed)
        pop_columns_note(columns, pop_format(arena_of(columns), "The signs in \"%s\" are dropped.",
                                             series.name));
    *POP_APPEND(arena_of(columns), table->series, table->series_count) = series;
}

void pop_columns_take_series(PopColumns *columns)
{
    const PopSheet *sheet = &columns->sheet;
    PopArena *arena = arena_of(columns);
    double *numbers[POP_MOST_TABLE_COLUMNS] = {NULL};
    for (size_t k = 0; k < sheet->width; k++)
        numbers[k] = pop_columns_may_be_series(columns, k) ? pop_columns_sorted(columns, k) : NULL;
    PopText unused = {.arena = arena};
    for (size_t k = 0; k < sheet->width; k++) {
        PopHeading role = columns->roles[k];
        if (is_empty(columns, k)) {
            note_empty(columns, k);
            continue;
        }
        if (role == POP_HEADING_ORDER)
            reject_false_orders(columns, k, numbers);
        if (numbers[k] && (role == POP_HEADING_UNKNOWN || role == POP_HEADING_ERROR_OR_ORDER))
            role = role_by_numbers(columns, k, numbers);
        bool is_used = numbers[k] && (role == POP_HEADING_ERROR || role == POP_HEADING_VALUE);
        if (is_used && role != columns->roles[k])
            pop_columns_note(columns, pop_format(arena, "By its numbers, \"%s\" is taken as %s.",
                                                 pop_columns_name(columns, k),
                                                 role == POP_HEADING_ERROR
                                                     ? "errors; --values says otherwise"
                                                     : "values; --errors says otherwise"));
        if (is_used) {
            add_series(columns, k, numbers[k], role == POP_HEADING_VALUE);
            continue;
        }
        /* A short row was placed on the guess that it lacks orders. */
        for (size_t i = 0; i < sheet->row_count && !sheet->has_header && role != POP_HEADING_ORDER;
             i++)
            if (sheet->rows[i][k].is_assumed && pop_columns_has_numbers(columns, k) &&
                k + 1 < sheet->width)
                check_cells(columns, k);
        if (k != columns->axis &&
            (sheet->headings[k].text[0] || pop_columns_has_numbers(columns, k) ||
             pop_sheet_count(sheet, k, POP_ENTRY_GARBLED) > 0)) {
            pop_text_separate(&unused, ", ");
            pop_text_add(&unused, pop_columns_name(columns, k));
        }
    }
    if (columns->table->series_count == 0)
        pop_read_fail(sheet->reading, pop_columns_span(columns, sheet->width - 1),
                      "name them with --errors COLUMNS or --values COLUMNS",
                      "no column is seen to hold errors or values");
    if (unused.length > 0)
        pop_columns_note(columns, pop_format(arena, "Columns left out: %s.", unused.bytes));
}
