/* Looks along one input for the values at which something changes. */
#ifndef POP_HARNESS_BIFURCATION_PARAMETER_SCAN_H
#define POP_HARNESS_BIFURCATION_PARAMETER_SCAN_H

#include <stddef.h>

/* Value number `index` of a scan from one end to the other in `count` steps. */
double pop_scanned_value(const double ends[2], size_t index, size_t count);

/* How far a value lies from a change: negative beyond it, and NaN if that cannot be told. */
typedef double PopDepth(void *context, double value);

/* A depth that turns back short of 0 at `middle` may have crossed and returned between the ends.
 * Golden section looks for a value beyond the change, and gives NaN if it finds none. */
double pop_find_dip(PopDepth *depth_at, void *context, const double ends[2], double middle,
                    double depth);

#endif
