/* The order of a scheme's truncation error: the least over points in general position. */
#ifndef POP_HARNESS_CONSISTENCY_CHECK_H
#define POP_HARNESS_CONSISTENCY_CHECK_H

#include "analysis/truncation/truncation.h"
#include "claim/case.h"

typedef struct {
    PopTruncation truncation;
    /* The time and the states at which that order showed. */
    arb_ptr slots;
    /* The scheme has an equation that is no step, such as R = 1 - S - I, and the order is that on
     * the states which satisfy it. */
    bool is_constrained;
} PopConsistency;

/* The coefficients are expressions of `graph`, a child of the setup's. The setup needs its flow. */
PopConsistency pop_consistency(PopGraph *graph, const PopTruncationPlan *plan, const PopCase *one);

/* Whether it is known, and if so whether the error tends to 0. */
PopTruth pop_is_consistent(const PopConsistency *consistency);

/* The order and the leading term, as notes, formulas and a table. */
void pop_show_consistency(const PopTruncationPlan *plan, const PopCase *one, PopEvidence *evidence);

#endif
