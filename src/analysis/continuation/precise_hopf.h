/* The first Lyapunov coefficient at high precision. Where rates differ by many decades it is the
 * small difference of large terms, and doubles place neither it nor the point well enough. */
#ifndef POP_ANALYSIS_CONTINUATION_PRECISE_HOPF_H
#define POP_ANALYSIS_CONTINUATION_PRECISE_HOPF_H

#include "analysis/continuation/normal_form.h"

/* The point is found again by the secant method on the pair's real part. All is done at two
 * precisions, whose difference is the error. That is infinite on failure. */
PopCoefficient pop_precise_lyapunov(const PopFamily *family, const PopSpecial *special);

#endif
