/* The operations that a processor does on many lanes at once, as C in their operands a, b and c.
 * The interpreter and generated code are both made from this list, which keeps their bits the same.
 */
#ifndef POP_EVAL_FORMULAS_H
#define POP_EVAL_FORMULAS_H

#include "eval/program.h"

/* clang-format off */
#define POP_LANE_FORMULAS(X) \
    X(POP_ADD, a + b) \
    X(POP_SUB, a - b) \
    X(POP_MUL, a * b) \
    X(POP_DIV, a / b) \
    X(POP_NEG, -a) \
    X(POP_SQRT, __builtin_sqrt(a)) \
    X(POP_ABS, __builtin_fabs(a)) \
    X(POP_RATIO, ((a == 0) & (b == b)) ? 0 : a / b) \
    X(POP_LESS, __builtin_isunordered(a, b) ? a + b : a < b ? 1.0 : 0.0) \
    X(POP_LESS_EQUAL, __builtin_isunordered(a, b) ? a + b : a <= b ? 1.0 : 0.0) \
    X(POP_GREATER, __builtin_isunordered(a, b) ? a + b : a > b ? 1.0 : 0.0) \
    X(POP_GREATER_EQUAL, __builtin_isunordered(a, b) ? a + b : a >= b ? 1.0 : 0.0) \
    X(POP_EQUAL, __builtin_isunordered(a, b) ? a + b : a == b ? 1.0 : 0.0) \
    X(POP_NOT_EQUAL, __builtin_isunordered(a, b) ? a + b : a != b ? 1.0 : 0.0) \
    X(POP_MIN, __builtin_isunordered(a, b) ? a + b : a < b ? a : b) \
    X(POP_MAX, __builtin_isunordered(a, b) ? a + b : a > b ? a : b) \
    X(POP_AND, ((a == 0) | (b == 0)) ? 0 : a * b) \
    X(POP_OR, ((a == 1) | (b == 1)) ? 1 : a + b) \
    X(POP_NOT, 1 - a) \
    X(POP_IF, __builtin_isnan(a) ? a : a != 0 ? b : c)
/* clang-format on */

/* Builds a function for several instruction sets, of which the loader picks the best. */
#if defined(__x86_64__) && defined(__linux__) && __GNUC__ >= 12 && !defined(__SANITIZE_ADDRESS__)
#define POP_FOR_EACH_PROCESSOR                                                                     \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define POP_FOR_EACH_PROCESSOR
#endif

/* Runs some of a program's instructions, none of which reads the past. `places` has the lanes of
 * each. With `jitter`, each rounded result is moved by a few units in the last place. */
void pop_run_on_lanes(const PopProgram *program, size_t first, size_t end, double *const *places,
                      size_t lanes, bool jitter);

/* The same for one result. */
double pop_disturbed(double value);

static inline bool pop_op_rounds(PopOp op)
{
    return op != POP_NEG && !pop_op_switches(op);
}

#endif
