/* The state of a run at one time, with its error. */
#ifndef POP_HARNESS_SNAPSHOT_H
#define POP_HARNESS_SNAPSHOT_H

#include "harness/case.h"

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

#endif
