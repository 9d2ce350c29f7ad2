/* The operations that proofs know to be regular, and where. Every theorem that asks for continuity,
 * a Lipschitz bound or a derivative draws on this one list, and what is not on it is refused. */
#ifndef POP_CLAIM_PROOF_REGULAR_H
#define POP_CLAIM_PROOF_REGULAR_H

#include "claim/proof/setting.h"
#include "expr/walk.h"

typedef enum {
    POP_UNLISTED,
    /* Analytic wherever it is defined, and that set is open. */
    POP_SMOOTH,
    /* Continuous wherever it is defined, and analytic where its edge is not 0. */
    POP_ROOT,
    /* Lipschitz, and analytic where its edge is not 0. */
    POP_KINK,
    /* A comparison: constant near any place where its edge is not 0. */
    POP_JUMP,
    /* It has a jump at each whole number. */
    POP_STAIRS,
    /* Logic and `if`: they have no jumps but those of their comparisons. */
    POP_CHOICE
} PopRegularity;

PopRegularity pop_regularity(PopExpr node);

bool pop_jumps_with_states(const PopWalk *walk);

/* Of a root, a kink or a jump. */
PopExpr pop_edge_of(PopGraph *graph, PopExpr node);

/* Whether it is a power whose exponent is fixed and at least 1. Its slope is then bounded up to the
 * edge. */
bool pop_is_gentle_power(const PopHypotheses *known, PopExpr node);

/* Whether a value, and each of its limits at a jump, is defined and has one of these signs. On a
 * compact set it is then bounded, and with strict signs it keeps a distance from 0. */
bool pop_prove_with_limits(const PopHypotheses *known, const PopAssumption *assumptions,
                           PopExpr value, unsigned signs);

/* Writes each floor of the time or the place as its argument less any number from 0 to 1, which
 * algebra can work with. */
void pop_free_stairs(const PopHypotheses *known, PopExpr *values, size_t count);

/* The value with each jump, and each bounded function of the time, as a free variable in a compact
 * set, unless it reads a state. NULL if the time enters in any other way. */
PopExpr pop_with_free_forcing(const PopHypotheses *known, PopExpr value);

#endif
