#ifndef POP_HARNESS_EIGENVALUE_PROOF_BLOCKS_H
#define POP_HARNESS_EIGENVALUE_PROOF_BLOCKS_H

#include "harness/eigenvalue/proof_jacobian.h"

/* What pop_block_condition needs. False unless the point is shown to be at rest, with equations
 * that are smooth near it, and a linear part that does not change with time. */
bool pop_linearise_for_blocks(const PopQuestion *question, PopPencil *pencil);

#endif
