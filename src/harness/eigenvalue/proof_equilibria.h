/* The equilibria of a model, with a proof that there are no others. */
#ifndef POP_HARNESS_PROOF_COUNT_H
#define POP_HARNESS_PROOF_COUNT_H

#include "harness/proof/setting.h"
#include "proof/zeros.h"

/* Those of one case, in its arena. NULL for a model that this search does not suit. */
const PopZeros *pop_certify_equilibria(const PopCase *one);

#endif
