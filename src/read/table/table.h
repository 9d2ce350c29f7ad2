/* Reads a table of step sizes or cell counts, with errors or values: see docs/error-tables.md. */
#ifndef POP_READ_TABLE_TABLE_H
#define POP_READ_TABLE_TABLE_H

#include "base/text.h"

enum {
    POP_LARGEST_TABLE = 1 << 20,
    POP_MOST_TABLE_LINES = 5000,
    POP_MOST_TABLE_ROWS = 500,
    POP_MOST_TABLE_COLUMNS = 64
};

/* What settles a file that is ambiguous. Zeros leave all to the file. */
typedef struct {
    /* Columns, by heading or by number from 1. The last two are lists with commas. */
    const char *steps, *cells, *errors, *values;
    /* '.' or ',' */
    char decimal_mark;
    /* In which the cells are counted. */
    size_t dimensions;
    size_t first_line, last_line;
    /* A verdict hangs on it, so a column that may hold errors is never taken for anything else. */
    bool is_strict;
} PopTableOptions;

typedef struct {
    const char *name;
    bool holds_values;
    /* For each row. Errors are absolute values. */
    double *numbers;
    bool *is_missing;
} PopTableSeries;

typedef struct {
    /* NULL if there is none. */
    const char *title;
    /* The heading of the steps or counts. */
    const char *variable;
    /* 0 for step sizes. */
    size_t dimensions;
    /* From coarse to fine: as written, and as step sizes, which are positive and distinct. */
    double *sizes, *steps;
    size_t row_count;
    PopTableSeries *series;
    size_t series_count;
    /* Sentences on what was inferred or left out. */
    const char **notes;
    size_t note_count;
    /* Each starts with its place. */
    const char **warnings;
    size_t warning_count;
} PopErrorTable;

/* Takes any bytes, and opens no file: `path` is for messages. A table that is read has at least two
 * rows and one series. */
POP_NODISCARD PopStatus pop_read_table(PopArena *arena, const char *path, const PopText *bytes,
                                       const PopTableOptions *options, PopErrorTable *table,
                                       PopError *error);

#endif
