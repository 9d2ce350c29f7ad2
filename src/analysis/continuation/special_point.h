/* The points of a branch at which a root meets the boundary of stability. */
#ifndef POP_ANALYSIS_CONTINUATION_SPECIAL_POINT_H
#define POP_ANALYSIS_CONTINUATION_SPECIAL_POINT_H

#include "analysis/continuation/branch_point.h"

/* As bits, since a doubtful point may be of several kinds. */
enum {
    POP_FOLD = 1,
    /* Another branch passes through: a transcritical point or a pitchfork. */
    POP_BRANCH_POINT = 2,
    POP_HOPF = 4,
    POP_FLIP = 8,
    POP_NEIMARK_SACKER = 16,
    POP_ANY_KIND = 31
};

/* Of one kind: "fold", "Hopf point" and so on. */
const char *pop_kind_name(unsigned kind);

typedef struct {
    unsigned kinds;
    /* A clause that says why it is not known whether it is one, or NULL. */
    const char *doubt;
    /* One real root or one pair crosses, and no more. */
    bool is_simple;
    /* The parameter turns back here. */
    bool turns;
    double *z, *errors;
    double complex root;
    double root_error;
    /* On either side, in the order of travel. */
    const PopBranchPoint *before, *after;
} PopSpecial;

static inline double pop_special_parameter(const PopSpecial *special)
{
    return special->z[special->before->size - 1];
}

static inline double pop_special_error(const PopSpecial *special)
{
    return special->errors[special->before->size - 1];
}

/* All the states at the first phase, with 0 for one that may be 0. */
void pop_special_states(PopFamily *family, const PopSpecial *special, double *states);

/* What it would mean if this root were on the boundary. */
unsigned pop_kinds_of_root(const PopFamily *family, const PopBranchPointRoot *root);

/* Between two points that can be brought no closer, with half their distance as its error. */
PopSpecial pop_special_between(PopArena *arena, const PopBranchPoint *before,
                               const PopBranchPoint *after);

/* Finds where root number k crosses, from points on both sides that keep clear of the point: the
 * equations are singular at a branch point. */
void pop_locate_special(PopFamily *family, PopSpecial *special, size_t k);

/* Whether the equations hold there. They miss where two branches only come close. */
bool pop_special_is_at_rest(PopFamily *family, const PopSpecial *special);

/* The first point of the other branch through a branch point, or of the cycle of twice the period
 * that leaves a flip; it faces away from the point. `side` is 1 or -1. NULL if none is found. */
PopBranchPoint *pop_branch_off(PopFamily *family, const PopSpecial *special, int side);

#endif
