/* With one delay: all the frequencies at which roots cross the imaginary axis as that delay grows.
 *
 * With z = exp(-i*omega*delay) on the unit circle, i*omega is an eigenvalue of
 * M(z) = (I - C z)^-1 (A + B z), and -i*omega is one of M(1/z). So the Kronecker sum of the two is
 * singular, which is a quadratic eigenvalue problem in z. */
#ifndef POP_ANALYSIS_SPECTRUM_DELAY_CROSSINGS_H
#define POP_ANALYSIS_SPECTRUM_DELAY_CROSSINGS_H

#include "analysis/spectrum/delay_system.h"
#include "analysis/spectrum/spectrum.h"

/* A pair of roots is on the axis at the delays (phase + 2 pi k)/frequency. */
typedef struct {
    double frequency, phase, frequency_error, phase_error;
    /* 1 if it moves to the right there, and otherwise -1. */
    int direction;
} PopDelayCrossing;

typedef struct {
    /* False if there are several delays, or if some crossing is degenerate. */
    bool is_known;
    /* The system's own, and the growing roots at a delay of 0. */
    double delay;
    size_t growing_at_first;
    /* About how near the eigenvalues of M come to the axis. */
    double clearance;
    PopDelayCrossing *items;
    size_t count;
} PopDelayCrossings;

PopDelayCrossings pop_delay_crossings(PopArena *arena, const PopDelaySystem *system);

/* The growing roots at any delay. One is unclear if the delay is too near a crossing. */
PopInertia pop_inertia_at_delay(const PopDelayCrossings *crossings, double delay);

typedef struct {
    /* NULL if there is none. */
    const PopDelayCrossing *crossing;
    double delay, error;
} PopCriticalDelay;

/* The first beyond a delay, going up if `way` is 1 and down if it is -1. */
PopCriticalDelay pop_next_critical_delay(const PopDelayCrossings *crossings, double delay, int way);

#endif
