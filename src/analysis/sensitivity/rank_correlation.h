/* Partial rank correlation coefficients (Marino, Hogue, Ray and Kirschner 2008). */
#ifndef POP_ANALYSIS_SENSITIVITY_RANK_CORRELATION_H
#define POP_ANALYSIS_SENSITIVITY_RANK_CORRELATION_H

#include "base/arena.h"

#define POP_CONFIDENCE 0.95

/* All are NaN where the other inputs' ranks leave nothing of the output's to explain. */
typedef struct {
    double value;
    /* By Fisher's transformation. */
    double low, high;
    /* Of Student's test that it is 0, on both sides. */
    double p_value;
} PopCorrelation;

typedef enum {
    POP_CORRELATED,
    POP_TOO_FEW_ROWS,
    POP_OUTPUT_IS_CONSTANT,
    /* The ranks of some input follow from those of the others. */
    POP_INPUTS_ARE_COLLINEAR
} PopCorrelationOutcome;

typedef struct {
    PopCorrelationOutcome outcome;
    /* One for each input; NaN unless the outcome is POP_CORRELATED. */
    PopCorrelation *items;
    /* The rows that have an output, and those of them that share it with another. */
    size_t used, tied;
    /* The share of the variance of the output's ranks that the inputs' ranks explain linearly. */
    double explained;
} PopRankCorrelations;

/* The least number of rows that leaves an interval. */
static inline size_t pop_least_rows(size_t inputs)
{
    return inputs + 3;
}

/* A row holds the inputs and then the output; one whose output is NaN is left out. Ties share their
 * mean rank. Outputs that all lie within `noise` of each other count as constant. */
PopRankCorrelations pop_rank_correlations(PopArena *arena, const double *rows, size_t count,
                                          size_t inputs, double noise);

#endif
