/* Hypotheses, and the cases into which they divide a world. */
#ifndef POP_PROOF_SIGN_ASSUME_H
#define POP_PROOF_SIGN_ASSUME_H

#include "proof/sign/convert.h"

/* False if it is not taken in: the prover's `split` then says how to divide the world first. */
bool pop_assume_poly(PopWorld *world, PopPoly poly, unsigned signs);
bool pop_assume_fraction(PopWorld *world, PopFraction fraction, unsigned signs);

typedef struct PopHypothesis PopHypothesis;

struct PopHypothesis {
    PopExpr condition;
    bool is_negated;
    /* It is true, and so defined, in every case that counts. */
    bool is_given;
    const PopHypothesis *next;
};

/* Whatever fails with the prover's `split` set is tried again on each side. */
typedef bool PopJob(PopWorld *world, void *context);

/* Whether the job succeeds in every case of the hypotheses. One that cannot be used is left out. */
bool pop_in_every_case(const PopWorld *world, const PopHypothesis *hypotheses, PopJob *job,
                       void *context);

/* goal.c: whether a condition is defined and true. */
bool pop_prove(const PopWorld *world, const PopHypothesis *hypotheses, PopExpr condition);

/* Whether a value is defined and has one of these signs. */
bool pop_prove_signs(const PopWorld *world, const PopHypothesis *hypotheses, PopExpr value,
                     unsigned signs);

/* The list with one more, which is not taken to be defined. */
const PopHypothesis *pop_supposing(const PopProver *prover, PopExpr condition,
                                   const PopHypothesis *others);

/* The parts of a condition that are joined by `and`. */
PopExpr *pop_conjuncts(PopArena *arena, PopExpr condition, size_t *count);

#endif
