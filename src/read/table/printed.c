/* What MATLAB, R, NumPy and pandas print around the numbers of a matrix. */
#include "base/number.h"
#include "read/table/sheet.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

/* The length of R's [1,] or [,1], if that starts here. */
static size_t label_length(const char *at)
{
    if (*at != '[')
        return 0;
    bool is_column = at[1] == ',';
    size_t digits = strspn(at + 1 + is_column, DIGITS);
    const char *close = is_column ? "]" : ",]";
    return digits > 0 && strncmp(at + 1 + is_column + digits, close, strlen(close)) == 0
               ? digits + 3
               : 0;
}

/* [[0.1 0.03] or array([[0.1, 0.03], */
static void blank_brackets(char *line, char *end)
{
    char *open = line + (strncmp(line, "array(", strlen("array(")) == 0 ? strlen("array(") : 0);
    if (*open != '[')
        return;
    char *cells = open + strspn(open, "[ ");
    char *close = cells + strcspn(cells, "[]\n");
    const char *rest = close + strspn(close, "]), \t");
    if (*close != ']' || (rest != end && strncmp(rest, "dtype=", strlen("dtype=")) != 0))
        return;
    memset(line, ' ', (size_t)(cells - line));
    memset(close, ' ', (size_t)(end - close));
}

const char *pop_without_matrix_marks(PopArena *arena, const char *text)
{
    char *copy = POP_COPY(arena, char, text, strlen(text) + 1);
    for (char *line = copy; *line;) {
        char *end = line + strcspn(line, "\n");
        line += strspn(line, " \t");
        for (size_t length = 0; (length = label_length(line)) > 0; line += strspn(line, " \t"))
            memset(line, ' ', length);
        blank_brackets(line, end);
        line = end + (*end != '\0');
    }
    return copy;
}

/* Where the text before a closing mark ends; NULL if the line does not end in that mark. */
static const char *before_mark(const char *start, const char *end, char mark)
{
    while (end > start && isblank((unsigned char)end[-1]))
        end--;
    if (end == start || *--end != mark)
        return NULL;
    while (end > start && isblank((unsigned char)end[-1]))
        end--;
    return end;
}

double pop_line_factor(PopArena *arena, const char *start, const char *end)
{
    end = before_mark(start, end, '*');
    /* A row whose last cell is a star has no power of ten alone before it. */
    if (!end || strncmp(start, "1.0", 3) != 0 || tolower(start[2 + strspn(start + 2, "0")]) != 'e')
        return 0;
    double factor = pop_table_entry(arena, start, end).with_point;
    return isfinite(factor) ? factor : 0;
}

bool pop_line_is_caption(const char *start, const char *end)
{
    end = before_mark(start, end, '=');
    const char *at = start;
    while (isalnum((unsigned char)*at) || *at == '_' || *at == '.')
        at++;
    return at == end && isalpha((unsigned char)*start);
}

/* Rounded, so that 0.07 times 100 is a whole number. */
static double scaled(double number, double factor)
{
    return pop_round_to_digits(number * factor, 15);
}

void pop_scale_entry(PopEntry *entry, double factor)
{
    entry->with_point = scaled(entry->with_point, factor);
    entry->with_comma = scaled(entry->with_comma, factor);
}

static bool is_written_as(const PopEntry *entry, size_t number)
{
    return !entry->text[strspn(entry->text, DIGITS)] && entry->with_point == (double)number;
}

void pop_sheet_find_numbering(PopSheet *sheet)
{
    PopTableLine *line = sheet->lines;
    if (sheet->line_count < 3 || !pop_line_has_data(line))
        return;
    size_t first = line->entries[0].text[0] == '\0';
    for (size_t k = first; k < line->count; k++)
        if (!is_written_as(&line->entries[k], k - first))
            return;
    /* A first column that goes on 1, 2 makes this the row of level 0. */
    if (first == 0 && line[1].count > 0 && line[2].count > 0 && is_written_as(line[1].entries, 1) &&
        is_written_as(line[2].entries, 2))
        return;
    line->is_outside = true;
    sheet->numbering = line;
}
