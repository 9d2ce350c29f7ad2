/* The numbers of a query for many cases at once, in doubles and with no estimate of their error. */
#ifndef POP_VERDICT_BATCH_H
#define POP_VERDICT_BATCH_H

#include "verdict/trial.h"

/* Threads can share it. */
typedef struct PopBatchPlan PopBatchPlan;

/* For `count` cases like `first`. NULL unless the query's axes are intervals, and it asks only for
 * formulas, values of a smooth model's solution, and the largest exponent of a smooth step. */
const PopBatchPlan *pop_batch_plan(PopSetup *setup, const PopTrial *trial, const PopCase *first,
                                   double count);

/* How many cases are best done together. */
size_t pop_batch_size(const PopBatchPlan *plan);

/* Each row of `cells` has a case's values on the axes, and then receives the numbers. `is_lost` is
 * set for a case that needs the ordinary way. No case's bits depend on the others. */
void pop_run_batch(const PopBatchPlan *plan, double *cells, size_t count, bool *is_lost);

#endif
