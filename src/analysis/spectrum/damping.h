/* How near a spectrum is to losing or gaining stability, in a measure without units. */
#ifndef POP_ANALYSIS_SPECTRUM_DAMPING_H
#define POP_ANALYSIS_SPECTRUM_DAMPING_H

#include "analysis/spectrum/spectrum.h"

/* The damping ratio -Re z/|z| of the least damped root; for a map (1 - |z|)/|1 - z|, which tends to
 * the same as a scheme's step shrinks. It is negative if a root grows. Where real roots make it 1,
 * it goes on up to 2 as they lie further from meeting. NaN without roots. */
double pop_least_damping(const PopSpectrum *spectrum);

#endif
