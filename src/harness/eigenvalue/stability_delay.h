/* The stability of a point with delay. */
#ifndef POP_HARNESS_EIGENVALUE_STABILITY_DELAY_H
#define POP_HARNESS_EIGENVALUE_STABILITY_DELAY_H

#include "analysis/spectrum/delay_crossings.h"
#include "analysis/spectrum/delay_roots.h"
#include "claim/probe.h"
#include "harness/eigenvalue/stability.h"

struct PopDelayStability {
    PopDelaySystem system;
    /* For the model, and not for a scheme. */
    PopDelayCrossings crossings;
    PopDelayRoots roots;
};

/* Sets no more than whether the point is at rest, and its system. */
PopStability pop_delay_rest(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point);

PopStability pop_delay_stability(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point,
                                 PopStabilityNeed need);

/* How many roots at 0 belong to what the model conserves. */
size_t pop_delay_neutral_roots(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point);

/* The crossings, if an input is the one delay over a range and changes nothing else. Else NULL. */
const PopDelayCrossings *pop_crossings_in(const PopDelayPlan *plan, const PopPoint *point,
                                          const PopCase *one, PopExpr input, PopInterval range);

/* For a point whose delay is one of the claim's intervals: gives the case a lead to a delay at
 * which stability differs, or notes that there is none. Returns a margin to search the other
 * intervals by, or NaN. */
double pop_margin_over_delays(const PopDelayPlan *plan, const PopProbe *probe, PopCase *one,
                              const PopStability *stability);

/* The roots in the plane, and the crossings. */
void pop_show_delay_roots(const PopStability *stability, const char *subject, const PopCase *one,
                          PopEvidence *evidence);

#endif
