/* Arithmetic on exact constants. */
#ifndef POP_EXPR_EXACT_H
#define POP_EXPR_EXACT_H

#include "expr/op.h"

/* FLINT 3 declares its MPFR conversions only if MPFR comes first. */
#include <mpfr.h>

#include <flint/fmpq.h>

/* The largest power of ten that a literal may carry. */
enum { POP_LARGEST_EXPONENT = 5000 };

/* False if the result is undefined, not known to be rational, or too long to be worth keeping.
 * `b` is NULL for an operation on one operand. */
bool pop_exact_apply(fmpq_t result, PopOp op, const fmpq_t a, const fmpq_t b);

/* Reads "-12.5e-3". `unit`, if given, receives the worth of the last digit written.
 * False if the exponent is past the limit. */
bool pop_exact_from_decimal(fmpq_t value, fmpq *unit, const char *text);

double pop_exact_to_double(const fmpq_t value);

#endif
