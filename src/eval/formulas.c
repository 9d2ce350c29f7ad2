#include "eval/formulas.h"

#include "base/number.h"

#include <float.h>
#include <string.h>

#define EACH_LANE(op, formula)                                                                     \
    case op:                                                                                       \
        for (size_t i = 0; i < count; i++) {                                                       \
            const double a = first[i], b = second[i], c = third[i];                                \
            (void)b, (void)c;                                                                      \
            result[i] = (formula);                                                                 \
        }                                                                                          \
        return;

POP_FOR_EACH_PROCESSOR
static void apply(PopOp op, double *restrict result, const double *restrict first,
                  const double *restrict second, const double *restrict third, size_t count)
{
    switch (op) {
        POP_LANE_FORMULAS(EACH_LANE)
    default: break;
    }
    for (size_t i = 0; i < count; i++)
        result[i] = pop_op_apply(op, first[i], second[i], third[i]);
}

void pop_lanes_apply(const PopLaneAction *action, size_t count)
{
    apply(action->op, action->result, action->a, action->b, action->c, count);
}

/* The disturbance is a function of the value, as real round-off is, so that its bias adds up. */
POP_FOR_EACH_PROCESSOR
static void disturb(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[i], sizeof bits);
        double factor = (pop_mix(bits) & 1U) != 0 ? 1 + 2 * DBL_EPSILON : 1 - 2 * DBL_EPSILON;
        /* A result with so few bits set is exact, as the sums of a counter are. */
        values[i] *= bits << 32U == 0 ? 1 : factor;
    }
}

void pop_lanes_disturb(const PopLaneAction *action, size_t count)
{
    if (pop_op_rounds(action->op))
        disturb(action->result, count);
}
