/* nlsat is slow on equations, which force it to compute with algebraic numbers. Solving one for a
 * letter leaves a system with fewer unknowns. */
#ifndef POP_PROOF_Z3_ELIMINATE_H
#define POP_PROOF_Z3_ELIMINATE_H

#include "proof/z3/inequalities.h"

/* If neither part has a solution, the system has none. */
typedef struct {
    /* Where the letter's coefficient is not 0; and some of what holds where it is. */
    PopInequalities regular, singular;
    /* The letter, and its value in those of the regular part. */
    size_t letter;
    PopFraction value;
} PopSolvedSystem;

/* Takes the way that leaves the fewest terms. False if there is none. */
bool pop_solve_for_letter(const PopInequalities *system, PopSolvedSystem *result);

#endif
