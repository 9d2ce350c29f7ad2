/* What one orbit does in the long run. It is run in stages, each as long as all before it, until it
 * rests, repeats, escapes or has spent its budget. */
#ifndef POP_ANALYSIS_ATTRACTOR_ORBIT_H
#define POP_ANALYSIS_ATTRACTOR_ORBIT_H

#include "analysis/attractor/exponents.h"
#include "analysis/attractor/tail.h"

typedef enum {
    POP_ORBIT_UNKNOWN,
    /* It escapes or becomes undefined. */
    POP_ORBIT_ENDS,
    /* Of a flow; a map at rest has a cycle of period 1. */
    POP_ORBIT_RESTS,
    POP_ORBIT_CYCLES,
    POP_ORBIT_IS_CHAOTIC,
    /* It stays bounded, and none of the above is seen. */
    POP_ORBIT_WANDERS
} PopOrbitKind;

typedef struct {
    /* In the motion's time. */
    double until;
    /* The steps after which chaos is believed, and after which nothing more is waited for. */
    size_t length, patience;
    /* How many exponents are wanted. */
    size_t exponents;
    bool is_twin;
    /* For a flow that stands still at `x`: how fast a displacement grows, which is negative if it
     * decays and NaN if linearisation cannot tell. */
    double (*growth_at_rest)(void *context, const double *x);
    void *context;
} PopOrbitRequest;

typedef struct {
    PopOrbitKind kind;
    /* A clause for an orbit that is unknown or ends. */
    const char *trouble;
    double time;
    double period, period_error;
    /* Of a map that wanders: it has no shorter period than this. 0 if that is not known. */
    size_t least_period;
    /* NULL, with a clause that says why, if there are none. At rest they are left to the caller,
     * unless the equations change with time. */
    PopExponent *exponents;
    size_t exponent_count;
    const char *exponent_trouble;
    bool has_averages;
    PopGrowth growth;
    /* The states at the last steps. */
    PopTail tail;
} PopOrbit;

PopOrbit pop_follow_orbit(PopArena *arena, const PopMotionPlan *plan, const double *inputs,
                          PopOrbitRequest request);

#endif
