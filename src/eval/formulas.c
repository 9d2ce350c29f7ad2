#include "eval/formulas.h"

#include "base/number.h"
#include "eval/machine.h"

#include <float.h>
#include <string.h>

/* The disturbance is a function of the value, as real round-off is, so that its bias adds up. */
static inline double disturbed(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    double factor = (pop_mix(bits) & 1U) != 0 ? 1 + 2 * DBL_EPSILON : 1 - 2 * DBL_EPSILON;
    /* A result with so few bits set is exact, as the sums of a counter are. */
    return value * (bits << 32U == 0 ? 1 : factor);
}

double pop_disturbed(double value)
{
    return disturbed(value);
}

#define ONE_LANE(i, formula)                                                                       \
    {                                                                                              \
        const double a = first[i], b = second[i], c = third[i];                                    \
        (void)b, (void)c;                                                                          \
        result[i] = (formula);                                                                     \
    }

#define EACH_BLOCK(size, formula)                                                                  \
    for (; done + (size) <= lanes; done += (size))                                                 \
    _Pragma("omp simd") for (size_t k = 0; k < (size); k++) ONE_LANE(done + k, formula)

/* Blocks of a fixed size, so that a short run spends nothing on finding out how to loop. */
#define EACH_LANE(op, formula)                                                                     \
    case op:                                                                                       \
        EACH_BLOCK(8 * (size_t)POP_VECTOR, formula)                                                \
        EACH_BLOCK(POP_VECTOR, formula)                                                            \
        break;

static inline __attribute__((always_inline)) void apply(PopOp op, double *result,
                                                        const double *first, const double *second,
                                                        const double *third, size_t lanes)
{
    size_t done = 0;
    switch (op) {
        /* NOLINTNEXTLINE(bugprone-branch-clone): the check does not look inside simd loops. */
        POP_LANE_FORMULAS(EACH_LANE)
    default: break;
    }
    for (; done < lanes; done++)
        result[done] = pop_op_apply(op, first[done], second[done], third[done]);
}

POP_FOR_EACH_PROCESSOR
static void run(const PopInstruction *step, const PopInstruction *end, double *const *results,
                double *const *places, size_t lanes, bool jitter)
{
    for (; step < end; step++, results++) {
        if (step->op == POP_VARIABLE || step->op == POP_NUMBER)
            continue;
        double *result = *results;
        apply(step->op, result, places[step->operands[0]], places[step->operands[1]],
              places[step->operands[2]], lanes);
        if (jitter && pop_op_rounds(step->op))
            for (size_t i = 0; i < lanes; i++)
                result[i] = disturbed(result[i]);
    }
}

void pop_run_on_lanes(const PopProgram *program, size_t first, size_t end, double *const *places,
                      size_t lanes, bool jitter)
{
    run(program->instructions + first, program->instructions + end, places + first, places, lanes,
        jitter);
}
