/* What Lyapunov's indirect method asks of the equations, besides a constant Jacobian. */
#ifndef POP_HARNESS_EIGENVALUE_PROOF_SMOOTHNESS_H
#define POP_HARNESS_EIGENVALUE_PROOF_SMOOTHNESS_H

#include "claim/proof/rule.h"

/* Whether they are continuously differentiable near the call's point, uniformly in time and place.
 * They must be known to be defined at it. */
bool pop_is_smooth_at_point(const PopQuestion *question, const PopExpr *equations, size_t count);

#endif
