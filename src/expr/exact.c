#include "expr/exact.h"

#include <ctype.h>
#include <float.h>
#include <stdlib.h>

enum { MOST_BITS = 40000 };

static bool take_power(fmpq_t result, const fmpq_t base, const fmpq_t exponent)
{
    if (!fmpz_is_one(fmpq_denref(exponent)) || fmpz_bits(fmpq_numref(exponent)) > 20)
        return false;
    slong power = fmpz_get_si(fmpq_numref(exponent));
    if ((power < 0 && fmpq_is_zero(base)) ||
        (slong)fmpq_height_bits(base) * labs(power) > MOST_BITS)
        return false;
    fmpq_pow_si(result, base, power);
    return true;
}

static bool take_root(fmpq_t result, const fmpq_t square)
{
    if (!fmpz_is_square(fmpq_numref(square)) || !fmpz_is_square(fmpq_denref(square)))
        return false;
    fmpz_sqrt(fmpq_numref(result), fmpq_numref(square));
    fmpz_sqrt(fmpq_denref(result), fmpq_denref(square));
    return true;
}

static bool apply_unary(fmpq_t result, PopOp op, const fmpq_t a)
{
    switch (op) {
    case POP_NEG: fmpq_neg(result, a); return true;
    case POP_ABS: fmpq_abs(result, a); return true;
    case POP_NOT: fmpq_set_si(result, fmpq_is_zero(a), 1); return true;
    case POP_SQRT: return take_root(result, a);
    case POP_FLOOR:
        fmpz_fdiv_q(fmpq_numref(result), fmpq_numref(a), fmpq_denref(a));
        fmpz_one(fmpq_denref(result));
        return true;
    default: break;
    }
    /* At 0 and 1, C gives the elementary functions' values of 0 and 1 exactly, and no others. */
    if (!fmpq_is_zero(a) && !fmpq_is_one(a))
        return false;
    double value = pop_op_apply(op, fmpq_is_one(a), 0, 0);
    fmpq_set_si(result, value == 1, 1);
    return value == 0 || value == 1;
}

bool pop_exact_apply(fmpq_t result, PopOp op, const fmpq_t a, const fmpq_t b)
{
    if (!b)
        return apply_unary(result, op, a);
    if (fmpq_height_bits(a) + fmpq_height_bits(b) > MOST_BITS)
        return false;
    switch (op) {
    case POP_ADD: fmpq_add(result, a, b); return true;
    case POP_SUB: fmpq_sub(result, a, b); return true;
    case POP_MUL: fmpq_mul(result, a, b); return true;
    case POP_POW: return take_power(result, a, b);
    case POP_MIN: fmpq_set(result, fmpq_cmp(a, b) < 0 ? a : b); return true;
    case POP_MAX: fmpq_set(result, fmpq_cmp(a, b) > 0 ? a : b); return true;
    case POP_AND: fmpq_set(result, fmpq_is_zero(a) ? a : b); return true;
    case POP_OR: fmpq_set(result, fmpq_is_zero(a) ? b : a); return true;
    case POP_DIV:
    case POP_RATIO:
        if (!fmpq_is_zero(b))
            fmpq_div(result, a, b);
        return !fmpq_is_zero(b);
    default: break;
    }
    fmpq_set_si(result, pop_op_apply(op, fmpq_cmp(a, b), 0, 0) == 1, 1);
    return pop_op_compares(op);
}

bool pop_exact_from_decimal(fmpq_t value, fmpq *unit, const char *text)
{
    bool negative = *text == '-';
    bool past_point = false;
    slong decimals = 0;
    fmpq_zero(value);
    for (text += negative; isdigit((unsigned char)*text) || *text == '.'; text++) {
        if (*text == '.') {
            past_point = true;
            continue;
        }
        fmpz_mul_ui(fmpq_numref(value), fmpq_numref(value), 10);
        fmpz_add_ui(fmpq_numref(value), fmpq_numref(value), (ulong)(*text - '0'));
        decimals += past_point;
    }
    long exponent = *text != '\0' ? strtol(text + 1, NULL, 10) : 0;
    if (exponent > POP_LARGEST_EXPONENT || exponent < -POP_LARGEST_EXPONENT)
        return false;
    fmpq_t scale;
    fmpq_init(scale);
    fmpq_set_si(scale, 10, 1);
    fmpq_pow_si(scale, scale, exponent - decimals);
    fmpq_mul(value, value, scale);
    if (negative)
        fmpq_neg(value, value);
    if (unit)
        fmpq_set(unit, scale);
    fmpq_clear(scale);
    return true;
}

double pop_exact_to_double(const fmpq_t value)
{
    /* fmpq_get_d truncates, and 0.1 must become the double that C reads for 0.1. */
    mpfr_t nearest;
    mpfr_init2(nearest, DBL_MANT_DIG);
    fmpq_get_mpfr(nearest, value, MPFR_RNDN);
    double result = mpfr_get_d(nearest, MPFR_RNDN);
    mpfr_clear(nearest);
    return result;
}
