/* Systems of polynomial inequalities in the letters of some hypotheses. */
#ifndef POP_PROOF_Z3_SYSTEM_H
#define POP_PROOF_Z3_SYSTEM_H

#include "proof/sign/hypotheses.h"

typedef struct {
    const PopHypotheses *known;
    PopFact *rows;
    size_t count;
    /* As bits: the letters that it reads, and those of them that are set to 1. */
    uint64_t letters, units;
} PopSystem;

typedef struct {
    size_t unknowns, terms, degree, bits;
} PopSystemSize;

/* All that is known, up to facts of the last rank. The real values of the letters solve it, but so
 * may others, since a function is only a letter. */
PopSystem pop_system_of(const PopHypotheses *known, PopRank last);

/* Accepts NULL, and then adds nothing. */
void pop_system_add(PopSystem *system, PopFact row);

/* The same row, less the factors of one strict sign: those whose terms show it, or with `searches`
 * those that the rules find. Accepts NULL. */
PopFact pop_without_known_factors(PopHypotheses *known, PopFact row, bool searches);

/* Takes out the rows that are tied to these letters, directly or through other rows. */
PopSystem pop_system_take(PopSystem *system, uint64_t letters);

/* With > for >=, and < for <=. */
PopSystem pop_system_interior(const PopSystem *system);

/* Sets as many positive letters to 1 as a change of units allows, which keeps it solvable or not.
 * This is Buckingham's theorem. */
void pop_system_choose_units(PopSystem *system);

/* With its units set to 1. The degree is the total one, and the bits are a coefficient's. */
PopSystemSize pop_system_size(const PopSystem *system);

/* In SMT-LIB, where letter k is xk; and for a reader. */
const char *pop_system_script(const PopSystem *system);
const char *pop_system_text(const PopSystem *system);

#endif
