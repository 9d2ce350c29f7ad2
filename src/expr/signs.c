#include "expr/signs.h"

unsigned pop_signs_of_sum(unsigned a, unsigned b)
{
    if (a == 0 || b == 0)
        return 0;
    return pop_signs_are_mixed(a | b) && a != POP_ZERO && b != POP_ZERO
               ? POP_ANY_SIGN
               : ((a | b) & POP_NOT_ZERO) | (a & b & POP_ZERO);
}

unsigned pop_signs_of_product(unsigned a, unsigned b)
{
    if (a == 0 || b == 0)
        return 0;
    return ((a | b) & POP_ZERO) | (a & POP_POSITIVE ? b & POP_NOT_ZERO : 0) |
           (a & POP_NEGATIVE ? pop_signs_negated(b) & POP_NOT_ZERO : 0);
}

unsigned pop_signs_of_power(unsigned a, size_t power)
{
    if (a == 0 || power % 2 == 1)
        return a;
    return power == 0 ? POP_POSITIVE : (a & POP_ZERO) | (a & POP_NOT_ZERO ? POP_POSITIVE : 0);
}

unsigned pop_signs_where(PopOp comparison)
{
    unsigned signs = 0;
    for (unsigned bit = 0; bit < 3; bit++)
        signs |= pop_op_apply(comparison, bit, 1, 0) == 1 ? 1U << bit : 0;
    return signs;
}

PopOp pop_comparison_for(unsigned signs)
{
    PopOp op = POP_LESS;
    while (op < POP_NOT_EQUAL && pop_signs_where(op) != signs)
        op++;
    return op;
}
