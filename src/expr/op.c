#include "expr/op.h"

#include <math.h>

static const PopOpInfo OPS[POP_OP_COUNT] = {
    [POP_NUMBER] = {"number", 0, POP_BINDS_ATOM, NULL},
    [POP_PI] = {"pi", 0, POP_BINDS_ATOM, NULL},
    [POP_INFINITY] = {"inf", 0, POP_BINDS_ATOM, NULL},
    [POP_VARIABLE] = {"variable", 0, POP_BINDS_ATOM, NULL},
    [POP_NAMED] = {"let", 1, POP_BINDS_ATOM, NULL},
    [POP_ADD] = {"+", 2, POP_BINDS_SUM, NULL},
    [POP_SUB] = {"-", 2, POP_BINDS_SUM, NULL},
    [POP_MUL] = {"*", 2, POP_BINDS_PRODUCT, NULL},
    [POP_DIV] = {"/", 2, POP_BINDS_PRODUCT, NULL},
    [POP_RATIO] = {"/", 2, POP_BINDS_PRODUCT, NULL},
    [POP_POW] = {"^", 2, POP_BINDS_POWER, NULL},
    [POP_NEG] = {"-", 1, POP_BINDS_SIGN, NULL},
    [POP_LESS] = {"<", 2, POP_BINDS_COMPARISON, NULL},
    [POP_LESS_EQUAL] = {"<=", 2, POP_BINDS_COMPARISON, NULL},
    [POP_GREATER] = {">", 2, POP_BINDS_COMPARISON, NULL},
    [POP_GREATER_EQUAL] = {">=", 2, POP_BINDS_COMPARISON, NULL},
    [POP_EQUAL] = {"==", 2, POP_BINDS_COMPARISON, NULL},
    [POP_NOT_EQUAL] = {"!=", 2, POP_BINDS_COMPARISON, NULL},
    [POP_AND] = {"and", 2, POP_BINDS_AND, NULL},
    [POP_OR] = {"or", 2, POP_BINDS_OR, NULL},
    [POP_NOT] = {"not", 1, POP_BINDS_NOT, NULL},
    [POP_IF] = {"if", 3, POP_BINDS_ATOM, NULL},
    [POP_ABS] = {"abs", 1, POP_BINDS_ATOM, NULL},
    [POP_MIN] = {"min", 2, POP_BINDS_ATOM, NULL},
    [POP_MAX] = {"max", 2, POP_BINDS_ATOM, NULL},
    [POP_FLOOR] = {"floor", 1, POP_BINDS_ATOM, NULL},
    [POP_SQRT] = {"sqrt", 1, POP_BINDS_ATOM, sqrt},
    [POP_EXP] = {"exp", 1, POP_BINDS_ATOM, exp},
    [POP_EXPM1] = {"expm1", 1, POP_BINDS_ATOM, expm1},
    [POP_LOG] = {"log", 1, POP_BINDS_ATOM, log},
    [POP_LOG1P] = {"log1p", 1, POP_BINDS_ATOM, log1p},
    [POP_SIN] = {"sin", 1, POP_BINDS_ATOM, sin},
    [POP_COS] = {"cos", 1, POP_BINDS_ATOM, cos},
    [POP_TAN] = {"tan", 1, POP_BINDS_ATOM, tan},
    [POP_ASIN] = {"asin", 1, POP_BINDS_ATOM, asin},
    [POP_ACOS] = {"acos", 1, POP_BINDS_ATOM, acos},
    [POP_ATAN] = {"atan", 1, POP_BINDS_ATOM, atan},
    [POP_SINH] = {"sinh", 1, POP_BINDS_ATOM, sinh},
    [POP_COSH] = {"cosh", 1, POP_BINDS_ATOM, cosh},
    [POP_TANH] = {"tanh", 1, POP_BINDS_ATOM, tanh},
    [POP_ASINH] = {"asinh", 1, POP_BINDS_ATOM, asinh},
    [POP_ACOSH] = {"acosh", 1, POP_BINDS_ATOM, acosh},
    [POP_ATANH] = {"atanh", 1, POP_BINDS_ATOM, atanh},
    [POP_ERF] = {"erf", 1, POP_BINDS_ATOM, erf},
    [POP_PAST] = {"(past)", 3, POP_BINDS_ATOM, NULL},
    [POP_LAPLACE] = {"laplace", 1, POP_BINDS_ATOM, NULL},
    [POP_TOTAL] = {"total", 1, POP_BINDS_ATOM, NULL},
    [POP_HIGHEST] = {"highest", 1, POP_BINDS_ATOM, NULL},
    [POP_LOWEST] = {"lowest", 1, POP_BINDS_ATOM, NULL},
};

const PopOpInfo *pop_op_info(PopOp op)
{
    return &OPS[op];
}

/* The operations for which C's own rules would let a NaN vanish. */
static double apply_strictly(PopOp op, double a, double b)
{
    if (isnan(a) || isnan(b))
        return (double)NAN;
    switch (op) {
    case POP_RATIO: return a == 0 ? 0 : a / b;
    case POP_POW: return pow(a, b);
    case POP_LESS: return a < b;
    case POP_LESS_EQUAL: return a <= b;
    case POP_GREATER: return a > b;
    case POP_GREATER_EQUAL: return a >= b;
    case POP_EQUAL: return a == b;
    case POP_NOT_EQUAL: return a != b;
    case POP_MIN: return a < b ? a : b;
    case POP_MAX: return a > b ? a : b;
    default: return (double)NAN;
    }
}

double pop_op_apply(PopOp op, double a, double b, double c)
{
    switch (op) {
    case POP_PI: return M_PI;
    case POP_INFINITY: return HUGE_VAL;
    case POP_NAMED: return a;
    case POP_ADD: return a + b;
    case POP_SUB: return a - b;
    case POP_MUL: return a * b;
    case POP_DIV: return a / b;
    case POP_NEG: return -a;
    case POP_AND: return a == 0 || b == 0 ? 0 : a * b;
    case POP_OR: return a == 1 || b == 1 ? 1 : a + b;
    case POP_NOT: return 1 - a;
    case POP_IF: return isnan(a) ? a : a != 0 ? b : c;
    case POP_ABS: return fabs(a);
    case POP_FLOOR: return floor(a);
    default: return OPS[op].function ? OPS[op].function(a) : apply_strictly(op, a, b);
    }
}
