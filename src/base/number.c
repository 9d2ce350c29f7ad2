#include "base/number.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Below this, whole numbers are written out in full. */
static const double PLAIN_LIMIT = 1e15;

static PopNumberText print_digits(double value, int digits)
{
    PopNumberText number;
    if (isnan(value))
        return (PopNumberText){"nan"};
    (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value == 0 ? 0 : value);
    return number;
}

static PopNumberText with_bare_exponent(PopNumberText number)
{
    char *mark = strchr(number.text, 'e');
    if (mark) {
        long exponent = strtol(mark + 1, NULL, 10);
        (void)snprintf(mark, sizeof number.text - (size_t)(mark - number.text), "e%ld", exponent);
    }
    return number;
}

/* 10^power, which a long double of 64 bits holds exactly up to 10^27. */
static long double power_of_ten(int power)
{
    static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                         1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                         1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                         1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    return powers[power];
}

/* A positive number as whole digits over a power of ten. */
typedef struct {
    uint64_t digits;
    int power;
    /* How far the number is from them, in units of the last digit. */
    double miss;
} Decimal;

/* printf is most of the time of a long sweep. This does its rounding with one product, for the
 * sizes that %g writes without an exponent. False where the product's own error could matter. */
static bool round_quickly(double size, int count, Decimal *decimal)
{
    if (LDBL_MANT_DIG < 64 || !(size > 1.0001e-4 && size < 1e12))
        return false;
    decimal->power = count + 3;
    while (decimal->power > 0 &&
           (long double)size * power_of_ten(decimal->power) >= power_of_ten(count))
        decimal->power--;
    long double scaled = (long double)size * power_of_ten(decimal->power);
    decimal->digits = (uint64_t)llrintl(scaled);
    decimal->miss = fabs((double)(scaled - (long double)decimal->digits));
    return decimal->miss < 0.49 && scaled < power_of_ten(count);
}

static PopNumberText write_decimal(Decimal decimal, bool is_negative)
{
    for (; decimal.power > 0 && decimal.digits % 10 == 0; decimal.power--)
        decimal.digits /= 10;
    char room[32] = {0};
    char *start = room + sizeof room - 1;
    for (int place = 0; decimal.digits > 0 || place <= decimal.power;
         place++, decimal.digits /= 10) {
        if (place == decimal.power && place > 0)
            *--start = '.';
        *--start = (char)('0' + decimal.digits % 10);
    }
    if (is_negative)
        *--start = '-';
    PopNumberText number;
    memcpy(number.text, start, (size_t)(room + sizeof room - start));
    return number;
}

PopNumberText pop_number_text(double value)
{
    int exponent = 0;
    Decimal decimal;
    /* Below a power of 2 the neighbour is nearer than above it. */
    bool is_even = fabs(frexp(value, &exponent)) != 0.5;
    for (int digits = DBL_DIG;
         digits <= DBL_DECIMAL_DIG && round_quickly(fabs(value), digits, &decimal); digits++) {
        double allowed = ldexp((double)power_of_ten(decimal.power), exponent - DBL_MANT_DIG - 1);
        double blur = 2e-19 * (double)decimal.digits;
        if (decimal.miss + blur < (is_even ? allowed : allowed / 2))
            return write_decimal(decimal, value < 0);
        if (decimal.miss - blur <= allowed)
            break;
    }
    /* Subnormal numbers hold fewer digits, so fewer may be enough. */
    for (int digits = isnormal(value) ? DBL_DIG : 1; digits < DBL_DECIMAL_DIG; digits++) {
        PopNumberText number = print_digits(value, digits);
        if (strtod(number.text, NULL) == value)
            return number;
    }
    return print_digits(value, DBL_DECIMAL_DIG);
}

double pop_round_to_digits(double value, int digits)
{
    Decimal decimal;
    /* Both are exact as doubles, so their quotient is rounded once. */
    if (digits <= DBL_DIG && round_quickly(fabs(value), digits, &decimal))
        return copysign((double)decimal.digits / (double)power_of_ten(decimal.power), value);
    return strtod(print_digits(value, digits).text, NULL);
}

PopNumberText pop_number_rounded(double value, int digits)
{
    double rounded = pop_round_to_digits(value, digits);
    if (fabs(rounded) >= 1 && fabs(rounded) < 1e6)
        return print_digits(rounded, digits > DBL_DIG ? digits : DBL_DIG);
    return with_bare_exponent(print_digits(value, digits));
}

PopNumberText pop_number_with_error(double value, double error)
{
    if (!isfinite(value) || error <= fabs(value) / PLAIN_LIMIT)
        return pop_number_rounded(value, DBL_DIG);
    double digits = floor(log10(fabs(value))) - floor(log10(error)) + 1;
    PopNumberText number;
    (void)snprintf(number.text, sizeof number.text, "%.28s +- %.28s",
                   pop_number_rounded(value, (int)fmin(fmax(digits, 2), DBL_DIG)).text,
                   pop_number_rounded(error, 1).text);
    return number;
}

long double pop_long_decimal(double value)
{
    return strtold(pop_number_text(value).text, NULL);
}

static int compare_numbers(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

void pop_sort_numbers(double *numbers, size_t count)
{
    if (count > 0)
        qsort(numbers, count, sizeof(double), compare_numbers);
}

uint64_t pop_mix_text(uint64_t bits, const char *text)
{
    for (; *text; text++)
        bits = pop_mix(bits + (unsigned char)*text);
    return pop_mix(bits);
}

double pop_scatter(uint64_t stream, uint64_t index)
{
    return ldexp((double)(pop_mix(pop_mix(stream) + index) >> 12U) + 0.5, -52);
}
