/* Comma-separated values. */
#ifndef POP_REPORT_TEXT_CSV_H
#define POP_REPORT_TEXT_CSV_H

#include "claim/evidence.h"

/* One field, quoted as RFC 4180 asks and otherwise unchanged. Adds no separator. */
void pop_csv_add_field(PopText *out, const char *text);

/* The headings, then the rows in round-trip precision. Text that a spreadsheet would run as a
 * formula gets an apostrophe in front. */
void pop_csv_table(PopText *out, const PopTable *table);

#endif
