#include "report/text/cell.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VALUE_DIGITS = 10 };

/* From here on, fixed notation would print digits that a double does not hold. */
static const double LARGEST_FIXED = 1e12;

PopNumberText pop_cell_number(PopColumnKind kind, double number)
{
    PopNumberText cell = {""};
    if (isnan(number))
        return cell;
    bool fits_fixed = fabs(number) < LARGEST_FIXED;
    if (kind == POP_COLUMN_ERROR && isfinite(number) && number != 0) {
        (void)snprintf(cell.text, sizeof cell.text, "%.2e", number);
        char *mark = strchr(cell.text, 'e');
        long exponent = strtol(mark + 1, NULL, 10);
        (void)snprintf(mark, sizeof cell.text - (size_t)(mark - cell.text), "e%ld", exponent);
    } else if (kind == POP_COLUMN_ORDER && fits_fixed) {
        /* Adding zero turns -0 into 0. */
        (void)snprintf(cell.text, sizeof cell.text, "%.3f", round(1000 * number) / 1000 + 0.0);
    } else if (kind == POP_COLUMN_COUNT && fits_fixed) {
        (void)snprintf(cell.text, sizeof cell.text, "%lld", llround(number));
    } else {
        cell = pop_number_rounded(number, VALUE_DIGITS);
    }
    return cell;
}

PopNumberParts pop_number_parts(PopNumberText number)
{
    PopNumberParts parts = {.negative = number.text[0] == '-'};
    const char *digits = number.text + parts.negative;
    size_t length = strcspn(digits, "e");
    memcpy(parts.digits.text, digits, length);
    parts.infinite = pop_same(digits, "inf");
    parts.exponent = digits[length] ? strtol(digits + length + 1, NULL, 10) : 0;
    return parts;
}
