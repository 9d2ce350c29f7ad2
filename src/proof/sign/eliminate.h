/* A sign on a plane, such as that of the rate of a total where the total is at its bound. */
#ifndef POP_PROOF_SIGN_ELIMINATE_H
#define POP_PROOF_SIGN_ELIMINATE_H

#include "proof/sign/assume.h"

/* Whether a value has one of the signs wherever `zero` is 0. That equation is solved for one of the
 * unknowns, whose own sign is then forgotten: it is the quick way, and not the only one. */
bool pop_prove_by_eliminating(const PopHypotheses *known, const PopAssumption *assumptions,
                              PopExpr value, unsigned signs, PopExpr zero, const PopExpr *unknowns,
                              size_t count);

#endif
