/* The derivative of a function that is known only by its values, each with an error. */
#ifndef POP_ANALYSIS_SENSITIVITY_DIFFERENCES_H
#define POP_ANALYSIS_SENSITIVITY_DIFFERENCES_H

#include "eval/ball.h"

typedef struct {
    /* The value at `count` times 2^`exponent` from the centre. False if there is none. */
    bool (*value_at)(void *context, slong count, slong exponent, arb_t value);
    void *context;
    arb_srcptr centre;
    /* The size of a step over which the function may change by as much as its own size. */
    double scale;
    slong precision;
    /* 1 or -1 to look on that side alone, and 0 for both. */
    slong side;
    /* Whether the values are good to the full precision, and as much is wanted of the slope. */
    bool wants_all_digits;
} PopSampledFunction;

typedef enum {
    POP_SLOPE_FOUND,
    /* The slopes on the two sides differ. */
    POP_SLOPE_KINKED,
    /* The differences do not converge, as at a jump or a vertical tangent. */
    POP_SLOPE_UNSETTLED,
    /* There is no value on some side, however near. */
    POP_SLOPE_CUT_OFF
} PopSlopeOutcome;

/* The radius of the slope is an estimate of its error. */
PopSlopeOutcome pop_numerical_slope(const PopSampledFunction *function, arb_t slope);

#endif
