/* The stages of reading a table: text to lines of cells, to a grid, to columns of numbers. */
#ifndef POP_READ_TABLE_SHEET_H
#define POP_READ_TABLE_SHEET_H

#include "read/table/entry.h"
#include "read/table/table.h"
#include "read/text/plain.h"
#include "read/text/source.h"

/* As a delimiter: a tab, or two spaces or more. */
enum { POP_WIDE_GAP = 1 };

typedef struct {
    const char *start, *end;
    bool is_comment;
    /* It is not among the lines that were asked for, so it can only be a header. */
    bool is_outside;
    /* It is MATLAB's "ans =", which heads no column. */
    bool is_caption;
    /* The factor that stands above its matrix, or 0. */
    double scale;
    /* Without blank cells at the end; `written` counts those too. */
    PopEntry *entries;
    size_t count, written;
    size_t kinds[POP_ENTRY_WORDS + 1];
} PopTableLine;

typedef struct {
    PopReading *reading;
    const PopTableOptions *options;
    const PopSource *source;
    PopPlainText plain;
    /* Those that hold a letter or a digit. */
    PopTableLine *lines;
    size_t line_count;
    /* The factor for the lines to come, or 0. */
    double scale;
    char delimiter;
    /* White space parts the cells, so an empty one leaves no trace. */
    bool is_loose;

    const char *title;
    /* Blank without a header. */
    PopEntry *headings;
    PopEntry **rows;
    size_t width, row_count;
    bool has_header;
    /* pandas' header of column numbers, which name nothing; or NULL. */
    const PopTableLine *numbering;
} PopSheet;

/* lines.c */

void pop_sheet_find_lines(PopSheet *sheet);
PopTableLine pop_split_line(PopArena *arena, PopTableLine line, char delimiter);
bool pop_line_has_data(const PopTableLine *line);
PopSpan pop_sheet_span(const PopSheet *sheet, const char *start, const char *end);

/* printed.c */

/* A copy with spaces for the brackets and the labels that R and NumPy print around a matrix. */
const char *pop_without_matrix_marks(PopArena *arena, const char *text);
/* The factor of a line such as MATLAB's "1.0e-03 *"; otherwise 0. */
double pop_line_factor(PopArena *arena, const char *start, const char *end);
bool pop_line_is_caption(const char *start, const char *end);
void pop_scale_entry(PopEntry *entry, double factor);
/* Sets `numbering`, and keeps that line out of the rows. */
void pop_sheet_find_numbering(PopSheet *sheet);

/* labelled.c */

/* Makes the grid if the rows are like "h = 0.1  error = 0.03", and returns whether they are. */
bool pop_sheet_take_labelled(PopSheet *sheet);

/* grid.c */

void pop_sheet_find_grid(PopSheet *sheet);

/* The width if there is none. A heading goes before a number, and the same case before another. */
size_t pop_sheet_column(const PopSheet *sheet, const char *name);

/* numbers.c */

/* Whether each number is the one before plus `difference`. */
bool pop_sheet_advances_by(const PopSheet *sheet, size_t column, double difference);

/* Of one column, in the order of the file; NaN for what is missing or undefined. Fails on a cell
 * that is no number, or could be either of two. */
double *pop_sheet_numbers(const PopSheet *sheet, size_t column);
void pop_sheet_reject_date(const PopSheet *sheet, const PopEntry *entry);
size_t pop_sheet_count(const PopSheet *sheet, size_t column, PopEntryKind kind);

/* The tests below take the rows in one order, with `sizes` rising or falling. */

bool pop_numbers_are_whole(const double *numbers, size_t count);
/* a is proportional to b to the given power, as far as printed digits allow. */
bool pop_numbers_follow(const double *a, const double *b, double power, size_t count);
/* They change less and less, from the first row to the last. */
bool pop_numbers_settle(const double *sizes, const double *numbers, size_t count);
bool pop_numbers_vanish(const double *steps, const double *numbers, size_t count);
bool pop_numbers_stay_close(const double *numbers, size_t count);
/* `printed` are the orders, or the ratios, of `errors`. Unless a heading says so too, the row that
 * has no neighbour to compare with must be blank or 0. */
bool pop_numbers_are_orders(const double *steps, const double *printed, const double *errors,
                            size_t count, bool is_headed);

#endif
