/* The values that a `for` line ranges over. */
#ifndef POP_HARNESS_AXIS_H
#define POP_HARNESS_AXIS_H

#include "eval/interval.h"
#include "study/study.h"

/* A case's place on one axis. */
typedef struct {
    /* With `is_value`, `value` is asked for; otherwise `unit`, from 0 to 1, says how far along. */
    bool is_value;
    double unit;
    /* Once the case is bound: its value, which is `exact` if that is set and otherwise the shortest
     * decimal of this double; and the span that the axis is sampled over. */
    double value;
    PopExpr exact;
    PopInterval span;
} PopCoordinate;

/* Fills in a coordinate. `values` are the axis's own, and `usual` is what its name has elsewhere.
 * False if the coordinate is not on the axis. */
bool pop_axis_resolve(const PopAxis *axis, const double *values, double usual,
                      PopCoordinate *coordinate);

#endif
