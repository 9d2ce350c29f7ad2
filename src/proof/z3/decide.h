/* Z3 decides the signs that the rules leave, within one budget for all questions. */
#ifndef POP_PROOF_Z3_DECIDE_H
#define POP_PROOF_Z3_DECIDE_H

#include "proof/sign/last_resort.h"
#include "proof/z3/counterexample.h"

/* Start one as `PopDecider decider = {.arena = arena}`. */
typedef struct {
    PopArena *arena;
    /* While this is off Z3 is not run, and `has_question` notes whether it would have been. */
    bool is_on, has_question;
    /* Whether a question was too large to be asked; and how many got no answer. */
    bool has_refused;
    size_t unanswered;
    /* What has been used: Z3's steps and seconds, and operations on terms. */
    size_t steps, operations;
    double seconds;
    PopMap replies;
    /* How many signs Z3 has shown; and, if the prover writes, the systems that have no solution. */
    size_t proof_count;
    const char **statements;
    size_t statement_count;
    /* Their variables live as long as the prover's graph. */
    PopCounterexample *counterexamples;
    size_t counterexample_count;
} PopDecider;

PopLastResort pop_decider_as_last_resort(PopDecider *decider, const PopProver *prover);

bool pop_decider_is_spent(const PopDecider *decider);

#endif
