#include "harness/bifurcation/parameter_scan.h"

#include <math.h>
#include <stdbool.h>

enum { SECTIONS = 24 };

static const double GOLDEN = 0.381966;

double pop_scanned_value(const double ends[2], size_t index, size_t count)
{
    double share = (double)index / (double)count;
    if (ends[0] * ends[1] > 0 && fabs(log(ends[1] / ends[0])) > 3)
        return ends[0] * pow(ends[1] / ends[0], share);
    /* From 0, the first steps are the shortest, since a threshold may lie decades below the end. */
    share = ends[0] == 0 ? pow(share, 3) : ends[1] == 0 ? 1 - pow(1 - share, 3) : share;
    return ends[0] + share * (ends[1] - ends[0]);
}

double pop_find_dip(PopDepth *depth_at, void *context, const double ends[2], double middle,
                    double depth)
{
    double bracket[] = {ends[0], ends[1]};
    for (int i = 0; i < SECTIONS; i++) {
        bool goes_on = fabs(bracket[1] - middle) > fabs(middle - bracket[0]);
        double trial = middle + GOLDEN * (bracket[goes_on] - middle);
        double trial_depth = depth_at(context, trial);
        if (trial_depth < 0)
            return trial;
        if (trial_depth < depth) {
            bracket[!goes_on] = middle;
            middle = trial;
            depth = trial_depth;
        } else {
            bracket[goes_on] = trial;
        }
    }
    return (double)NAN;
}
