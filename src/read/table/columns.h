/* The last stage of reading a table: what each column of the grid holds. */
#ifndef POP_READ_TABLE_COLUMNS_H
#define POP_READ_TABLE_COLUMNS_H

#include "read/table/sheet.h"

typedef struct {
    PopSheet sheet;
    PopErrorTable *table;
    PopHeading roles[POP_MOST_TABLE_COLUMNS];
    /* An option names the column. */
    bool is_named[POP_MOST_TABLE_COLUMNS];
    size_t axis;
    /* The rows of the file that have a step, from coarse to fine. */
    size_t *order;
} PopColumns;

/* table.c */

PopSpan pop_columns_cell_span(const PopColumns *columns, size_t row, size_t column);
PopSpan pop_columns_span(const PopColumns *columns, size_t column);
const char *pop_columns_name(const PopColumns *columns, size_t column);
void pop_columns_note(const PopColumns *columns, const char *sentence);
bool pop_columns_has_numbers(const PopColumns *columns, size_t column);
/* In the order of `order`. */
double *pop_columns_sorted(const PopColumns *columns, size_t column);

/* series.c */

bool pop_columns_may_be_series(const PopColumns *columns, size_t column);
void pop_columns_take_series(PopColumns *columns);

#endif
