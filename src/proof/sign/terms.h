/* What the terms of a polynomial show at a glance, and what its values at some points suggest. */
#ifndef POP_PROOF_SIGN_TERMS_H
#define POP_PROOF_SIGN_TERMS_H

#include "proof/sign/hypotheses.h"

typedef struct {
    size_t count;
    /* For each term: its power of every letter, and its signs. */
    ulong (*powers)[POP_MOST_LETTERS];
    unsigned *signs;
} PopTermList;

PopTermList pop_term_list(PopArena *arena, const PopHypotheses *known, PopPoly poly);

/* Terms of one sign may each be 0, and yet by the facts not all at once. */
unsigned pop_signs_by_terms(const PopHypotheses *known, PopPoly poly);

/* The signs that it clearly has at a few points that meet the facts. This proves nothing: it only
 * spares the search for a sign that there is not. */
unsigned pop_signs_sampled(PopHypotheses *known, PopPoly poly);

#endif
