/* A condition taken apart into its comparisons. */
#ifndef POP_EVAL_CLAUSES_H
#define POP_EVAL_CLAUSES_H

#include "eval/ball.h"
#include "expr/signs.h"

typedef struct {
    PopOp op;
    /* Earlier clauses; for a comparison, the first is the number of its gap. */
    size_t operands[3];
} PopClause;

typedef struct {
    /* The whole condition is the last. */
    PopClause *clauses;
    size_t clause_count;
    /* Left side less right side of each comparison. */
    PopExpr *gaps;
    size_t gap_count;
} PopCondition;

PopCondition pop_condition(PopGraph *graph, PopExpr condition);

/* `truths` is room for one truth for each clause. A comparison of what is undefined is unsure. */
PopTruth pop_condition_truth(const PopCondition *condition, const unsigned *signs,
                             PopTruth *truths);

/* None for a ball that is not finite. */
unsigned pop_ball_signs(const arb_t ball);

#endif
