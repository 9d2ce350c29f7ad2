/* Bounds on a rate, read off its terms. */
#ifndef POP_PROOF_SIGN_GROWTH_H
#define POP_PROOF_SIGN_GROWTH_H

#include "proof/sign/convert.h"

typedef enum {
    /* rate <= C (1 + the sum of the sizes of the states) */
    POP_RISES_LINEARLY,
    /* The same of its size. */
    POP_CHANGES_LINEARLY,
    /* rate >= -C (the sum of the states), which are not negative. */
    POP_FALLS_LINEARLY
} PopGrowth;

/* A bit for each state: those of the bound, and those of whose size nothing is known. */
typedef struct {
    uint64_t counted, wild;
} PopStateGroups;

/* C may depend on the parameters, and on a bound for everything else that varies. */
bool pop_growth_is_bounded(PopHypotheses *known, PopExpr rate, PopGrowth growth,
                           PopStateGroups groups);

#endif
