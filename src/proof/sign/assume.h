/* Assumptions, and the cases into which they divide a proof. */
#ifndef POP_PROOF_SIGN_ASSUME_H
#define POP_PROOF_SIGN_ASSUME_H

#include "proof/sign/convert.h"

/* False if it is not taken in: the prover's `split` then says how to divide into cases first. */
bool pop_assume_poly(PopHypotheses *known, PopPoly poly, unsigned signs);
bool pop_assume_fraction(PopHypotheses *known, PopFraction fraction, unsigned signs);

typedef struct PopAssumption PopAssumption;

struct PopAssumption {
    PopExpr condition;
    bool is_negated;
    /* It is true, and so defined, in every case that counts. */
    bool is_given;
    const PopAssumption *next;
};

/* Whatever fails with the prover's `split` set is tried again on each side. */
typedef bool PopJob(PopHypotheses *known, void *context);

/* Whether the job succeeds in every case of the hypotheses. One that cannot be used is left out. */
bool pop_in_every_case(const PopHypotheses *known, const PopAssumption *assumptions, PopJob *job,
                       void *context);

/* goal.c: whether a condition is defined and true. */
bool pop_prove(const PopHypotheses *known, const PopAssumption *assumptions, PopExpr condition);

/* Whether a value is defined and has one of these signs. */
bool pop_prove_signs(const PopHypotheses *known, const PopAssumption *assumptions, PopExpr value,
                     unsigned signs);

/* The list with one more, which is not taken to be defined. */
const PopAssumption *pop_supposing(const PopProver *prover, PopExpr condition,
                                   const PopAssumption *others);

/* The parts of a condition that are joined by `and`. */
PopExpr *pop_conjuncts(PopArena *arena, PopExpr condition, size_t *count);

#endif
