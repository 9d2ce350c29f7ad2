/* The signs that a value may have, as a set. The empty set is that of an undefined value. */
#ifndef POP_EXPR_SIGNS_H
#define POP_EXPR_SIGNS_H

#include "expr/op.h"

enum {
    POP_NEGATIVE = 1,
    POP_ZERO = 2,
    POP_POSITIVE = 4,
    POP_NOT_POSITIVE = POP_NEGATIVE | POP_ZERO,
    POP_NOT_ZERO = POP_NEGATIVE | POP_POSITIVE,
    POP_NOT_NEGATIVE = POP_ZERO | POP_POSITIVE,
    POP_ANY_SIGN = 7
};

static inline unsigned pop_signs_of_number(double value)
{
    return value < 0 ? POP_NEGATIVE : value > 0 ? POP_POSITIVE : POP_ZERO;
}

/* Whether the value is defined, and has one of the allowed signs. */
static inline bool pop_signs_within(unsigned signs, unsigned allowed)
{
    return signs != 0 && (signs & ~allowed) == 0;
}

static inline bool pop_signs_are_mixed(unsigned signs)
{
    return (signs & POP_NOT_ZERO) == POP_NOT_ZERO;
}

static inline unsigned pop_signs_negated(unsigned signs)
{
    return (signs & POP_ZERO) | (signs & POP_NEGATIVE) << 2U | (signs & POP_POSITIVE) >> 2U;
}

unsigned pop_signs_of_sum(unsigned a, unsigned b);
unsigned pop_signs_of_product(unsigned a, unsigned b);
unsigned pop_signs_of_power(unsigned a, size_t power);

/* Those of left - right for which a comparison is true; and the comparison with 0 for a set. */
unsigned pop_signs_where(PopOp comparison);
PopOp pop_comparison_for(unsigned signs);

#endif
