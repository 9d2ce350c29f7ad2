#include "base/number.h"

#include <float.h>
#include <math.h>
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

PopNumberText pop_number_text(double value)
{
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

double pop_scatter(uint64_t stream, uint64_t index)
{
    return ldexp((double)(pop_mix(pop_mix(stream) + index) >> 12U) + 0.5, -52);
}
