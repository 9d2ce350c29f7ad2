/* Cuts a table into lines and cells, and finds its delimiter. libcsv is of no use here: it keeps no
 * places for messages, and knows neither runs of spaces nor LaTeX. */
#include "read/table/sheet.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <unictype.h>

enum { LONGEST_QUOTED = 200, MOST_CELLS = 4 * POP_MOST_TABLE_COLUMNS };

/* Where two split a file equally well, the earlier is the delimiter. */
static const char DELIMITERS[] = "&|;\t, ";

PopSpan pop_sheet_span(const PopSheet *sheet, const char *start, const char *end)
{
    PopSpan span = {sheet->source, pop_original_start(&sheet->plain, start),
                    pop_original_end(&sheet->plain, start, end), 1};
    for (const char *at = sheet->source->text; at < span.start; at++)
        span.line += *at == '\n';
    return span;
}

static bool is_blank(char byte)
{
    return byte == ' ' || byte == '\t';
}

/* If a quoted cell starts here, its closing quote; otherwise `at` itself. */
static const char *past_quoted(const char *at)
{
    for (size_t i = 1; *at == '"' && i < LONGEST_QUOTED && at[i]; i++) {
        if (at[i] == '"' && at[i + 1] != '"')
            return strchr(DELIMITERS, at[i + 1]) || at[i + 1] == '\n' ? at + i : at;
        i += at[i] == '"';
    }
    return at;
}

/* A spreadsheet keeps the line break of a heading inside its quotes. */
static const char *end_of_line(const char *line)
{
    const char *at = line;
    bool has_quotes = !strchr("#%!", *line);
    for (; *at && *at != '\n'; at++)
        if (has_quotes && (at == line || strchr(DELIMITERS, at[-1])))
            at = past_quoted(at);
    return at;
}

/* Where the cells end: at a remark after numbers, or at LaTeX's end of row. */
static const char *end_of_cells(const char *start, const char *end)
{
    bool is_latex = memchr(start, '&', (size_t)(end - start)) != NULL;
    const char *first = start + strspn(start, " \t");
    bool is_row = isdigit((unsigned char)first[*first == '.']) != 0;
    for (const char *at = first; at + 1 < end; at++) {
        bool is_remark = (at[0] == '#' && !isupper((unsigned char)at[1]) && at[1] != '#') ||
                         (strchr("!%", at[0]) && isalpha((unsigned char)at[1 + (at[1] == ' ')]));
        if ((is_latex && at[0] == '\\' && at[1] == '\\') ||
            (is_row && is_remark && is_blank(at[-1])))
            return at;
    }
    return end;
}

static bool has_content(const char *at, const char *end)
{
    /* A LaTeX command with no cells after it is a rule, a caption or such. */
    if (at[strspn(at, " \t")] == '\\' && !memchr(at, '&', (size_t)(end - at)))
        return false;
    while (at < end && !uc_is_alnum(pop_first_character(at)))
        at = pop_after_character(at);
    return at < end;
}

/* Within 1.2 * 10^-3 or 1 / 64, a space parts nothing. */
static bool is_inner_space(const char *cell, const char *space, const char *end)
{
    const char *next = space + 1;
    if (*space != ' ' || next >= end || space - cell < 1 || !isdigit((unsigned char)*cell))
        return false;
    if (strchr("*x/", space[-1]))
        return isdigit((unsigned char)*next) != 0;
    const char *operand = next + 1 + (next[1] == ' ');
    return *next == '%' ||
           (*next == '/' && isdigit((unsigned char)*operand) && space - cell == 1) ||
           (strchr("*x", *next) &&
            (strncmp(operand, "10^", 3) == 0 || strncmp(operand, "10-", 3) == 0));
}

static const char *end_of_cell(const char *cell, const char *end, char delimiter)
{
    const char *at = past_quoted(cell);
    for (; at < end; at++) {
        bool parts = delimiter == ' ' ? is_blank(*at) && !is_inner_space(cell, at, end)
                     : delimiter == POP_WIDE_GAP
                         ? *at == '\t' || (*at == ' ' && is_blank(at[1]))
                         : *at == delimiter && (at == cell || at[-1] != '\\');
        if (parts)
            return at;
    }
    return end;
}

PopTableLine pop_split_line(PopArena *arena, PopTableLine line, char delimiter)
{
    PopTableLine split = {.start = line.start,
                          .end = line.end,
                          .is_comment = line.is_comment,
                          .is_outside = line.is_outside,
                          .is_caption = line.is_caption,
                          .scale = line.scale};
    bool is_loose = delimiter == ' ' || delimiter == POP_WIDE_GAP;
    size_t stored = 0;
    for (const char *at = line.start; at <= line.end; at++) {
        while (at < line.end && is_blank(*at) && (is_loose || *at != delimiter))
            at++;
        if (is_loose && at == line.end)
            break;
        const char *cell = at;
        const char *last = at = end_of_cell(cell, line.end, delimiter);
        while (last > cell && is_blank(last[-1]))
            last--;
        split.written++;
        if (stored == MOST_CELLS) {
            split.count = last > cell ? stored : split.count;
            continue;
        }
        PopEntry entry = pop_table_entry(arena, cell, last);
        /* With commas between the cells, a space inside one is the sign of a wrong delimiter. */
        if (delimiter == ',' && entry.kind == POP_ENTRY_NUMBER && *cell != '"' &&
            !entry.text[strspn(entry.text, "0123456789. ")] && strchr(entry.text, ' '))
            entry.kind = POP_ENTRY_GARBLED;
        if (line.scale != 0)
            pop_scale_entry(&entry, line.scale);
        *POP_APPEND(arena, split.entries, stored) = entry;
        split.kinds[entry.kind]++;
        split.count = entry.text[0] ? stored : split.count;
    }
    return split;
}

bool pop_line_has_data(const PopTableLine *line)
{
    return !line->is_comment && line->kinds[POP_ENTRY_NUMBER] > 0 &&
           line->kinds[POP_ENTRY_NUMBER] + line->kinds[POP_ENTRY_UNDEFINED] >= 2;
}

static size_t merit_of(const PopSheet *sheet, char delimiter)
{
    size_t merit = 0;
    for (size_t i = 0; i < sheet->line_count; i++) {
        PopArena *scratch = pop_arena_new();
        PopTableLine line = pop_split_line(scratch, sheet->lines[i], delimiter);
        if (pop_line_has_data(&line) && !line.is_outside)
            merit += line.kinds[POP_ENTRY_GARBLED] == 0 ? 4 : 1;
        pop_arena_free(scratch);
    }
    return merit;
}

static char find_delimiter(const PopSheet *sheet)
{
    char best = ',';
    size_t most = 0;
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        size_t merit = merit_of(sheet, *delimiter);
        if (merit > most) {
            best = *delimiter;
            most = merit;
        }
    }
    return best;
}

/* Tabs that only line the columns up come in uneven numbers, unlike those of a spreadsheet. */
static bool has_padding_tabs(const PopSheet *sheet)
{
    size_t written = 0;
    bool is_uneven = false;
    bool has_gap = false;
    for (size_t i = 0; i < sheet->line_count; i++) {
        const PopTableLine *line = &sheet->lines[i];
        if (!pop_line_has_data(line) || line->is_outside)
            continue;
        is_uneven |= written > 0 && line->written != written;
        written = line->written;
        for (size_t k = 0; k < line->count; k++)
            has_gap |= line->entries[k].text[0] == '\0';
    }
    return is_uneven && has_gap;
}

/* A row whose first cell is a spreadsheet's error must not vanish as a comment. */
static bool starts_comment(const char *text)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A", "#NUM!", "#VALUE!", "#REF!", "#NAME?"};
    for (size_t i = 0; i < POP_COUNT(errors); i++)
        if (strncmp(text, errors[i], strlen(errors[i])) == 0)
            return false;
    size_t hashes = strspn(text, "#");
    if (hashes >= 3 && (text[hashes] == ',' || text[hashes] == ';' || text[hashes] == '\t'))
        return false;
    return strchr("#%!", *text) || strncmp(text, "//", 2) == 0;
}

static void add_line(PopSheet *sheet, const char *start, const char *end, size_t number)
{
    const char *first = start + strspn(start, " \t");
    const char *word = first + (*first == '"');
    if (sheet->line_count == 0 && strncasecmp(word, "sep=", 4) == 0 && word + 4 < end) {
        sheet->delimiter = word[4];
        if ((unsigned char)word[4] >= 0x80)
            pop_read_fail(sheet->reading, pop_sheet_span(sheet, start, end),
                          "save it with commas, semicolons or tabs", "this delimiter is not ASCII");
        return;
    }
    PopTableLine line = {.start = start,
                         .is_comment = starts_comment(first),
                         .is_outside = number < sheet->options->first_line};
    if (!has_content(start, end))
        return;
    double factor = pop_line_factor(sheet->reading->arena, first, end);
    line.is_caption = pop_line_is_caption(first, end);
    if (factor != 0 || line.is_caption)
        sheet->scale = factor;
    if (factor != 0)
        return;
    line.scale = sheet->scale;
    line.start = line.is_comment ? first + strspn(first, "#%!/") : start;
    line.end = end_of_cells(line.start, end);
    if (sheet->line_count == POP_MOST_TABLE_LINES)
        pop_read_fail(sheet->reading, pop_sheet_span(sheet, start, end),
                      "give one row for each step size, and not a whole solution",
                      "the file has more lines than the limit of %d", POP_MOST_TABLE_LINES);
    *POP_APPEND(sheet->reading->arena, sheet->lines, sheet->line_count) = line;
}

void pop_sheet_find_lines(PopSheet *sheet)
{
    PopArena *arena = sheet->reading->arena;
    sheet->plain = pop_plain_text(arena, sheet->source->text, POP_INVISIBLES_VANISH);
    sheet->plain.text = pop_without_matrix_marks(arena, sheet->plain.text);
    size_t last = sheet->options->last_line ? sheet->options->last_line : SIZE_MAX;
    const char *at = sheet->plain.text;
    for (size_t number = 1; *at && number <= last;) {
        const char *end = end_of_line(at);
        add_line(sheet, at, end, number);
        for (end += *end != '\0'; at < end; at++)
            number += *at == '\n';
    }
    if (!sheet->delimiter)
        sheet->delimiter = find_delimiter(sheet);
    for (size_t i = 0; i < sheet->line_count; i++)
        sheet->lines[i] = pop_split_line(arena, sheet->lines[i], sheet->delimiter);
    if (sheet->delimiter == '\t' && has_padding_tabs(sheet)) {
        sheet->delimiter = POP_WIDE_GAP;
        for (size_t i = 0; i < sheet->line_count; i++)
            sheet->lines[i] = pop_split_line(arena, sheet->lines[i], sheet->delimiter);
    }
    sheet->is_loose = sheet->delimiter == ' ' || sheet->delimiter == POP_WIDE_GAP;
}
