/* Taylor coefficients in time of smooth expressions, at any precision, by the recurrences of
 * automatic differentiation (Moore; Griewank and Walther). Only the midpoints of the balls count.
 */
#ifndef POP_EVAL_TAYLOR_H
#define POP_EVAL_TAYLOR_H

#include "eval/ball.h"
#include "eval/program.h"

/* The expressions with their auxiliary series, such as a cosine for each sine. */
typedef struct PopTaylorPlan PopTaylorPlan;

/* NULL if one reads the past, or switches on the time or the states. */
const PopTaylorPlan *pop_taylor_plan(PopGraph *graph, const PopLayout *layout, const PopExpr *roots,
                                     size_t count);

typedef struct PopTaylor PopTaylor;

/* `slots` holds the time, the inputs and the extras. State i has its `length` coefficients from
 * states + i*length on. */
PopTaylor *pop_taylor_new(PopArena *arena, const PopTaylorPlan *plan, arb_srcptr slots,
                          arb_srcptr states, slong length, slong precision);

/* Finds the coefficients of one power, from those of the states up to it. The powers must be asked
 * for in turn, from 0. What has no series gets a coefficient that is not finite. */
void pop_taylor_extend(PopTaylor *taylor, slong power);

arb_srcptr pop_taylor_output(const PopTaylor *taylor, size_t root);

/* The work of a product and a sum. */
uint64_t pop_taylor_term_work(slong precision);

#endif
