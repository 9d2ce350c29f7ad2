/* Tells a table's rows from its title, header and footer, and puts each cell in its column. */
#include "read/table/sheet.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char PICK_LINES[] = "start it with #, or pick the rows with --lines FROM:TO";

typedef struct {
    PopSheet *sheet;
    /* A line that is surely a row, and the first of its cells that is a number. */
    const PopTableLine *model;
    size_t key;
    const PopTableLine **rows;
    size_t count;
} Layout;

static PopSpan span_of(const PopSheet *sheet, const PopTableLine *line)
{
    return pop_sheet_span(sheet, line->start, line->end);
}

static size_t known_headings(const PopEntry *entries, size_t count, bool only_axes)
{
    size_t known = 0;
    for (size_t k = 0; k < count; k++) {
        if (entries[k].kind < POP_ENTRY_GARBLED)
            continue;
        PopHeading heading = pop_table_heading(entries[k].text);
        known += only_axes ? pop_heading_is_axis(heading) : heading != POP_HEADING_UNKNOWN;
    }
    return known;
}

static long likeness(const PopTableLine *line)
{
    return (long)line->kinds[POP_ENTRY_NUMBER] - (long)line->kinds[POP_ENTRY_WORDS] -
           (long)line->kinds[POP_ENTRY_GARBLED];
}

static void find_model(Layout *layout)
{
    const PopSheet *sheet = layout->sheet;
    for (size_t i = 0; i < sheet->line_count; i++) {
        const PopTableLine *line = &sheet->lines[i];
        if (pop_line_has_data(line) && !line->is_outside &&
            (!layout->model || likeness(line) >= likeness(layout->model)))
            layout->model = line;
    }
    for (size_t i = 0; i < sheet->line_count && !layout->model; i++) {
        const PopTableLine *line = &sheet->lines[i];
        for (size_t k = 0; k < line->count && line->kinds[POP_ENTRY_NUMBER] > 0; k++)
            if (!line->is_comment && !line->is_outside)
                pop_sheet_reject_date(sheet, &line->entries[k]);
    }
    if (!layout->model)
        pop_read_fail(sheet->reading,
                      sheet->line_count > 0
                          ? span_of(sheet, &sheet->lines[sheet->line_count - 1])
                          : pop_sheet_span(sheet, sheet->plain.text, sheet->plain.text),
                      "each row needs a step size or a cell count, and an error or a value",
                      "the table has no row of two numbers");
    while (layout->model->entries[layout->key].kind != POP_ENTRY_NUMBER)
        layout->key++;
}

static bool is_sure_row(const Layout *layout, const PopTableLine *line)
{
    return pop_line_has_data(line) && !line->is_outside && layout->key < line->count &&
           line->entries[layout->key].kind == POP_ENTRY_NUMBER &&
           (!layout->sheet->is_loose ||
            line->kinds[POP_ENTRY_WORDS] <= layout->model->kinds[POP_ENTRY_WORDS]);
}

/* A row with a slip in it must be refused, and not pass for a title or a footer. */
static bool may_be_row(const Layout *layout, const PopTableLine *line)
{
    if (line->is_comment || line->is_outside || layout->key >= line->count)
        return false;
    PopEntryKind kind = line->entries[layout->key].kind;
    if (kind == POP_ENTRY_NUMBER)
        return true;
    return line->kinds[POP_ENTRY_NUMBER] > 0 &&
           (kind == POP_ENTRY_GARBLED || line->count == layout->model->count) &&
           known_headings(line->entries, line->count, false) == 0;
}

static void add_row(Layout *layout, const PopTableLine *line)
{
    PopSheet *sheet = layout->sheet;
    if (line->count > POP_MOST_TABLE_COLUMNS || layout->count == POP_MOST_TABLE_ROWS)
        pop_read_fail(sheet->reading, span_of(sheet, line),
                      "give one row for each step size, and not a whole solution",
                      "the table passes the limit of %d rows and %d columns", POP_MOST_TABLE_ROWS,
                      POP_MOST_TABLE_COLUMNS);
    for (size_t k = 0; k < line->count; k++) {
        const PopEntry *entry = &line->entries[k];
        if (strncmp(entry->text, "multicolumn", strlen("multicolumn")) == 0)
            pop_read_fail(sheet->reading, pop_sheet_span(sheet, entry->start, entry->end),
                          "write each cell by itself", "this cell spans several columns");
        if (sheet->delimiter == ',' && k > 0 && entry->text[0] == '0' &&
            isdigit((unsigned char)entry->text[1]) && entry[-1].kind == POP_ENTRY_NUMBER)
            pop_read_fail(sheet->reading, pop_sheet_span(sheet, entry[-1].start, entry->end),
                          "put it in quotes, or part the columns with semicolons",
                          "this looks like one number with a comma, but commas part the columns");
    }
    *POP_APPEND(sheet->reading->arena, layout->rows, layout->count) = line;
    sheet->width = line->count > sheet->width ? line->count : sheet->width;
}

static void find_rows(Layout *layout)
{
    PopSheet *sheet = layout->sheet;
    const PopTableLine *first = sheet->lines;
    const PopTableLine *end = sheet->lines + sheet->line_count;
    while (!is_sure_row(layout, first))
        first++;
    for (const PopTableLine *line = first; line > sheet->lines; line--) {
        if (may_be_row(layout, line - 1))
            first = line - 1;
        else if (!line[-1].is_comment || known_headings(line[-1].entries, line[-1].count, true) > 0)
            break;
    }
    const PopTableLine *stray = NULL;
    for (const PopTableLine *line = first; line < end; line++) {
        if (!may_be_row(layout, line)) {
            stray = stray || line->is_comment ? stray : line;
            continue;
        }
        if (stray)
            pop_read_fail(sheet->reading, span_of(sheet, stray), PICK_LINES,
                          "this line stands between rows, but is none");
        add_row(layout, line);
    }
    if (stray)
        pop_read_warn(sheet->reading, span_of(sheet, stray),
                      "the table ends above this line, and the rest is left out");
}

/* Rejoins headings such as "L2 error" that single spaces have cut apart. */
static PopTableLine with_words_joined(PopArena *arena, PopTableLine line)
{
    PopTableLine words = pop_split_line(arena, line, ' ');
    size_t count = 0;
    const char *previous = NULL;
    for (size_t k = 0; k < words.count; k++) {
        PopEntry word = words.entries[k];
        if (previous && pop_heading_goes_on(previous, word.text))
            words.entries[count - 1] =
                pop_table_entry(arena, words.entries[count - 1].start, word.end);
        else
            words.entries[count++] = word;
        previous = word.text;
    }
    words.count = words.written = count;
    return words;
}

static bool numbers_its_rows(const Layout *layout)
{
    for (size_t i = 0; i < layout->count; i++)
        if (layout->rows[i]->entries[0].with_point - layout->rows[0]->entries[0].with_point !=
            (double)i)
            return false;
    return layout->rows[0]->entries[0].with_point <= 1;
}

/* A heading for each column, or NULL if the line does not have that. `count` receives their number,
 * which passes the width if the last columns are blank in every row. */
static PopEntry *as_header(const Layout *layout, const PopTableLine *line, size_t *count)
{
    const PopSheet *sheet = layout->sheet;
    PopArena *arena = sheet->reading->arena;
    size_t width = sheet->width;
    bool has_room = layout->rows[0]->written >= line->count;
    if (line->is_caption || line->count > 2 * (size_t)POP_MOST_TABLE_COLUMNS)
        return NULL;
    PopTableLine ways[] = {*line, pop_split_line(arena, *line, POP_WIDE_GAP),
                           pop_split_line(arena, *line, ','), pop_split_line(arena, *line, ' '),
                           with_words_joined(arena, *line)};
    /* R and pandas print no heading over the row numbers. */
    for (size_t shift = 0; shift <= (size_t)numbers_its_rows(layout); shift++) {
        for (size_t way = 0; way < POP_COUNT(ways); way++) {
            const PopTableLine *split = &ways[way];
            bool has_axis = known_headings(split->entries, split->count, true) > 0;
            bool fits = split->count + shift == width;
            bool is_delimited = way == 0 && !sheet->is_loose && shift == 0;
            if (is_delimited)
                fits = split->written >= width && (split->count <= width || has_axis || has_room);
            bool is_own = way == 0 || (way == 1 && sheet->is_loose);
            if (!fits || split->count < 2 || !(has_axis || (is_own && shift == 0)))
                continue;
            bool is_wider = is_delimited && split->count > width && (has_room || !line->is_comment);
            *count = is_wider ? split->count : width;
            PopEntry *headings = POP_NEW(arena, PopEntry, *count);
            for (size_t k = 0; k < *count; k++)
                headings[k] = k >= shift && k - shift < split->count
                                  ? split->entries[k - shift]
                                  : pop_table_entry(arena, line->start, line->start);
            return headings;
        }
    }
    return NULL;
}

static void reject_misfit(const Layout *layout, const PopTableLine *line)
{
    const PopSheet *sheet = layout->sheet;
    const PopTableLine *widest = layout->rows[0];
    for (size_t i = 0; i < layout->count; i++)
        widest = layout->rows[i]->count > widest->count ? layout->rows[i] : widest;
    if (line->count < 2 || line->is_outside || known_headings(line->entries, 2, true) == 0 ||
        memchr(line->start, '=', (size_t)(line->end - line->start)))
        return;
    pop_read_fail(
        sheet->reading, span_of(sheet, widest),
        sheet->is_loose
            ? "put headings of several words in quotes, or skip the header with --lines FROM:"
        : sheet->delimiter == ','
            ? "put a number with a comma in quotes, or part the columns with semicolons"
            : "give each column a heading",
        "this row has %zu cells, but the header on line %zu has %zu", widest->count,
        span_of(sheet, line).line, line->count);
}

static void widen(PopSheet *sheet, const PopTableLine *header, size_t width)
{
    if (width > POP_MOST_TABLE_COLUMNS)
        pop_read_fail(sheet->reading, span_of(sheet, header), "remove the columns that are blank",
                      "the header passes the limit of %d columns", POP_MOST_TABLE_COLUMNS);
    sheet->width = width > sheet->width ? width : sheet->width;
}

/* Under pandas' numbers they have a place, which shows that a blank column is meant to be there. */
static void make_blank_headings(PopSheet *sheet)
{
    PopArena *arena = sheet->reading->arena;
    const PopTableLine *numbering = sheet->is_loose ? NULL : sheet->numbering;
    if (numbering)
        widen(sheet, numbering, numbering->count);
    sheet->headings = POP_NEW(arena, PopEntry, sheet->width);
    for (size_t k = 0; k < sheet->width; k++) {
        sheet->headings[k] = numbering && k < numbering->count
                                 ? numbering->entries[k]
                                 : pop_table_entry(arena, sheet->plain.text, sheet->plain.text);
        sheet->headings[k].text = "";
    }
}

/* Of the lines above the rows that fit them, the one with most known headings; then the nearest. */
static void find_header(const Layout *layout)
{
    enum { MOST_TRIED = 20 };
    PopSheet *sheet = layout->sheet;
    const PopTableLine *header = layout->rows[0];
    size_t most = 0;
    size_t tried = 0;
    size_t width = sheet->width;
    for (const PopTableLine *above = header; above > sheet->lines && tried < MOST_TRIED; above--) {
        const PopTableLine *line = above - 1;
        if (line->is_outside && pop_line_has_data(line) &&
            line->kinds[POP_ENTRY_WORDS] <= layout->model->kinds[POP_ENTRY_WORDS]) {
            if (sheet->headings)
                break;
            continue;
        }
        tried++;
        size_t count = 0;
        PopEntry *headings = as_header(layout, line, &count);
        size_t known = headings ? known_headings(headings, sheet->width, false) : 0;
        /* Prose may have as many words as there are columns, but names no step. */
        bool needs_axis = line->is_comment || (sheet->headings && !header->is_comment);
        if (!headings || (sheet->headings && known <= most) ||
            (needs_axis && known_headings(headings, sheet->width, true) == 0))
            continue;
        sheet->headings = headings;
        header = line;
        most = known;
        width = count;
    }
    widen(sheet, header, width);
    sheet->has_header = sheet->headings != NULL;
    if (!sheet->has_header && header > sheet->lines)
        reject_misfit(layout, header - 1);
    const PopTableLine *top = sheet->lines;
    if (top < header && !top->is_caption && !pop_line_has_data(top) && top->count > 0)
        sheet->title =
            pop_table_entry(sheet->reading->arena, top->start, top->entries[top->count - 1].end)
                .text;
}

/* The cells of a short row stand right under those of a full one. */
static bool place_by_position(const Layout *layout, const PopTableLine *line, bool *is_absent)
{
    const PopTableLine *full = layout->rows[0];
    for (size_t i = 1; full->count < layout->sheet->width; i++)
        full = layout->rows[i];
    size_t taken = 0;
    bool is_padded = false;
    for (size_t k = 0; k < full->count; k++) {
        const PopEntry *above = &full->entries[k];
        const PopEntry *entry = &line->entries[taken];
        is_padded |= k > 0 && above->start - above[-1].end > 1;
        is_absent[k] =
            taken == line->count || (entry->start - line->start != above->start - full->start &&
                                     entry->end - line->start != above->end - full->start);
        taken += !is_absent[k];
    }
    return is_padded && taken == line->count && layout->sheet->delimiter == ' ';
}

/* The coarsest row has no orders, and may have nothing in their place. */
static bool place_around_orders(const Layout *layout, size_t row, bool *is_absent)
{
    const PopSheet *sheet = layout->sheet;
    size_t missing = sheet->width - layout->rows[row]->count;
    bool fits = row == 0 || row + 1 == layout->count;
    size_t absent = 0;
    for (size_t k = 0; k < sheet->width; k++) {
        size_t from_end = sheet->width - 1 - k;
        PopHeading role = pop_table_heading(sheet->has_header ? sheet->headings[k].text : "");
        is_absent[k] = sheet->has_header
                           ? role == POP_HEADING_ORDER || role == POP_HEADING_ERROR_OR_ORDER ||
                                 pop_same(sheet->headings[k].text, "p")
                           : k > 0 && from_end % 2 == 0 && from_end / 2 < missing;
        absent += is_absent[k];
        for (size_t i = 0; i < layout->count && fits; i++)
            fits = i == row ||
                   (layout->rows[i]->count == sheet->width &&
                    (!is_absent[k] || layout->rows[i]->entries[k].kind != POP_ENTRY_MISSING));
    }
    return fits && absent == missing;
}

static PopEntry *placed(const Layout *layout, size_t row)
{
    const PopSheet *sheet = layout->sheet;
    const PopTableLine *line = layout->rows[row];
    bool is_absent[POP_MOST_TABLE_COLUMNS] = {false};
    bool is_assumed = !sheet->is_loose && !sheet->has_header && line->written < sheet->width;
    if (sheet->is_loose && line->count < sheet->width) {
        is_assumed = place_around_orders(layout, row, is_absent);
        if (!is_assumed && !place_by_position(layout, line, is_absent))
            pop_read_fail(sheet->reading, span_of(sheet, line), "write - for each missing cell",
                          "this row has %zu of %zu cells, and nothing shows which are missing",
                          line->count, sheet->width);
    }
    PopEntry *entries = POP_NEW(sheet->reading->arena, PopEntry, sheet->width);
    for (size_t k = 0, taken = 0; k < sheet->width; k++) {
        if (!is_absent[k] && taken < line->count) {
            entries[k] = line->entries[taken++];
            continue;
        }
        entries[k] = pop_table_entry(sheet->reading->arena, line->end, line->end);
        entries[k].is_assumed = is_assumed;
    }
    return entries;
}

/* The steps run along the first row, and each row starts with its own heading. */
static bool lies_on_its_side(const PopSheet *sheet)
{
    const PopEntry *corner = sheet->rows[0];
    return sheet->row_count > 1 && corner->kind >= POP_ENTRY_GARBLED && corner->text[0] &&
           pop_heading_is_axis(pop_table_heading(corner->text)) &&
           !pop_same(corner->text, sheet->rows[1]->text);
}

static void transpose(PopSheet *sheet)
{
    PopArena *arena = sheet->reading->arena;
    if (sheet->row_count > POP_MOST_TABLE_COLUMNS)
        pop_read_fail(sheet->reading,
                      pop_sheet_span(sheet, sheet->rows[0]->start, sheet->rows[0]->end),
                      "pick the rows with --lines FROM:TO",
                      "a table on its side may have at most %d rows", POP_MOST_TABLE_COLUMNS);
    PopEntry **columns = POP_NEW(arena, PopEntry *, sheet->width);
    for (size_t k = 0; k < sheet->width; k++) {
        columns[k] = POP_NEW(arena, PopEntry, sheet->row_count);
        for (size_t i = 0; i < sheet->row_count; i++)
            columns[k][i] = sheet->rows[i][k];
    }
    size_t row_count = sheet->width - 1;
    sheet->width = sheet->row_count;
    sheet->row_count = row_count;
    sheet->headings = columns[0];
    sheet->rows = columns + 1;
    sheet->has_header = true;
}

void pop_sheet_find_grid(PopSheet *sheet)
{
    PopArena *arena = sheet->reading->arena;
    Layout layout = {.sheet = sheet};
    pop_sheet_find_numbering(sheet);
    find_model(&layout);
    find_rows(&layout);
    POP_INVARIANT(layout.count > 0);
    find_header(&layout);
    if (!sheet->has_header)
        make_blank_headings(sheet);
    sheet->rows = POP_NEW(arena, PopEntry *, layout.count);
    for (; sheet->row_count < layout.count; sheet->row_count++)
        sheet->rows[sheet->row_count] = placed(&layout, sheet->row_count);
    if (lies_on_its_side(sheet))
        transpose(sheet);
    if (sheet->row_count < 2)
        pop_read_fail(sheet->reading, span_of(sheet, layout.rows[0]),
                      "add rows for other step sizes", "one row shows no order");
}

size_t pop_sheet_column(const PopSheet *sheet, const char *name)
{
    const char *text = pop_table_entry(sheet->reading->arena, name, name + strlen(name)).text;
    for (int pass = 0; pass < 2 && text[0]; pass++) {
        size_t found = sheet->width;
        for (size_t k = 0; k < sheet->width; k++) {
            if ((pass == 0 ? strcmp : strcasecmp)(sheet->headings[k].text, text) != 0)
                continue;
            if (found < k)
                pop_read_fail(
                    sheet->reading,
                    pop_sheet_span(sheet, sheet->headings[k].start, sheet->headings[k].end),
                    "give the column's number", "two columns are called '%.100s'", text);
            found = k;
        }
        if (found < sheet->width)
            return found;
    }
    char *end = NULL;
    long number = strtol(text, &end, 10);
    return !*end && number >= 1 && (size_t)number <= sheet->width ? (size_t)number - 1
                                                                  : sheet->width;
}
