/* Values at earlier times. POP_PAST reads a track, which is a variable that stands for a whole
 * function of time, at the time in its second operand. The third is the time of asking or, in the
 * reference solver, the number of the smooth segment to read from. */
#ifndef POP_EXPR_TRACK_H
#define POP_EXPR_TRACK_H

#include "expr/expr.h"

typedef enum {
    POP_OF_STATE,
    /* A distributed delay, and one whose integrand is not negative. */
    POP_OF_INTEGRAL,
    POP_OF_POSITIVE_INTEGRAL,
    /* Rises through a whole number at each breaking point. */
    POP_OF_SEGMENT
} PopTrackRole;

typedef enum { POP_AT_ANY_TIME, POP_AT_LEVEL, POP_IN_SEGMENT } PopTrackAccess;

typedef struct {
    PopTrackRole role;
    PopTrackAccess access;
    size_t index;
    /* Of the derivative. */
    int order;
} PopTrack;

PopTrack pop_track_of(PopExpr past);

PopExpr pop_past(PopGraph *graph, PopTrack track, const char *name, PopExpr time, PopExpr hint);

/* The same reading of the next derivative. */
PopExpr pop_past_slope(PopGraph *graph, PopExpr past);

/* The POP_PAST nodes below some roots. */
PopExpr *pop_pasts_of(PopArena *arena, const PopExpr *roots, size_t root_count, size_t *count);

static inline bool pop_track_is_integral(PopTrack track)
{
    return track.role == POP_OF_INTEGRAL || track.role == POP_OF_POSITIVE_INTEGRAL;
}

#endif
