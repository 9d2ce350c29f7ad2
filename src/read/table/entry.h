/* What one cell of a table says: a number in any of its usual spellings, or a heading. */
#ifndef POP_READ_TABLE_ENTRY_H
#define POP_READ_TABLE_ENTRY_H

#include "base/text.h"

typedef enum {
    /* Blank, a dash, or NA. */
    POP_ENTRY_MISSING,
    POP_ENTRY_NUMBER,
    /* NaN, infinity, or the mark of an overflow. */
    POP_ENTRY_UNDEFINED,
    /* It starts as a number, and is none. */
    POP_ENTRY_GARBLED,
    POP_ENTRY_WORDS
} PopEntryKind;

typedef struct {
    PopEntryKind kind;
    /* Without quotes and markup; and its place in the plain text. */
    const char *text, *start, *end;
    /* With either decimal mark; NaN where that makes it no number. */
    double with_point, with_comma;
    /* 2 for 16x16 and for 16^2, whose value is 256; otherwise 0. */
    size_t dimensions;
    bool is_mesh;
    /* A short row is taken to lack this cell, though nothing shows it. */
    bool is_assumed;
} PopEntry;

typedef enum {
    POP_HEADING_UNKNOWN,
    POP_HEADING_STEP,
    POP_HEADING_COUNT,
    /* One of those two. */
    POP_HEADING_RESOLUTION,
    POP_HEADING_ERROR,
    POP_HEADING_VALUE,
    POP_HEADING_ORDER,
    /* "L2 rate" and "error in growth rate": the numbers must tell. */
    POP_HEADING_ERROR_OR_ORDER,
    /* Times, work, row numbers and such. */
    POP_HEADING_OTHER
} PopHeading;

PopEntry pop_table_entry(PopArena *arena, const char *start, const char *end);

/* 02-Jan, Jan-32, 1/2/2024 and such. */
bool pop_entry_is_date(const PopEntry *entry);

/* heading.c */

PopHeading pop_table_heading(const char *text);
bool pop_heading_is_logarithm(const char *text);
bool pop_heading_is_axis(PopHeading heading);

/* Whether two words in a row are likely one heading, as "L2 error" is. */
bool pop_heading_goes_on(const char *word, const char *next);

#endif
