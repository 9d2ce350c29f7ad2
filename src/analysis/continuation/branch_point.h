/* One point of a branch, with the roots of its linearisation. */
#ifndef POP_ANALYSIS_CONTINUATION_BRANCH_POINT_H
#define POP_ANALYSIS_CONTINUATION_BRANCH_POINT_H

#include "analysis/continuation/family.h"
#include "base/complex.h"

/* It would take the place of any name I. */
#undef I

typedef struct {
    double complex value;
    /* Rises with the real part, or for a map with the modulus, and is 0 on the boundary. */
    double excess, blur;
} PopBranchPointRoot;

typedef struct {
    size_t period, size;
    /* The unknowns, their errors, and the branch's direction: of length 1 by the scales. */
    double *z, *errors, *tangent, *scales;
    /* By falling excess. */
    PopBranchPointRoot *roots;
    size_t order, growing, unclear;
} PopBranchPoint;

/* Newton's method from `guess`, across `direction`, to which the tangent then leans. Without a
 * direction the parameter stays, and rises along the tangent. NULL if it does not converge. */
PopBranchPoint *pop_branch_point_near(PopArena *arena, PopFamily *family, size_t period,
                                      const double *guess, const double *direction);

/* The same point, facing the other way. */
PopBranchPoint *pop_branch_point_turned(PopArena *arena, const PopBranchPoint *point);

static inline double pop_branch_point_parameter(const PopBranchPoint *point)
{
    return point->z[point->size - 1];
}

static inline bool pop_branch_point_rises(const PopBranchPoint *point)
{
    return point->tangent[point->size - 1] > 0;
}

/* By the point's scales. */
double pop_branch_point_product(const PopBranchPoint *point, const double *a, const double *b);
double pop_branch_point_distance(const PopBranchPoint *point, const double *z);

/* 1, -1, or 0 if it cannot be told. */
static inline int pop_root_side(const PopBranchPointRoot *root)
{
    return (root->excess > root->blur) - (root->excess < -root->blur);
}

#endif
