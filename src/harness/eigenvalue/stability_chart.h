/* Where a point is stable, over a claim's two intervals. */
#ifndef POP_HARNESS_EIGENVALUE_STABILITY_CHART_H
#define POP_HARNESS_EIGENVALUE_STABILITY_CHART_H

#include "harness/eigenvalue/stability.h"

typedef struct {
    const PopStabilityPlan *plan;
    const PopPoint *point;
    const PopCase *one;
    PopInterval spans[2];
    size_t sides[2];
    /* Row by row, the second interval rising: how many roots grow, or NaN if that is not known. */
    double *growing;
} PopChart;

/* A side of 0 is chosen by the cost of a cell. */
PopChart pop_stability_chart(const PopStabilityPlan *plan, const PopPoint *point,
                             const PopCase *one, const PopInterval spans[2], const size_t sides[2]);

/* The centre of a cell. */
double pop_chart_value(const PopChart *chart, size_t axis, size_t index);

/* The stretches of the second interval that are stable in one column, with their ends bisected. */
PopInterval *pop_stable_stretches(PopArena *arena, const PopChart *chart, size_t column,
                                  size_t *count);

PopPlot *pop_draw_chart(const PopChart *chart, const char *runner, PopEvidence *evidence);

/* A coarse chart, if the case's claim has just two intervals and both are bounded. */
void pop_show_stability_chart(const PopStabilityPlan *plan, const PopPoint *point,
                              const PopCase *one, const char *runner, PopEvidence *evidence);

#endif
