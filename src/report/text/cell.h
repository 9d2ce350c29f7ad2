/* Numbers as a reader sees them, whatever the format. */
#ifndef POP_REPORT_TEXT_CELL_H
#define POP_REPORT_TEXT_CELL_H

#include "base/number.h"
#include "claim/evidence.h"

/* Rounded as its kind of column asks, with a bare exponent: "4.37e-28". Empty for NaN. */
PopNumberText pop_cell_number(PopColumnKind kind, double number);

/* A decimal taken apart for typesetting. */
typedef struct {
    bool negative, infinite;
    /* Without the sign. */
    PopNumberText digits;
    /* The power of ten; 0 where none is written. */
    long exponent;
} PopNumberParts;

PopNumberParts pop_number_parts(PopNumberText number);

#endif
