/* The numbers of a column, and what their course says of a column without a telling heading. */
#include "read/table/sheet.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

size_t pop_sheet_count(const PopSheet *sheet, size_t column, PopEntryKind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < sheet->row_count; i++)
        count += sheet->rows[i][column].kind == kind;
    return count;
}

bool pop_sheet_advances_by(const PopSheet *sheet, size_t column, double difference)
{
    PopEntry *const *rows = sheet->rows;
    for (size_t i = 1; i < sheet->row_count; i++)
        if (rows[i][column].with_point - rows[i - 1][column].with_point != difference &&
            rows[i][column].with_comma - rows[i - 1][column].with_comma != difference)
            return false;
    return true;
}

/* From the cells that can be read in one way only; 0 if they are none, or disagree. */
static char decimal_mark(const PopSheet *sheet)
{
    if (sheet->options->decimal_mark)
        return sheet->options->decimal_mark;
    bool shows_point = false;
    bool shows_comma = false;
    bool has_comma = sheet->delimiter == ';';
    for (size_t i = 0; i < sheet->row_count; i++) {
        for (size_t k = 0; k < sheet->width; k++) {
            const PopEntry *entry = &sheet->rows[i][k];
            if (entry->kind != POP_ENTRY_NUMBER)
                continue;
            shows_point |= isnan(entry->with_comma) != 0;
            shows_comma |= isnan(entry->with_point) != 0;
            has_comma |= strchr(entry->text, ',') != NULL;
        }
    }
    if (shows_point != shows_comma)
        return shows_point ? '.' : ',';
    return has_comma ? '\0' : '.';
}

void pop_sheet_reject_date(const PopSheet *sheet, const PopEntry *entry)
{
    if (pop_entry_is_date(entry))
        pop_read_fail(sheet->reading, pop_sheet_span(sheet, entry->start, entry->end),
                      "a spreadsheet turns 1/2 into a date; type it there as =1/2 or 0.5",
                      "'%.100s' is a date, and not a number", entry->text);
}

static double number_of(const PopSheet *sheet, const PopEntry *entry, char mark)
{
    PopArena *arena = sheet->reading->arena;
    double point = entry->with_point;
    double comma = entry->with_comma;
    if (entry->kind == POP_ENTRY_MISSING || entry->kind == POP_ENTRY_UNDEFINED)
        return (double)NAN;
    pop_sheet_reject_date(sheet, entry);
    double chosen = mark == ',' ? comma : point;
    if (entry->kind != POP_ENTRY_NUMBER || (sheet->options->decimal_mark && isnan(chosen)))
        pop_read_fail(sheet->reading, pop_sheet_span(sheet, entry->start, entry->end),
                      entry->kind == POP_ENTRY_NUMBER
                          ? "it has the other decimal mark than --decimal says"
                          : "mend it, write - if it is missing, or pick others with --lines, "
                            "--errors or --values",
                      "'%.100s' is not a number", entry->text);
    if (isnan(point) || isnan(comma))
        return isnan(point) ? comma : point;
    if (!mark && point != comma)
        pop_read_fail(sheet->reading, pop_sheet_span(sheet, entry->start, entry->end),
                      pop_format(arena, "give --decimal point for %s, or --decimal comma for %s",
                                 pop_number_text(point).text, pop_number_text(comma).text),
                      "the mark in '%s' may part decimals or thousands, and no other cell tells",
                      entry->text);
    return chosen;
}

double *pop_sheet_numbers(const PopSheet *sheet, size_t column)
{
    char mark = decimal_mark(sheet);
    double *numbers = POP_NEW(sheet->reading->arena, double, sheet->row_count);
    for (size_t i = 0; i < sheet->row_count; i++)
        numbers[i] = number_of(sheet, &sheet->rows[i][column], mark);
    return numbers;
}

bool pop_numbers_are_whole(const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isnan(numbers[i]) && numbers[i] != floor(numbers[i]))
            return false;
    return true;
}

bool pop_numbers_follow(const double *a, const double *b, double power, size_t count)
{
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, log(a[i]) - power * log(b[i]));
        most = fmax(most, log(a[i]) - power * log(b[i]));
    }
    return most - least < 0.02;
}

/* Lists the rows whose numbers are finite, and returns how many they are. */
static size_t finite_rows(const double *numbers, size_t count, size_t *rows)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(numbers[i]))
            rows[found++] = i;
    return found;
}

static double slope(const double *sizes, const double *numbers, size_t from, size_t to)
{
    return fabs((numbers[to] - numbers[from]) / log(sizes[to] / sizes[from]));
}

static double order_between(const double *steps, const double *errors, size_t from, size_t to)
{
    return log(fabs(errors[from] / errors[to])) / log(steps[from] / steps[to]);
}

bool pop_numbers_settle(const double *sizes, const double *numbers, size_t count)
{
    size_t rows[POP_MOST_TABLE_ROWS];
    size_t found = finite_rows(numbers, count, rows);
    if (found < 3)
        return found == 2 && fabs(numbers[rows[0]]) > 1.5 * fabs(numbers[rows[1]]);
    return slope(sizes, numbers, rows[found - 2], rows[found - 1]) <
           0.9 * slope(sizes, numbers, rows[0], rows[1]);
}

bool pop_numbers_vanish(const double *steps, const double *numbers, size_t count)
{
    size_t rows[POP_MOST_TABLE_ROWS];
    size_t found = finite_rows(numbers, count, rows);
    if (found < 2)
        return false;
    double fall = fabs(numbers[rows[0]] / numbers[rows[found - 1]]);
    /* Values that near a limit may fall at first, but not to the end. */
    return fall > 100 ||
           (fall > 1.5 && order_between(steps, numbers, rows[found - 2], rows[found - 1]) > 0.4);
}

bool pop_numbers_stay_close(const double *numbers, size_t count)
{
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, numbers[i]);
        most = fmax(most, numbers[i]);
    }
    return most > least && most - least < 0.3 * fmax(fabs(least), fabs(most));
}

/* The order of two rows stands in the finer, or with a shift of 1 in the coarser. A scale of 0
 * stands for the ratio of the errors. */
static bool prints_orders(const double *steps, const double *printed, const double *errors,
                          size_t count, size_t shift, double scale, bool is_headed)
{
    double spare = printed[shift ? count - 1 : 0];
    bool is_shown = false;
    for (size_t i = 1; i < count && (is_headed || isnan(spare) || spare == 0); i++) {
        double expected = scale == 0 ? fabs(errors[i - 1] / errors[i])
                                     : scale * order_between(steps, errors, i - 1, i);
        if (!isfinite(expected) || isnan(printed[i - shift]))
            continue;
        if (fabs(printed[i - shift] - expected) > 0.06 + 0.02 * fabs(expected))
            return false;
        is_shown |= fabs(expected) > 0.25;
    }
    return is_shown;
}

bool pop_numbers_are_orders(const double *steps, const double *printed, const double *errors,
                            size_t count, bool is_headed)
{
    /* They may be in terms of a side, where the table counts all the cells. */
    for (int scale = 0; scale <= 3; scale++)
        for (size_t shift = 0; shift < 2; shift++)
            if (prints_orders(steps, printed, errors, count, shift, scale, is_headed))
                return true;
    return false;
}
