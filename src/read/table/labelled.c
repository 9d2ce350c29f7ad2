/* Tables whose rows label each number, as a program's log does: h = 0.1  error = 0.03 */
#include "read/table/sheet.h"

#include <ctype.h>
#include <string.h>

/* 1.2 x 10^-3 (1.98) */
enum { MOST_WORDS_IN_NUMBER = 4 };

static const char SEPARATORS[] = " \t,;|";

/* A line that is not labelled throughout has no cells. */
typedef struct {
    PopEntry *labels, *cells;
    size_t count;
} Row;

static const char *next_sign(const char *at, const char *end)
{
    while (at < end && *at != '=' && *at != ':')
        at++;
    return at;
}

static const char *end_of_word(const char *at, const char *end)
{
    while (at < end && (!strchr(SEPARATORS, *at) || (*at == ',' && isdigit((unsigned char)at[1]))))
        at++;
    return at;
}

/* As many words as make one number; or else the first. */
static PopEntry cell_at(PopArena *arena, const char *start, const char *end)
{
    const char *at = end_of_word(start, end);
    PopEntry cell = pop_table_entry(arena, start, at);
    for (size_t words = 1; words < MOST_WORDS_IN_NUMBER && at < end; words++) {
        at = end_of_word(pop_skip_bytes(at, end, " "), end);
        PopEntry longer = pop_table_entry(arena, start, at);
        cell = longer.kind == POP_ENTRY_NUMBER ? longer : cell;
    }
    return cell;
}

static Row split_row(PopArena *arena, const PopTableLine *line)
{
    Row row = {0};
    size_t label_count = 0;
    const char *end = line->end;
    for (const char *at = pop_skip_bytes(line->start, end, " \t"); at < end;) {
        const char *sign = next_sign(at, end);
        if (sign == end || sign == at || row.count == POP_MOST_TABLE_COLUMNS ||
            pop_table_entry(arena, at, end_of_word(at, sign)).kind == POP_ENTRY_NUMBER)
            return (Row){0};
        PopEntry cell =
            cell_at(arena, pop_skip_bytes(sign + 1, end, " \t"), next_sign(sign + 1, end));
        *POP_APPEND(arena, row.labels, label_count) = pop_table_entry(arena, at, sign);
        *POP_APPEND(arena, row.cells, row.count) = cell;
        /* A bar may open the next label, as in |error|. */
        at = pop_skip_bytes(cell.end, end, " \t,;");
        if (at < end && *at == '|' && isspace((unsigned char)at[1]))
            at = pop_skip_bytes(at + 1, end, " \t");
    }
    return row.count >= 2 ? row : (Row){0};
}

/* The first column with this label that the row has not filled, since labels may repeat. */
static size_t column_for(PopSheet *sheet, const PopEntry *cells, const PopEntry *label)
{
    for (size_t k = 0; k < sheet->width; k++)
        if (!cells[k].text && pop_same(sheet->headings[k].text, label->text))
            return k;
    if (sheet->width == POP_MOST_TABLE_COLUMNS)
        pop_read_fail(sheet->reading, pop_sheet_span(sheet, label->start, label->end),
                      "use the same labels in each row", "the table passes the limit of %d columns",
                      POP_MOST_TABLE_COLUMNS);
    *POP_APPEND(sheet->reading->arena, sheet->headings, sheet->width) = *label;
    return sheet->width - 1;
}

static void add_row(PopSheet *sheet, const PopTableLine *line, const Row *row)
{
    PopArena *arena = sheet->reading->arena;
    if (sheet->row_count == POP_MOST_TABLE_ROWS)
        pop_read_fail(sheet->reading, pop_sheet_span(sheet, line->start, line->end),
                      "give one row for each step size, and not a whole solution",
                      "the table passes the limit of %d rows", POP_MOST_TABLE_ROWS);
    PopEntry *cells = POP_NEW(arena, PopEntry, POP_MOST_TABLE_COLUMNS);
    for (size_t k = 0; k < row->count; k++)
        cells[column_for(sheet, cells, &row->labels[k])] = row->cells[k];
    for (size_t k = 0; k < POP_MOST_TABLE_COLUMNS; k++)
        if (!cells[k].text)
            cells[k] = pop_table_entry(arena, line->end, line->end);
    *POP_APPEND(arena, sheet->rows, sheet->row_count) = cells;
}

static bool is_read(const PopTableLine *line)
{
    return !line->is_comment && !line->is_outside;
}

static bool starts_with(PopArena *arena, const PopTableLine *line, const PopEntry *label)
{
    const char *sign = next_sign(line->start, line->end);
    return sign < line->end &&
           pop_same(pop_table_entry(arena, line->start, sign).text, label->text);
}

/* The label that starts each row, or NULL if the file is no such table. A title or a footer may
 * have labels too, so it is that of the middle line. */
static const PopEntry *first_label(const PopSheet *sheet, const Row *rows)
{
    size_t count = 0;
    for (size_t i = 0; i < sheet->line_count; i++)
        count += rows[i].count > 0;
    const PopEntry *label = NULL;
    for (size_t i = 0, seen = 0; i < sheet->line_count && !label; i++)
        if (rows[i].count > 0 && seen++ == count / 2)
            label = rows[i].labels;
    count = 0;
    for (size_t i = 0; i < sheet->line_count && label; i++) {
        const PopTableLine *line = &sheet->lines[i];
        if (is_read(line) && rows[i].count == 0 && pop_line_has_data(line))
            return NULL;
        count += rows[i].count > 0 && pop_same(rows[i].labels->text, label->text);
    }
    return count >= 2 ? label : NULL;
}

bool pop_sheet_take_labelled(PopSheet *sheet)
{
    PopArena *arena = sheet->reading->arena;
    Row *rows = POP_NEW(arena, Row, sheet->line_count + 1);
    for (size_t i = 0; i < sheet->line_count; i++)
        if (is_read(&sheet->lines[i]))
            rows[i] = split_row(arena, &sheet->lines[i]);
    const PopEntry *label = first_label(sheet, rows);
    if (!label)
        return false;
    const PopTableLine *stray = NULL;
    for (size_t i = 0; i < sheet->line_count; i++) {
        const PopTableLine *line = &sheet->lines[i];
        bool is_row = rows[i].count > 0 && pop_same(rows[i].labels->text, label->text);
        bool is_broken = !is_row && is_read(line) && starts_with(arena, line, label);
        if (is_broken || (is_row && stray)) {
            line = is_broken ? line : stray;
            pop_read_fail(sheet->reading, pop_sheet_span(sheet, line->start, line->end),
                          "write it as h = 0.1  error = 0.03, start it with #, or pick the rows "
                          "with --lines FROM:TO",
                          "this line is not labelled as the other rows are");
        }
        if (is_row)
            add_row(sheet, line, &rows[i]);
        else if (is_read(line) && sheet->row_count > 0 && !stray)
            stray = line;
    }
    if (stray)
        pop_read_warn(sheet->reading, pop_sheet_span(sheet, stray->start, stray->end),
                      "the table ends above this line, and the rest is left out");
    sheet->has_header = true;
    /* Whatever delimiter was guessed says nothing of the decimal mark. */
    sheet->delimiter = ' ';
    return true;
}
