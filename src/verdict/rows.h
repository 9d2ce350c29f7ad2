/* A query's values in many cases. A row holds a case's values on the axes, and then the results. */
#ifndef POP_VERDICT_ROWS_H
#define POP_VERDICT_ROWS_H

#include "verdict/batch.h"

/* The rows in which a value could not be settled. */
typedef struct {
    size_t count;
    PopError first;
} PopRowTrouble;

/* For `count` rows of a table of `total` that starts with `first`. NULL if they are best taken one
 * at a time. */
const PopBatchPlan *pop_plan_rows(PopSetup *setup, const PopTrial *trial, const double *first,
                                  size_t total, size_t count);

/* Fills in the results, with NaN for what is not settled. `batch` may be NULL. */
void pop_compute_rows(const PopTrial *trial, const PopBatchPlan *batch, double *cells, size_t count,
                      PopRowTrouble *trouble);

void pop_add_row_trouble(PopRowTrouble *all, const PopRowTrouble *later);

#endif
