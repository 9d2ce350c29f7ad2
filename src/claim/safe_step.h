/* The largest step up to which a scheme passes a test: by a scan from a short step, then bisection.
 */
#ifndef POP_CLAIM_SAFE_STEP_H
#define POP_CLAIM_SAFE_STEP_H

#include "eval/ball.h"
#include "eval/interval.h"

typedef struct {
    PopTruth (*passes)(void *context, double dt);
    void *context;
    /* A step that fails, and the length of a run. */
    double unsafe, until;
    /* Where a run has few steps, those that fail and those that pass often alternate. */
    bool is_fine;
    int bisections;
} PopStepSearch;

/* A step that passes, or NaN; and just above it one that does not. */
PopInterval pop_find_safe_step(PopStepSearch search);

#endif
