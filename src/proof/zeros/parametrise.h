/* A solution of a system as a hypothesis, with no formula for it: its coordinates are letters, and
 * each equation is solved for a letter that enters it linearly, which may be a parameter. */
#ifndef POP_PROOF_ZEROS_PARAMETRISE_H
#define POP_PROOF_ZEROS_PARAMETRISE_H

#include "proof/sign/hypotheses.h"

/* Which letter is taken where there is a choice. */
typedef enum {
    POP_PARAMETERS_FIRST,
    POP_COORDINATES_FIRST,
    POP_COORDINATES_ONLY,
    POP_CHOICE_COUNT
} PopLetterChoice;

typedef struct {
    const PopExpr *equations, *coordinates;
    size_t equation_count, size;
} PopSolved;

/* Takes the equations to be defined and to hold. One that is not solved stays as a fact. */
void pop_assume_solved(PopHypotheses *known, PopSolved system, PopLetterChoice choice);

#endif
