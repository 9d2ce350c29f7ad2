/* Finds where a pair of roots crosses the imaginary axis as one input moves. */
#ifndef POP_HARNESS_BIFURCATION_HOPF_SEARCH_H
#define POP_HARNESS_BIFURCATION_HOPF_SEARCH_H

#include "harness/eigenvalue/stability_delay.h"

typedef struct {
    double value, error, frequency, frequency_error;
    /* The growing roots just below this value and just above it. */
    size_t below, above;
} PopHopfPoint;

typedef struct {
    /* In the order of the search. */
    PopHopfPoint *items;
    size_t count;
    /* They come from the crossing frequencies of one delay, and not from a scan. */
    bool is_exact;
    /* It ended at its budget of work, so more effort would not help. */
    bool is_spent;
    /* A clause that says why the search ended early, or NULL. */
    const char *trouble;
} PopHopfPoints;

/* Of a call's point and parameter, from ends[0] to ends[1]. It stops once `most` are found. */
PopHopfPoints pop_find_hopf_points(const PopDelayPlan *plan, const PopCall *call,
                                   const PopCase *one, const double ends[2], size_t most);

#endif
