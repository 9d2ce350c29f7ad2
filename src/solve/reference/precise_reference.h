/* The reference solution in multiple precision, for where doubles have lost it.
 *
 * It is tried at one precision after another. Each try is a pair of runs of the Taylor series
 * method, of which the second has fewer bits and a lower order, and is disturbed. */
#ifndef POP_SOLVE_REFERENCE_PRECISE_REFERENCE_H
#define POP_SOLVE_REFERENCE_PRECISE_REFERENCE_H

#include "solve/reference/reference.h"

typedef struct {
    /* The graph of the flow. It is only read. */
    const PopGraph *graph;
    const PopFlow *flow;
    /* The inputs, as balls in their slots and as doubles. */
    arb_srcptr slots;
    const double *inputs;
    double horizon;
    /* What is left for all tries; how many have been made, and how far the last has come. */
    double work;
    size_t tries;
    double reached;
    /* Of the next try. */
    slong bits, accuracy;
} PopPrecisions;

/* For an effort; a case of a search among many gets less work than one that `is_alone`. */
PopPrecisions pop_precisions(const PopGraph *graph, const PopFlow *flow, arb_srcptr slots,
                             const double *inputs, double horizon, PopEffort effort, bool is_alone);

/* The next try, which ends as soon as its runs part; or NULL if there is none. */
PopReference *pop_precise_reference_new(PopArena *arena, PopPrecisions *precisions);

/* After a try: takes its work from the budget, and tells whether more precision could do better. */
bool pop_precisions_go_on(PopPrecisions *precisions, const PopReference *tried);

/* Whether the flow is of a kind that can be solved so. */
static inline bool pop_has_precise_reference(const PopFlow *flow)
{
    return !flow->past;
}

/* The states, with their errors, at a time within the last piece of such a reference. */
void pop_precise_reference_within(PopReference *reference, const arb_t time, arb_ptr y);

/* The same at the end of the last piece, in doubles. */
void pop_precise_reference_round(PopReference *reference, double *y, double *errors);

slong pop_precise_reference_bits(const PopReference *reference);

/* For pop_reference_advance: sets the errors at the end of the piece that has just been added. */
void pop_precise_reference_estimate(PopReference *reference, bool can_compare);

/* Whether one of its runs could not go on. */
bool pop_precise_reference_has_failed(const PopReference *reference);

#endif
