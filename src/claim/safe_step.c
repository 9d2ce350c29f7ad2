#include "claim/safe_step.h"

#include <math.h>

enum { LONG_RUN = 1000, MOST_HALVINGS = 60, SAFE_HALVINGS = 3, PER_OCTAVE = 8, FINELY = 128 };

/* A step that passes, as do the halvings just above it; or NaN. A run of a few long steps can
 * pass by luck, so the step is short enough for a long run. */
static double first_safe_step(const PopStepSearch *search)
{
    double safe = (double)NAN;
    int passes = 0;
    for (int halving = 1;
         halving <= MOST_HALVINGS && (passes <= SAFE_HALVINGS || safe * LONG_RUN > search->until);
         halving++) {
        PopTruth truth = search->passes(search->context, ldexp(search->unsafe, -halving));
        /* Half of a round witness may be the threshold itself. */
        if (truth == POP_UNSURE && halving > 1)
            return safe;
        passes = truth == POP_YES ? passes + 1 : 0;
        safe = passes > 0 ? ldexp(search->unsafe, -halving) : (double)NAN;
    }
    return safe;
}

/* Up from a safe step to the first that is not. */
static void scan_up(const PopStepSearch *search, double steps_per_octave, double *safe,
                    double *unsafe)
{
    double ratio = exp2(1 / steps_per_octave);
    while (*safe * ratio < *unsafe && search->passes(search->context, *safe * ratio) == POP_YES)
        *safe *= ratio;
    *unsafe = fmin(*safe * ratio, *unsafe);
}

PopInterval pop_find_safe_step(PopStepSearch search)
{
    double lowest = first_safe_step(&search);
    PopInterval edge = {lowest, search.unsafe};
    if (isnan(lowest))
        return edge;
    scan_up(&search, PER_OCTAVE, &edge.low, &edge.high);
    if (search.is_fine && edge.low * LONG_RUN > search.until) {
        edge.low = fmax(lowest, edge.low / 2);
        scan_up(&search, FINELY, &edge.low, &edge.high);
    }
    for (int i = 0; i < search.bisections; i++) {
        double middle = (edge.low + edge.high) / 2;
        *(search.passes(search.context, middle) == POP_YES ? &edge.low : &edge.high) = middle;
    }
    return edge;
}
