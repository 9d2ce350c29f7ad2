/* Stability from the signs of a linear system, block by block, with no characteristic polynomial.
 *
 * A Z-matrix has no positive entry off the diagonal. It is a nonsingular M-matrix if its leading
 * minors are positive, or the sums of its columns or rows are (Berman and Plemmons 1994, ch. 6).
 * - x' = Jx with J Metzler decays if A = -J is one.
 * - So does x' = Jx + sum of B x(t - tau) with each B >= 0, if A = -J - sum of B is one, at any
 *   delays (Smith 1995, ch. 5).
 * - So does M x[n+1] = sum of N x[n-k], with M a Z-matrix and each N >= 0, if A = M - sum of N is
 *   one, since that is a regular splitting (Varga 1962, ch. 3).
 * Each grows if a principal minor of A is negative; for the last, M must be an M-matrix. */
#ifndef POP_PROOF_CRITERIA_METZLER_H
#define POP_PROOF_CRITERIA_METZLER_H

#include "proof/criteria/characteristic.h"

/* A condition for POP_ALL_DECAY or POP_SOME_GROW, or NULL. Blocks of other kinds go through their
 * characteristic polynomials, and then `needs_criteria` is set. Call it in the plain view of
 * groups.h. */
PopExpr pop_block_condition(PopHypotheses *known, const PopPencil *pencil, PopRootClaim claim,
                            bool *needs_criteria);

#endif
