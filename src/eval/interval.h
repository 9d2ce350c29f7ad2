/* The range of an expression over ranges that may be unbounded, to tell the signs of terms.
 * Ends are not rounded outwards: this guides the choice of a scheme and proves nothing. */
#ifndef POP_EVAL_INTERVAL_H
#define POP_EVAL_INTERVAL_H

#include "expr/expr.h"

typedef struct {
    double low, high;
} PopInterval;

/* Inputs range over `inputs`; the time and the states over [0, inf); a place is anywhere. */
PopInterval pop_interval_of(PopExpr expr, const PopInterval *inputs);

PopInterval pop_interval_hull(PopInterval a, PopInterval b);

#endif
