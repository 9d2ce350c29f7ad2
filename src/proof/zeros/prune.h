/* Narrows a box, which may be unbounded, to a few tiny ones that hold all its zeros. */
#ifndef POP_PROOF_ZEROS_PRUNE_H
#define POP_PROOF_ZEROS_PRUNE_H

#include "proof/zeros/krawczyk.h"

/* Hands those to the search in balls, and names what is left as unresolved. */
void pop_prune_and_isolate(const PopProver *prover, PopIsolation *search, const PopInterval *box);

#endif
