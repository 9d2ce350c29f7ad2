/* Reads a table: takes the options and the headings, and finds the column of the resolution. */
#include "read/table/table.h"

#include "base/number.h"
#include "read/table/columns.h"

#include <math.h>
#include <string.h>
#include <unistr.h>

static PopArena *arena_of(const PopColumns *columns)
{
    return columns->sheet.reading->arena;
}

PopSpan pop_columns_cell_span(const PopColumns *columns, size_t row, size_t column)
{
    const PopEntry *entry = &columns->sheet.rows[row][column];
    return pop_sheet_span(&columns->sheet, entry->start, entry->end);
}

PopSpan pop_columns_span(const PopColumns *columns, size_t column)
{
    const PopEntry *heading = &columns->sheet.headings[column];
    return heading->text[0] ? pop_sheet_span(&columns->sheet, heading->start, heading->end)
                            : pop_columns_cell_span(columns, 0, column);
}

const char *pop_columns_name(const PopColumns *columns, size_t column)
{
    const PopEntry *headings = columns->sheet.headings;
    const char *name = headings[column].text;
    for (size_t k = 0; k < columns->sheet.width && name[0]; k++)
        if (k != column && pop_same(headings[k].text, name))
            return pop_format(arena_of(columns), "%s (column %zu)", name, column + 1);
    return name[0] ? name : pop_format(arena_of(columns), "column %zu", column + 1);
}

void pop_columns_note(const PopColumns *columns, const char *sentence)
{
    *POP_APPEND(arena_of(columns), columns->table->notes, columns->table->note_count) = sentence;
}

static void take_option(PopColumns *columns, const char *option, const char *list, PopHeading role)
{
    const PopSheet *sheet = &columns->sheet;
    if (list && u8_check((const uint8_t *)list, strlen(list)))
        pop_read_fail(sheet->reading, pop_columns_span(columns, 0), "give the column's number",
                      "the name after %s is not UTF-8", option);
    list = list ? pop_plain_text(arena_of(columns), list, POP_INVISIBLES_VANISH).text : NULL;
    while (list) {
        bool is_last = pop_heading_is_axis(role) || pop_sheet_column(sheet, list) < sheet->width;
        const char *comma = is_last ? NULL : strchr(list, ',');
        const char *name =
            comma ? pop_substring(arena_of(columns), list, (size_t)(comma - list)) : list;
        size_t column = pop_sheet_column(sheet, name);
        if (column == sheet->width)
            pop_read_fail(sheet->reading, pop_columns_span(columns, 0),
                          pop_format(arena_of(columns), "give a heading, or a number from 1 to %zu",
                                     sheet->width),
                          "%s: there is no column '%.100s'", option, name);
        if (columns->is_named[column])
            pop_read_fail(sheet->reading, pop_columns_span(columns, column), "keep one of the two",
                          "the options name this column twice");
        columns->is_named[column] = true;
        columns->roles[column] = role;
        columns->axis = pop_heading_is_axis(role) ? column : columns->axis;
        list = comma ? comma + 1 : NULL;
    }
}

bool pop_columns_has_numbers(const PopColumns *columns, size_t column)
{
    return pop_sheet_count(&columns->sheet, column, POP_ENTRY_NUMBER) > 0;
}

static const char *axis_hint(const PopColumns *columns, size_t column)
{
    return pop_format(arena_of(columns), "say which with --steps %zu or --cells %zu", column + 1,
                      column + 1);
}

/* Two columns that both name a resolution must give the same order. Beside a mesh's step, a count
 * of unknowns is no rival. */
static void reject_rival(const PopColumns *columns, size_t rival)
{
    const PopSheet *sheet = &columns->sheet;
    size_t axis = columns->axis;
    bool is_alike = columns->roles[rival] == columns->roles[axis];
    const char *name = sheet->headings[axis].text;
    bool is_time_step = name[strlen(name) - 1] == 't' || strstr(name, "ime") || strstr(name, "tau");
    if (!is_alike && (!is_time_step || columns->roles[rival] != POP_HEADING_COUNT))
        return;
    const double *numbers = pop_sheet_numbers(sheet, rival);
    if (!pop_numbers_follow(pop_sheet_numbers(sheet, axis), numbers, is_alike ? 1 : -1,
                            sheet->row_count))
        pop_read_fail(sheet->reading, pop_columns_span(columns, rival),
                      "name one with --steps COLUMN or --cells COLUMN",
                      "'%.100s' and '%.100s' are refined at different rates, so the order depends "
                      "on which is meant",
                      name, sheet->headings[rival].text);
}

static void find_axis(PopColumns *columns)
{
    const PopSheet *sheet = &columns->sheet;
    size_t width = sheet->width;
    bool varies[POP_MOST_TABLE_COLUMNS] = {false};
    for (size_t k = 0; k < width; k++) {
        if (pop_heading_is_axis(columns->roles[k]) || (k == 0 && !sheet->has_header))
            for (size_t i = 0; i < sheet->row_count; i++)
                pop_sheet_reject_date(sheet, &sheet->rows[i][k]);
        varies[k] = pop_columns_has_numbers(columns, k) && !pop_sheet_advances_by(sheet, k, 0);
        if (pop_heading_is_axis(columns->roles[k]) && varies[k] &&
            (columns->axis == width || columns->roles[k] < columns->roles[columns->axis]))
            columns->axis = k;
    }
    for (size_t k = 0; k < width && columns->axis < width; k++)
        if (k != columns->axis && pop_heading_is_axis(columns->roles[k]) && varies[k])
            reject_rival(columns, k);
    for (size_t k = 0; k < width && columns->axis == width; k++) {
        bool numbers_rows = columns->roles[k] == POP_HEADING_OTHER &&
                            pop_sheet_advances_by(sheet, k, 1) && !sheet->headings[k].text[0];
        if (!pop_columns_has_numbers(columns, k) || columns->is_named[k] || numbers_rows)
            continue;
        if (columns->roles[k] != POP_HEADING_UNKNOWN && !pop_heading_is_axis(columns->roles[k]))
            break;
        columns->axis = k;
    }
    if (columns->axis == width)
        pop_read_fail(sheet->reading, pop_columns_span(columns, 0),
                      "name it with --steps COLUMN or --cells COLUMN",
                      "no column is headed as step sizes or cell counts, such as h, dt or N");
}

/* Without headings, the first column may number the rows, or the table lie on its side. */
static void reject_doubtful_axis(const PopColumns *columns)
{
    const PopSheet *sheet = &columns->sheet;
    size_t axis = columns->axis;
    if (sheet->row_count > 2 && pop_sheet_advances_by(sheet, axis, 1) &&
        sheet->rows[0][axis].with_point == floor(sheet->rows[0][axis].with_point))
        pop_read_fail(sheet->reading, pop_columns_span(columns, axis),
                      "name the column of the resolution with --steps COLUMN or --cells COLUMN",
                      "this column may only number the rows or the levels");
    if (sheet->has_header || sheet->width - axis <= sheet->row_count)
        return;
    const PopEntry *top = sheet->rows[0] + axis;
    double bend = top[0].with_point * top[2].with_point / (top[1].with_point * top[1].with_point);
    if (sheet->row_count == 2 || fabs(bend - 1) < 0.01)
        pop_read_fail(
            sheet->reading, pop_columns_span(columns, axis),
            "start each row with its heading if so; otherwise give --steps 1 or --cells 1",
            "the steps may run along this row, and not down the first column");
}

/* Rising. A row without a size is kept out; no column that is used may have a number there. */
static void sort_rows(PopColumns *columns, const double *sizes)
{
    const PopSheet *sheet = &columns->sheet;
    size_t *order = columns->order = POP_NEW(arena_of(columns), size_t, sheet->row_count);
    size_t count = 0;
    for (size_t i = 0; i < sheet->row_count; i++) {
        if (sheet->rows[i][columns->axis].kind == POP_ENTRY_MISSING)
            continue;
        if (!(sizes[i] >= 1e-100 && sizes[i] <= 1e100))
            pop_read_fail(
                sheet->reading, pop_columns_cell_span(columns, i, columns->axis),
                "leave the row out with --lines FROM:TO, or name another column with --steps",
                "a step size or a cell count must be positive, from 1e-100 to 1e100");
        size_t at = count++;
        for (; at > 0 && sizes[order[at - 1]] > sizes[i] * (1 - 1e-9); at--) {
            if (sizes[order[at - 1]] < sizes[i] * (1 + 1e-9))
                pop_read_fail(
                    sheet->reading, pop_columns_cell_span(columns, i, columns->axis),
                    "pick one run with --lines FROM:TO, or another column with --steps or --cells",
                    "%s is repeated from line %zu", pop_number_text(sizes[i]).text,
                    pop_columns_cell_span(columns, order[at - 1], columns->axis).line);
            order[at] = order[at - 1];
        }
        order[at] = i;
    }
    if (count < 2)
        pop_read_fail(sheet->reading, pop_columns_span(columns, columns->axis),
                      "add rows for other step sizes", "one row shows no order");
    columns->table->row_count = count;
}

double *pop_columns_sorted(const PopColumns *columns, size_t column)
{
    const double *numbers = pop_sheet_numbers(&columns->sheet, column);
    double *sorted = POP_NEW(arena_of(columns), double, columns->table->row_count);
    for (size_t i = 0; i < columns->table->row_count; i++)
        sorted[i] = numbers[columns->order[i]];
    return sorted;
}

/* The rows are still in rising order. Whole numbers are counts only if the table settles as they
 * grow: to take a table that diverges for one of steps would make it converge. */
static bool holds_counts(const PopColumns *columns, const double *sizes)
{
    const PopSheet *sheet = &columns->sheet;
    size_t axis = columns->axis;
    size_t count = columns->table->row_count;
    PopHeading role = columns->roles[axis];
    bool is_whole = pop_numbers_are_whole(sizes, count);
    bool is_plain_count = !columns->is_named[axis] && sheet->headings[axis].text[0] != '1';
    if (role == POP_HEADING_COUNT && !is_whole && is_plain_count)
        pop_read_fail(sheet->reading, pop_columns_span(columns, axis),
                      pop_format(arena_of(columns),
                                 "%s, or give --decimal if a mark parts thousands",
                                 axis_hint(columns, axis)),
                      "this is headed as cell counts, but not all its numbers are whole");
    if (role == POP_HEADING_STEP || role == POP_HEADING_COUNT)
        return role == POP_HEADING_COUNT;
    size_t first = 0;
    while (first < sheet->width && !pop_columns_may_be_series(columns, first))
        first++;
    bool settles = first < sheet->width && sizes[0] >= 1 &&
                   pop_numbers_settle(sizes, pop_columns_sorted(columns, first), count);
    if (is_whole != settles)
        pop_read_fail(sheet->reading, pop_columns_span(columns, axis), axis_hint(columns, axis),
                      "these numbers may be step sizes or cell counts");
    pop_columns_note(columns,
                     pop_format(arena_of(columns), "By its numbers, \"%s\" is taken as %s.",
                                pop_columns_name(columns, axis),
                                is_whole ? "cell counts" : "step sizes"));
    return is_whole;
}

static size_t dimensions_of(const PopColumns *columns)
{
    const PopSheet *sheet = &columns->sheet;
    size_t shown = sheet->rows[columns->order[0]][columns->axis].dimensions;
    for (size_t i = 1; i < columns->table->row_count; i++)
        shown = sheet->rows[columns->order[i]][columns->axis].dimensions == shown ? shown : 0;
    if (sheet->options->dimensions || shown)
        return sheet->options->dimensions ? sheet->options->dimensions : shown;
    pop_columns_note(
        columns, "The counts are taken along one side. If they are of all the cells of a plane or "
                 "a volume, give --dimensions 2 or 3.");
    return 1;
}

static void take_axis(PopColumns *columns)
{
    const PopSheet *sheet = &columns->sheet;
    PopErrorTable *table = columns->table;
    sort_rows(columns, pop_sheet_numbers(sheet, columns->axis));
    size_t count = table->row_count;
    bool has_counts = holds_counts(columns, pop_columns_sorted(columns, columns->axis));
    if (!has_counts && sheet->options->dimensions)
        pop_read_fail(sheet->reading, pop_columns_span(columns, columns->axis),
                      "drop it, or name the counts with --cells COLUMN",
                      "--dimensions is for cell counts, but these are step sizes");
    for (size_t i = 0; !has_counts && i < count / 2; i++) {
        size_t row = columns->order[i];
        columns->order[i] = columns->order[count - 1 - i];
        columns->order[count - 1 - i] = row;
    }
    const char *heading = sheet->headings[columns->axis].text;
    table->variable = heading[0] ? heading : has_counts ? "N" : "h";
    table->dimensions = has_counts ? dimensions_of(columns) : 0;
    table->sizes = pop_columns_sorted(columns, columns->axis);
    table->steps = POP_NEW(arena_of(columns), double, count);
    for (size_t i = 0; i < count; i++)
        table->steps[i] =
            has_counts ? pow(table->sizes[i], -1 / (double)table->dimensions) : table->sizes[i];
}

static void read_table(PopReading *reading, const char *path, const PopText *bytes,
                       const PopTableOptions *options, PopErrorTable *table)
{
    PopColumns columns = {{.reading = reading, .options = options}, .table = table};
    PopSheet *sheet = &columns.sheet;
    sheet->source =
        pop_source_with_breaks(reading->arena, pop_source_new(reading, path, bytes), '\n');
    pop_sheet_find_lines(sheet);
    if (!pop_sheet_take_labelled(sheet))
        pop_sheet_find_grid(sheet);
    columns.axis = sheet->width;
    for (size_t k = 0; k < sheet->width; k++) {
        const char *heading = sheet->headings[k].text;
        /* Away from the first column, H and N are as likely to be populations. */
        bool is_state =
            k > 0 && ((pop_same(heading, "H") && columns.roles[0] == POP_HEADING_STEP) ||
                      (pop_same(heading, "N") && pop_columns_has_numbers(&columns, k) &&
                       !pop_numbers_are_whole(pop_sheet_numbers(sheet, k), sheet->row_count)));
        columns.roles[k] = is_state ? POP_HEADING_UNKNOWN : pop_table_heading(heading);
        bool may_be_index = sheet->has_header || (sheet->numbering && k == 0);
        if (may_be_index && !heading[0] && pop_sheet_advances_by(sheet, k, 1))
            columns.roles[k] = POP_HEADING_OTHER;
    }
    take_option(&columns, "--steps", options->steps, POP_HEADING_STEP);
    take_option(&columns, "--cells", options->cells, POP_HEADING_COUNT);
    take_option(&columns, "--errors", options->errors, POP_HEADING_ERROR);
    take_option(&columns, "--values", options->values, POP_HEADING_VALUE);
    if (columns.axis == sheet->width)
        find_axis(&columns);
    if (pop_heading_is_logarithm(sheet->headings[columns.axis].text))
        pop_read_fail(reading, pop_columns_span(&columns, columns.axis),
                      "give the step sizes or the cell counts themselves",
                      "'%.100s' is headed as logarithms", sheet->headings[columns.axis].text);
    if (columns.roles[columns.axis] != POP_HEADING_STEP &&
        columns.roles[columns.axis] != POP_HEADING_COUNT)
        reject_doubtful_axis(&columns);
    if (sheet->scale != 0)
        pop_columns_note(&columns,
                         pop_format(reading->arena,
                                    "The numbers below the factor %s are multiplied by it.",
                                    pop_number_text(sheet->scale).text));
    take_axis(&columns);
    pop_columns_take_series(&columns);
    table->title = sheet->title;
    table->warnings = reading->warnings;
    table->warning_count = reading->warning_count;
}

PopStatus pop_read_table(PopArena *arena, const char *path, const PopText *bytes,
                         const PopTableOptions *options, PopErrorTable *table, PopError *error)
{
    *table = (PopErrorTable){0};
    if (bytes->length > POP_LARGEST_TABLE)
        return POP_FAIL(error, POP_BAD_INPUT, "'%s' is larger than the limit of %d bytes", path,
                        POP_LARGEST_TABLE);
    PopReading reading = {.arena = arena, .error = error};
    if (setjmp(reading.escape))
        return POP_BAD_INPUT;
    read_table(&reading, path, bytes, options, table);
    return POP_OK;
}
