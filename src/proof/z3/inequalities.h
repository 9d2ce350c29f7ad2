/* Systems of polynomial inequalities in the letters of some hypotheses. */
#ifndef POP_PROOF_Z3_INEQUALITIES_H
#define POP_PROOF_Z3_INEQUALITIES_H

#include "proof/sign/hypotheses.h"

typedef struct {
    const PopHypotheses *known;
    PopFact *rows;
    size_t count;
    /* As bits: the letters that it reads, and those of them that are set to 1. */
    uint64_t letters, units;
} PopInequalities;

typedef struct {
    size_t unknowns, terms, degree, bits;
} PopInequalitiesSize;

/* All that is known, up to facts of the last rank. The real values of the letters solve it, but so
 * may others, since a function is only a letter. */
PopInequalities pop_inequalities_of(const PopHypotheses *known, PopRank last);

/* Accepts NULL, and then adds nothing. */
void pop_inequalities_add(PopInequalities *system, PopFact row);

/* The same row, less the factors of one strict sign: those whose terms show it, or with `searches`
 * those that the rules find. Accepts NULL. */
PopFact pop_without_known_factors(PopHypotheses *known, PopFact row, bool searches);

/* Takes out the rows that are tied to these letters, directly or through other rows. */
PopInequalities pop_inequalities_take(PopInequalities *system, uint64_t letters);

/* With > for >=, and < for <=. */
PopInequalities pop_inequalities_interior(const PopInequalities *system);

/* Sets as many positive letters to 1 as a change of units allows, which keeps it solvable or not.
 * This is Buckingham's theorem. */
void pop_inequalities_choose_units(PopInequalities *system);

/* With its units set to 1. The degree is the total one, and the bits are a coefficient's. */
PopInequalitiesSize pop_inequalities_size(const PopInequalities *system);

/* In SMT-LIB, where letter k is xk; and for a reader. */
const char *pop_inequalities_script(const PopInequalities *system);
const char *pop_inequalities_text(const PopInequalities *system);

#endif
