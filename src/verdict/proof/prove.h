/* Tries to prove a claim for all its cases. */
#ifndef POP_VERDICT_PROOF_PROVE_H
#define POP_VERDICT_PROOF_PROVE_H

#include "verdict/trial.h"

typedef struct {
    bool is_proved;
    /* "induction over the steps and exact algebra"; or a sentence on what stood in the way. */
    const char *means, *obstacle;
    /* Cases in which balls found a part of the claim to be false. */
    PopCoordinate **leads;
    size_t lead_count;
} PopProof;

/* Given evidence, the argument is written into it once the proof is found, which changes nothing
 * else. A proof does not show that any case applies. */
PopProof pop_prove_claim(PopArena *arena, const PopTrial *trial, PopEvidence *evidence);

#endif
