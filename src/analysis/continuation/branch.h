/* Follows a branch by pseudo-arclength continuation (Keller, 1977), and finds its special points.
 *
 * The roots are kept in order of their excess, which makes each a continuous function along the
 * branch. A step is divided until each is so nearly straight that it cannot have reached the
 * boundary unseen. So crossings that undo each other are found, and roots that merely sum to 0, as
 * at a neutral saddle, play no part. */
#ifndef POP_ANALYSIS_CONTINUATION_BRANCH_H
#define POP_ANALYSIS_CONTINUATION_BRANCH_H

#include "analysis/continuation/special_point.h"

typedef enum {
    POP_LEG_GOES_ON,
    POP_LEG_AT_END,
    /* As the course asks. */
    POP_LEG_FOUND,
    POP_LEG_TURNED,
    POP_LEG_REFUSED,
    /* It is back at its start; a cycle has shrunk onto one of half the period; the states grow
     * without bound. */
    POP_LEG_CLOSED,
    POP_LEG_MERGED,
    POP_LEG_RUNS_OFF,
    POP_LEG_LOST
} PopLegEnd;

typedef struct {
    /* By the scales. */
    double longest_step;
    /* It stops at the first point that may be of these kinds. */
    unsigned wanted;
    bool stops_at_turn;
    /* It stops before a point that this refuses. It may be NULL. */
    bool (*admits)(void *context, const PopBranchPoint *point);
    void *context;
} PopCourse;

/* A branch in one direction from a point. */
typedef struct {
    const PopBranchPoint **points;
    size_t point_count;
    PopSpecial *specials;
    size_t special_count;
    PopLegEnd end;
} PopLeg;

PopLeg pop_follow_branch(PopFamily *family, const PopBranchPoint *start, PopCourse course);

/* A point for a value of the parameter, from the unknowns in `guess`; NULL if there is none. */
PopBranchPoint *pop_branch_point_at(PopFamily *family, size_t period, const double *guess,
                                    double parameter);

/* A point that may lie at an end of the range, where a root of this point is unclear. */
PopSpecial pop_doubt_at_end(PopFamily *family, const PopBranchPoint *point);

#endif
