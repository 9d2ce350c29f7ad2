/* What a prover turns to when its rules do not find a sign. */
#ifndef POP_PROOF_SIGN_LAST_RESORT_H
#define POP_PROOF_SIGN_LAST_RESORT_H

#include "proof/sign/hypotheses.h"

typedef struct {
    /* The one prover that it serves. */
    const PopProver *prover;
    /* Whether a fraction, whose bottom is known not to be 0, has only the allowed signs. */
    bool (*shows)(void *context, const PopHypotheses *known, PopFraction value, unsigned allowed);
    void *context;
} PopLastResort;

/* For this thread. Returns the one before, which the caller puts back. */
PopLastResort pop_set_last_resort(PopLastResort resort);

/* False if the prover has none. */
bool pop_last_resort_shows(const PopHypotheses *known, PopFraction value, unsigned allowed);

#endif
