/* Numbers as text. Results are small structs, so they can be used inside a call to printf. */
#ifndef POP_BASE_NUMBER_H
#define POP_BASE_NUMBER_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    char text[64];
} PopNumberText;

/* The shortest decimal that reads back as the same double; "nan", "inf" or "-inf" otherwise. */
PopNumberText pop_number_text(double value);

/* At most `digits` significant digits, with a bare exponent: 4.37e-28, 1e6. */
PopNumberText pop_number_rounded(double value, int digits);

/* The digits that the error leaves meaningful, then the error: "0.19109189 +- 3e-9".
 * An error below what a double can show is left out. */
PopNumberText pop_number_with_error(double value, double error);

/* The double nearest to `value` cut to `digits` significant decimal digits. */
double pop_round_to_digits(double value, int digits);

/* The shortest decimal of a double, to more digits than the double has. */
long double pop_long_decimal(double value);

/* Rising; none may be NaN. */
void pop_sort_numbers(double *numbers, size_t count);

/* A well-mixed function of its argument, for hashing and for repeatable sampling. */
static inline uint64_t pop_mix(uint64_t bits)
{
    bits = (bits + 0x9e3779b97f4a7c15U) * 0xd6e8feb86659fd93U;
    bits = (bits ^ (bits >> 32U)) * 0xd6e8feb86659fd93U;
    return bits ^ (bits >> 32U);
}

uint64_t pop_mix_text(uint64_t bits, const char *text);

/* A number in (0, 1) that depends on the two arguments alone. */
double pop_scatter(uint64_t stream, uint64_t index);

#endif
