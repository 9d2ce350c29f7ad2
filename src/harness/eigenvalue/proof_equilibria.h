/* The equilibria of a model, with a proof that there are no others. */
#ifndef POP_HARNESS_EIGENVALUE_PROOF_EQUILIBRIA_H
#define POP_HARNESS_EIGENVALUE_PROOF_EQUILIBRIA_H

#include "claim/proof/setting.h"
#include "proof/zeros/zeros.h"

/* Those of one case, in its arena. NULL for a model that this search does not suit. */
const PopZeros *pop_certify_equilibria(const PopCase *one);

#endif
