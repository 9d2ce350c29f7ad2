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
} PopStationRoot;

typedef struct {
    size_t period, size;
    /* The unknowns, their errors, and the branch's direction: of length 1 by the scales. */
    double *z, *errors, *tangent, *scales;
    /* By falling excess. */
    PopStationRoot *roots;
    size_t order, growing, unclear;
} PopStation;

/* Newton's method from `guess`, across `direction`, to which the tangent then leans. Without a
 * direction the parameter stays, and rises along the tangent. NULL if it does not converge. */
PopStation *pop_station_near(PopArena *arena, PopFamily *family, size_t period, const double *guess,
                             const double *direction);

/* The same station, facing the other way. */
PopStation *pop_station_turned(PopArena *arena, const PopStation *station);

static inline double pop_station_parameter(const PopStation *station)
{
    return station->z[station->size - 1];
}

static inline bool pop_station_rises(const PopStation *station)
{
    return station->tangent[station->size - 1] > 0;
}

/* By the station's scales. */
double pop_station_product(const PopStation *station, const double *a, const double *b);
double pop_station_distance(const PopStation *station, const double *z);

/* 1, -1, or 0 if it cannot be told. */
static inline int pop_root_side(const PopStationRoot *root)
{
    return (root->excess > root->blur) - (root->excess < -root->blur);
}

#endif
