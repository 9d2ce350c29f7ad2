/* From a solution of a system back to the variables. */
#ifndef POP_PROOF_Z3_COUNTEREXAMPLE_H
#define POP_PROOF_Z3_COUNTEREXAMPLE_H

#include "proof/sign/hypotheses.h"
#include "proof/z3/nlsat.h"

/* Values of some variables at which a sign that was wanted may fail. */
typedef struct {
    PopExpr variables[POP_MOST_LETTERS];
    PopAlgebraic values[POP_MOST_LETTERS];
    size_t count;
} PopCounterexample;

/* There is a value for each letter, which is NaN if it is not known. */
PopAlgebraic pop_formula_at(const PopProver *prover, PopFraction formula,
                            const PopAlgebraic *values);
PopCounterexample pop_counterexample(const PopHypotheses *known, const PopAlgebraic *values);

#endif
