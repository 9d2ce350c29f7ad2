/* The operations of the expression graph, and what each means for doubles. */
#ifndef POP_EXPR_OP_H
#define POP_EXPR_OP_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    POP_NUMBER,
    POP_PI,
    POP_INFINITY,
    POP_VARIABLE,
    /* A `let`: it has the value of operand 0 and is printed as its name.
     * A function's arguments follow as further operands. */
    POP_NAMED,

    POP_ADD,
    POP_SUB,
    POP_MUL,
    POP_DIV,
    /* a/b, but 0 where a is 0: a loss per head of a population that has died out. */
    POP_RATIO,
    POP_POW,
    POP_NEG,

    /* Truth is 1 or 0, and NaN where an operand is NaN. */
    POP_LESS,
    POP_LESS_EQUAL,
    POP_GREATER,
    POP_GREATER_EQUAL,
    POP_EQUAL,
    POP_NOT_EQUAL,
    POP_AND,
    POP_OR,
    POP_NOT,

    POP_IF,
    POP_ABS,
    POP_MIN,
    POP_MAX,
    POP_FLOOR,

    /* Smooth functions of one argument. */
    POP_SQRT,
    POP_EXP,
    POP_EXPM1,
    POP_LOG,
    POP_LOG1P,
    POP_SIN,
    POP_COS,
    POP_TAN,
    POP_ASIN,
    POP_ACOS,
    POP_ATAN,
    POP_SINH,
    POP_COSH,
    POP_TANH,
    POP_ASINH,
    POP_ACOSH,
    POP_ATANH,
    POP_ERF,

    /* See track.h. */
    POP_PAST,

    /* Operations over space. A mesh or a closed form replaces them before anything is evaluated. */
    POP_LAPLACE,
    POP_TOTAL,
    POP_HIGHEST,
    POP_LOWEST,
    POP_OP_COUNT
} PopOp;

typedef enum {
    POP_BINDS_OR = 1,
    POP_BINDS_AND,
    POP_BINDS_NOT,
    POP_BINDS_COMPARISON,
    POP_BINDS_SUM,
    POP_BINDS_PRODUCT,
    POP_BINDS_SIGN,
    POP_BINDS_POWER,
    /* Leaves, and whatever is written as a call. */
    POP_BINDS_ATOM
} PopBinding;

typedef struct {
    /* As a study spells it. */
    const char *name;
    size_t arity;
    PopBinding binding;
    /* For the smooth functions of one argument. */
    double (*function)(double);
} PopOpInfo;

const PopOpInfo *pop_op_info(PopOp op);

/* Operands beyond the arity are ignored. */
double pop_op_apply(PopOp op, double a, double b, double c);

static inline bool pop_op_compares(PopOp op)
{
    return op >= POP_LESS && op <= POP_NOT_EQUAL;
}

static inline bool pop_op_gives_truth(PopOp op)
{
    return op >= POP_LESS && op <= POP_NOT;
}

/* Whether it makes one number of a whole profile. */
static inline bool pop_op_reduces(PopOp op)
{
    return op > POP_LAPLACE;
}

/* Whether the result has a jump or a kink somewhere. */
static inline bool pop_op_switches(PopOp op)
{
    return op >= POP_LESS && op <= POP_FLOOR;
}

#endif
