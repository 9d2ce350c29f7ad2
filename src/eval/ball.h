/* Ball arithmetic: a midpoint and a radius that enclose the true value.
 *
 * Three things that are not numbers are kept apart. An undefined value, such as sqrt(-1), is an
 * exact NaN. An infinity, such as 1/0, is exact too and behaves as it does in C. A value of which
 * nothing is known is a ball of infinite radius. Truth is 1, 0, or a ball that holds both. */
#ifndef POP_EVAL_BALL_H
#define POP_EVAL_BALL_H

#include "eval/arb_headers.h"
#include "eval/lookback.h"
#include "expr/expr.h"

typedef enum { POP_NO, POP_YES, POP_UNSURE } PopTruth;

typedef struct {
    slong precision;
    /* Takes two balls that overlap to be equal. This is right where all operands are good to
     * nearly the full precision, but it is no proof. */
    bool trust_ties;
    /* 1/0 and log(0) are undefined, and not infinite; and a finite result is sure to be defined. */
    bool rejects_poles;
    /* Where values at earlier times come from. With `invents_past`, each track and each of its
     * derivatives is a smooth function in general position. */
    PopLookback past;
    bool invents_past;

    /* The rest is set by evaluation. A tie was trusted: */
    bool tied;
    /* Some comparison or kink had its two sides together: */
    bool on_switch;
    /* Some value was so large or small that a sum may have swallowed it, which makes false ties: */
    bool extreme;
} PopArithmetic;

/* Zeros that are cleared with the arena. */
arb_ptr pop_balls_new(PopArena *arena, size_t count);
arb_mat_struct *pop_ball_matrix_new(PopArena *arena, size_t rows, size_t columns);

/* The operation of `node` (or `op` in its place). The result must not be one of the operands. */
void pop_ball_apply(PopArithmetic *arithmetic, arb_t result, PopOp op, PopExpr node,
                    const arb_srcptr operands[3]);

/* value +- error. An error that is NaN or infinite gives a ball of which nothing is known. */
void pop_ball_set(arb_t ball, double value, double error);

/* The shortest decimal that reads back as the double. */
void pop_ball_set_decimal(arb_t ball, double value, slong precision);
/* A count of which only a lower bound is known. */
void pop_ball_set_at_least(arb_t ball, size_t least);

/* Whether it tells so little that it has no value to show. */
bool pop_ball_is_vague(const arb_t ball);
void pop_ball_set_truth(arb_t ball, PopTruth truth);

double pop_ball_value(const arb_t ball);

/* The midpoint, but 0 if the ball may be 0: what cancelled is not shown as its rounding error. */
double pop_ball_shown(const arb_t ball);

/* The radius, rounded up. */
double pop_ball_error(const arb_t ball);
PopTruth pop_ball_truth(const arb_t ball);
bool pop_ball_is_undefined(const arb_t ball);

/* Whether it is finite and may be zero: how a value that should cancel shows that it did. */
bool pop_ball_vanishes(const arb_t ball);

static inline PopTruth pop_truth(bool holds)
{
    return holds ? POP_YES : POP_NO;
}

static inline PopTruth pop_truth_not(PopTruth a)
{
    return a == POP_UNSURE ? a : pop_truth(a == POP_NO);
}

static inline PopTruth pop_truth_and(PopTruth a, PopTruth b)
{
    if (a == POP_NO || b == POP_NO)
        return POP_NO;
    return a == POP_YES ? b : a;
}

static inline PopTruth pop_truth_or(PopTruth a, PopTruth b)
{
    return pop_truth_not(pop_truth_and(pop_truth_not(a), pop_truth_not(b)));
}

#endif
