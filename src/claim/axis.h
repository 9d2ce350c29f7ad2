/* The values that a `for` line ranges over. */
#ifndef POP_CLAIM_AXIS_H
#define POP_CLAIM_AXIS_H

#include "eval/interval.h"
#include "study/study.h"

/* Of more axes, the text of a case leaves out those that have the model's own values. */
enum { POP_MOST_SHOWN_AXES = 8 };

/* The part of an interval that a sample is drawn from: all of it, what is left without the extremes
 * near 0 and infinity, or the neighbourhood of the model's own value. */
typedef enum { POP_ALL_SIZES, POP_ORDINARY_SIZES, POP_USUAL_SIZES } PopSizes;

/* A case's place on one axis. */
typedef struct {
    /* With `is_value`, `value` is asked for; otherwise `unit`, from 0 to 1, says how far along the
     * part that `sizes` names. Once the case is bound both are set, and the unit is of the whole.
     */
    bool is_value;
    PopSizes sizes;
    double unit;
    /* The value is `exact` if that is set, and otherwise the shortest decimal of this double; or,
     * with a denominator above 0, that of the numerator over it. */
    double value;
    double numerator, denominator;
    PopExpr exact;
    /* The values that the axis is sampled over, and the units between which they are ordinary. */
    PopInterval span, ordinary;
} PopCoordinate;

/* Fills in a coordinate. `values` are the axis's own, and `usual` is what its name has elsewhere.
 * False if the coordinate is not on the axis. */
bool pop_axis_resolve(const PopAxis *axis, const double *values, double usual,
                      PopCoordinate *coordinate);

/* For a bound coordinate on an interval: by how many units it lies above the ordinary sizes, or
 * below them if negative. A closed end is never extreme. */
double pop_coordinate_extremity(const PopCoordinate *coordinate);

#endif
