#include "verdict/run_value.h"

#include <math.h>

static const double WANTED = 1e-5, GOOD_ENOUGH = 1e-3, ROUGH = 0.02, MESH_FLOOR = 1e-9;
/* Errors between these shares of the initial values are what is left of a value that cancels. One
 * that is smaller still belongs to a small state, which has digits of its own. */
static const double MOST_NOISE = 1e-11, LEAST_NOISE = 1e-20, UNDERFLOW = 1e-235;

bool pop_reads_run(const PopTrial *trial, const PopTest *test)
{
    bool reads = false;
    for (size_t k = 0; k < test->call_count; k++)
        reads |= trial->setup->probes[test->calls[k]].method->is_read_off_run;
    return reads;
}

static bool has_digits(const PopResult *result, double share)
{
    const PopModel *model = result->one->setup->model;
    double size = 0;
    for (size_t i = 0; i < model->state_count; i++)
        size = fmax(size, fabs(result->one->inputs[model->states[i].initial]));
    size = size > 0 ? size : 1;
    double error = pop_ball_error(result->value);
    bool is_last = result->is_final || result->one->effort == POP_UTMOST;
    return error < UNDERFLOW || error <= share * fabs(pop_ball_value(result->value)) ||
           (error < MOST_NOISE * size && (error > LEAST_NOISE * size || is_last));
}

PopResult pop_settle_digits(PopAttempt *attempt, const PopTest *test, bool *is_good)
{
    if (attempt->trial->setup->model->space) {
        /* The mesh leaves few digits at best, and each effort costs far more than the last. */
        PopResult result = pop_settle(attempt, test, POP_QUICK, POP_UTMOST);
        if (!has_digits(&result, ROUGH) && !result.is_final && result.one->effort < POP_CAREFUL)
            result = pop_settle(attempt, test, POP_CAREFUL, POP_UTMOST);
        *is_good = has_digits(&result, ROUGH) || pop_ball_error(result.value) < MESH_FLOOR;
        return result;
    }
    /* With delay there is no more precision to be had, and a run doubts itself where it stalls. */
    PopEffort first = attempt->trial->setup->past ? POP_QUICK : POP_ESTIMATED;
    PopResult result = pop_settle(attempt, test, first, POP_UTMOST);
    while (!has_digits(&result, WANTED) && !result.is_final && result.one->effort < POP_UTMOST)
        result = pop_settle(attempt, test, result.one->effort + 1, POP_UTMOST);
    *is_good = has_digits(&result, GOOD_ENOUGH);
    return result;
}
