/* The wavenumbers at which a root of kinetics - k^2 diffusion can cross a vertical line.
 *
 * A real root crosses where the characteristic polynomial's constant term vanishes, and a pair
 * where the last but one Hurwitz determinant does. Both are polynomials in k^2. Between their
 * roots, and beyond the largest, every mode has the same number of roots on each side of the line.
 */
#ifndef POP_ANALYSIS_SPECTRUM_CROSSINGS_H
#define POP_ANALYSIS_SPECTRUM_CROSSINGS_H

#include "eval/ball.h"

enum { POP_MOST_STATES_FOR_MODES = 12 };

/* Values of k^2, rising, among which are all those of a crossing of the line Re = shift. */
double *pop_crossings(PopArena *arena, const arb_mat_t kinetics, const arb_mat_t diffusion,
                      double shift, slong precision, size_t *count);

#endif
