/* The rightmost characteristic roots of a linear delay system.
 *
 * Collocation at Chebyshev points gives guesses, and Newton's method takes each to a true root.
 * Each gets a disc that meets no other, and the winding number round it is its multiplicity. The
 * argument principle then counts the roots to the right of a line; until that count is the number
 * found, the collocation is refined. */
#ifndef POP_ANALYSIS_SPECTRUM_DELAY_ROOTS_H
#define POP_ANALYSIS_SPECTRUM_DELAY_ROOTS_H

#include "analysis/spectrum/characteristic.h"
#include "analysis/spectrum/spectrum.h"

typedef struct {
    /* All the roots to the right of `line`; there may be none. */
    PopSpectrum spectrum;
    double line;
    /* Of all the roots. Endless ones count as one. */
    PopInertia inertia;
    /* Every root that was met in the upper half-plane, from the right. */
    double complex *met;
    size_t met_count;
    /* A clause that says why the inertia is not known, or NULL. */
    const char *trouble;
} PopDelayRoots;

typedef struct {
    /* How many of the leading roots are wanted to many digits; fewer may be given. With 0, only
     * their sides of the imaginary axis are. */
    size_t wanted;
    /* Roots at 0 that belong to conserved totals. */
    size_t set_aside;
    slong precision;
} PopRootRequest;

PopDelayRoots pop_delay_roots(PopArena *arena, const PopDelaySystem *system,
                              PopRootRequest request);

#endif
