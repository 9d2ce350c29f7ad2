/* The state of a run at one time, with its error. */
#ifndef POP_HARNESS_SOLUTION_SNAPSHOT_H
#define POP_HARNESS_SOLUTION_SNAPSHOT_H

#include "claim/probe.h"
#include "solve/reference/precise_reference.h"

typedef struct {
    /* The time, the inputs as events have left them, and the states. */
    arb_ptr slots, y;
    /* With delay. */
    PopLookback past;
    /* A clause that says why the states are unknown or undefined, or NULL. */
    const char *trouble;
    /* The solution surely ends before that time. */
    bool has_ended;
    bool is_sharp, is_final;
} PopSnapshot;

PopSnapshot pop_snapshot(const PopRecipe *recipe, const PopCase *one, const arb_t time);

/* The reference solution of a case, in doubles. */
PopReference *pop_case_reference(PopArena *arena, const PopFlow *flow, const PopCase *one,
                                 double horizon, PopEffort effort);

/* After such a run: whether multiple precision could do better, now or at a higher effort. */
bool pop_precision_may_help(const PopReference *reference);

/* The tries in multiple precision that the case's effort calls for after that run; maybe none. */
PopPrecisions pop_case_precisions(const PopCase *one, const PopReference *reference);

/* The plan is the model's recipe, so that a scheme can be shown beside the reference solution. */
POP_NODISCARD PopStatus pop_prepare_snapshots(PopSetup *setup, PopProbe *probe, PopError *error);

/* A snapshot whose trouble is noted in the call's answer. */
PopSnapshot pop_answer_snapshot(const PopProbe *probe, PopCase *one, const PopRecipe *recipe,
                                const arb_t time);

/* Of two states, in the max norm. */
arb_ptr pop_largest_gap(const PopCase *one, arb_srcptr a, arb_srcptr b);

#endif
