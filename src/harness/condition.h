/* A condition taken apart into its comparisons. */
#ifndef POP_HARNESS_CONDITION_H
#define POP_HARNESS_CONDITION_H

#include "eval/ball.h"
#include "study/model.h"

/* The signs that a value may have, as a set. The empty set is that of an undefined value. */
enum { POP_NEGATIVE = 1, POP_ZERO = 2, POP_POSITIVE = 4, POP_ANY_SIGN = 7 };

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

/* How far a condition is from false: the gap of a comparison, the least of an `and`, and so on.
 * It is infinite where it has no meaning, as for ==. Each of `truths` has the given margin. */
PopExpr pop_margin_of(PopGraph *graph, PopExpr condition, const PopExpr *truths,
                      const PopExpr *margins, size_t count);

/* The sum of the sizes of an expression's terms, to which its round-off is in proportion. */
PopExpr pop_magnitude_of(PopGraph *graph, PopExpr expr);

PopExpr pop_none_negative(PopGraph *graph, const PopState *states, size_t count);

#endif
