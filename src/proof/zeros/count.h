/* How many solutions a system has, as a formula in its parameters. */
#ifndef POP_PROOF_ZEROS_COUNT_H
#define POP_PROOF_ZEROS_COUNT_H

#include "proof/zeros/zeros.h"

typedef struct {
    /* States, of which the hypotheses know nothing yet; and the signs that each may have. */
    const PopExpr *unknowns;
    unsigned *signs;
    size_t size;
    /* There may be more of them than unknowns. A solution counts only where all are defined. */
    const PopExpr *equations;
    size_t equation_count;
    const PopSignCondition *conditions;
    size_t condition_count;
} PopSignedSystem;

/* Hypotheses within `known` that have the signs of the unknowns. */
PopHypotheses *pop_system_hypotheses(const PopHypotheses *known, const PopSignedSystem *system);

/* Takes 0 from the signs of each unknown at whose face some equation cannot hold. */
void pop_rule_out_faces(const PopHypotheses *known, PopSignedSystem *system);

/* The number of solutions, or NULL. The formula is undefined where they may not be finitely many,
 * and it reads new variables, which it declares, where only a least number is known. */
PopExpr pop_count_solutions(PopHypotheses *known, PopSignedSystem system);

/* For the count's own parts. eliminate.c: where no unknown may be 0 unless it has any sign. `kept`
 * is the unknown to leave for the last, or NULL. */
PopExpr pop_count_by_elimination(const PopHypotheses *known, const PopSignedSystem *system,
                                 PopExpr kept, PopExpr surplus);

/* descartes.c: the distinct positive roots of a polynomial in one letter. `surplus` stands for
 * those that the signs leave open. */
PopExpr pop_count_positive_roots(PopHypotheses *known, PopPoly poly, size_t letter,
                                 PopExpr surplus);

/* A polynomial that has the same sign everywhere, without the factors whose sign is known. */
PopPoly pop_without_signed_factors(PopHypotheses *known, PopPoly poly);

PopExpr pop_undefined_count(PopGraph *graph);

#endif
