/* Which way the flow crosses the surface where a gap is 0.
 *
 * A solution that comes closer to a bound than its own error cannot be seen to respect it. But if
 * the flow on the bound points back, or runs along it, the solution cannot cross. */
#ifndef POP_HARNESS_POSITIVITY_BARRIER_H
#define POP_HARNESS_POSITIVITY_BARRIER_H

#include "claim/setup.h"

typedef struct PopBarrierPlan PopBarrierPlan;

/* `slopes` are the gaps' rates of change along solutions. */
const PopBarrierPlan *pop_barrier_plan(PopSetup *setup, const PopExpr *gaps, const PopExpr *slopes,
                                       size_t count);

typedef struct {
    /* The sign of the gap's slope on the surface, as a set; empty if it is not known. */
    unsigned direction;
    /* Where the slope is 0: its sign a moment later, which is 0 again only if the flow runs along
     * the surface and does not just touch it. */
    unsigned later;
    /* The slope has a gradient there, so a solution cannot reach a surface that it runs along. */
    bool is_smooth;
    /* The gap is a state itself. */
    bool is_state;
} PopCrossing;

/* Moves the states in `slots` onto the surface, and looks at the flow there. */
PopCrossing pop_barrier_crossing(const PopBarrierPlan *plan, size_t gap, arb_ptr slots,
                                 PopLookback past);

/* Whether the gap's slope may have a pole on the run's last step, which started from the states
 * `before`. There a solution can reach a surface that the flow runs along. */
bool pop_barrier_meets_pole(const PopBarrierPlan *plan, size_t gap, const double *slots,
                            const PopIntegration *run, const double *before);

#endif
