/* Where a formula can have a narrow feature, such as a pulse, and whether a step is short enough
 * to see it.
 *
 * Error control judges a step by the rates at a few points, and a pulse between them leaves no
 * trace. But a formula varies quickly only where the argument of one of its functions does, on that
 * function's own scale: an exponent by several units, a divisor by a large factor. So the arguments
 * are monitored. The innermost are as smooth as the solution, and each that passes makes the next
 * smooth too. */
#ifndef POP_SOLVE_FEATURES_H
#define POP_SOLVE_FEATURES_H

#include "expr/expr.h"

/* Evenly spaced over a step, from its start to its end. */
enum { POP_FEATURE_SAMPLES = 4 };

typedef enum {
    /* The argument of exp, sinh or cosh; of tanh; of erf; of atan or asinh; of sin, cos or tan. */
    POP_GROWTH,
    POP_SIGMOID,
    POP_STEEP_SIGMOID,
    POP_SLOW_SIGMOID,
    POP_PHASE,
    /* The base of a high power. The next argument is its exponent. */
    POP_BASE,
    POP_EXPONENT,
    /* What gives a pole or a corner where it is 0: a divisor, or the argument of a root or a
     * logarithm. */
    POP_DIVISOR,
    /* The gap of a switch that no guard stops at. */
    POP_THRESHOLD
} PopFeatureKind;

typedef struct {
    PopExpr *arguments;
    PopFeatureKind *kinds;
    size_t count;
} PopFeatures;

/* A polynomial of low degree has none. Switches count only in the first `unguarded` roots. */
PopFeatures pop_features_of(PopGraph *graph, const PopExpr *roots, size_t count, size_t unguarded);

/* Of each argument in turn, on every lane: its values over a step, and their errors or NULL. A
 * divisor or a gap that moves by no more than its error is noise. */
typedef struct {
    const double *values[POP_FEATURE_SAMPLES], *errors;
    size_t lanes;
} PopFeatureSamples;

/* The length of a lane's step over the longest that would show this argument's feature, roughly:
 * above 1 the step is too long. */
double pop_feature_stride(const PopFeatures *features, size_t k, const PopFeatureSamples *samples,
                          size_t lane);

/* The largest for any argument and lane, or 0 if all are far below 1. `strides`, if not NULL,
 * receives that of each lane. */
double pop_features_stride(const PopFeatures *features, const PopFeatureSamples *samples,
                           double *strides);

/* By what factor to change the length of a step that had this stride. */
static inline double pop_stride_factor(double stride)
{
    return stride > 4 ? 0.2 : 0.8 / stride;
}

/* Hermite's cubic at the second sample of a step. With its ends swapped and its length negated,
 * at the third. */
static inline double pop_third_of_step(double start, double end, double first_slope,
                                       double last_slope, double length)
{
    return start + (7 * (end - start) + length * (4 * first_slope - 2 * last_slope)) * (1.0 / 27);
}

#endif
