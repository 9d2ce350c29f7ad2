/* The values of a parameter at which the reproduction number of one case is 1. */
#ifndef POP_HARNESS_REPRODUCTION_THRESHOLD_H
#define POP_HARNESS_REPRODUCTION_THRESHOLD_H

#include "harness/reproduction/generation.h"

typedef struct {
    /* Each over a ball of the parameter in which the number passes 1. */
    PopGeneration *crossings;
    size_t count;
    /* A clause if there is none, or one that cannot be enclosed. */
    const char *trouble;
} PopThresholds;

/* The range in which the value is looked for. `is_negative` is of its present value. */
PopRange pop_threshold_range(PopGraph *graph, const PopModel *model, PopExpr parameter,
                             bool is_negative);

/* What is defined by the parameter moves with it. */
PopThresholds pop_find_thresholds(const PopSplitting *splitting, const PopCase *one,
                                  PopExpr parameter);

#endif
