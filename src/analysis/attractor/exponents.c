#include "analysis/attractor/exponents.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { FIRST_USED = POP_CHECKPOINTS / 8, USED = POP_CHECKPOINTS - FIRST_USED };
enum { LEAST_TURNS = 3, MOST_TURNS = 40 };

/* In powers of e: a tangent may swing, or grow like a power of the time, by about this much. */
static const double SWING = 10;

PopGrowth pop_growth_new(PopArena *arena, size_t count)
{
    return (PopGrowth){.count = count,
                       .logs = POP_NEW(arena, double, (POP_CHECKPOINTS + 1) * count)};
}

void pop_growth_record(PopGrowth *growth, size_t checkpoint, const PopMotion *motion)
{
    growth->times[checkpoint] = motion->time;
    for (size_t k = 0; k < growth->count; k++)
        growth->logs[checkpoint * growth->count + k] = motion->tangents->logs[k];
}

void pop_growth_thin(PopGrowth *growth)
{
    for (size_t at = 1; 2 * at <= POP_CHECKPOINTS; at++) {
        growth->times[at] = growth->times[2 * at];
        for (size_t k = 0; k < growth->count; k++)
            growth->logs[at * growth->count + k] = growth->logs[2 * at * growth->count + k];
    }
}

static double rate_between(const PopGrowth *growth, size_t k, size_t from, size_t to)
{
    return (growth->logs[to * growth->count + k] - growth->logs[from * growth->count + k]) /
           (growth->times[to] - growth->times[from]);
}

static double standard_error(const PopGrowth *growth, size_t k, size_t batch)
{
    double rates[USED];
    size_t count = USED / batch;
    for (size_t at = 0; at < count; at++)
        rates[at] = rate_between(growth, k, FIRST_USED + at * batch, FIRST_USED + (at + 1) * batch);
    return gsl_stats_sd(rates, 1, count) / sqrt((double)count);
}

PopExponent pop_growth_exponent(const PopGrowth *growth, size_t k)
{
    double value = rate_between(growth, k, FIRST_USED, POP_CHECKPOINTS);
    double late = rate_between(growth, k, POP_CHECKPOINTS - USED / 4, POP_CHECKPOINTS);
    /* Longer batches show correlations that outlast the short ones. */
    double scatter = 4 * fmax(standard_error(growth, k, 1), standard_error(growth, k, 4));
    double span = growth->times[POP_CHECKPOINTS] - growth->times[FIRST_USED];
    return (PopExponent){value, fmax(scatter, 1.2 * fabs(late - value)) + SWING / span, false};
}

static bool run_within(PopMotion *motion, double limit, size_t last_step)
{
    while (motion->steps < last_step && motion->step(motion, limit))
        ;
    return motion->time >= limit && motion->fate == POP_MOVES;
}

static bool take_turn(PopMotion *motion, double period, size_t last_step, double *logs,
                      bool *is_apart)
{
    double start = motion->time;
    const double *first = pop_tangents_begin_turn(motion->arena, motion->tangents);
    if (!run_within(motion, start + period, last_step) || motion->spoiled > start)
        return false;
    *is_apart = pop_tangents_end_turn(motion->tangents, first, logs);
    return true;
}

PopExponent *pop_cycle_exponents(PopMotion *motion, double period, size_t budget)
{
    size_t size = motion->plan->size;
    size_t last_step = motion->steps + budget;
    /* Away from the round times at which something may switch. */
    if (motion->run && !run_within(motion, motion->time + period / M_PI, last_step))
        return NULL;
    motion->carry(motion, size);
    double *logs = POP_NEW(motion->arena, double, 2 * size);
    bool is_apart = false;
    for (size_t turn = 0; turn < MOST_TURNS && (turn < LEAST_TURNS || !is_apart); turn++)
        if (!take_turn(motion, period, last_step, logs, &is_apart))
            return NULL;
    PopExponent *exponents = POP_NEW(motion->arena, PopExponent, size);
    size_t vanished = 0;
    size_t zeros = 0;
    for (size_t k = 0; k < size; k++) {
        vanished += motion->tangents->has_vanished[k];
        zeros += motion->tangents->is_zero[k];
    }
    /* The next turn shows the error; for steps, from as far off as the cycle is known. */
    for (size_t i = 0; !motion->run && i < size; i++)
        motion->x[i] *=
            fabs(motion->x[i]) > 1 && motion->x[i] == round(motion->x[i]) ? 1 : 1 - 1e-11;
    if (!is_apart || !take_turn(motion, period, last_step, logs + size, &is_apart))
        return NULL;
    for (size_t k = 0; k < size; k++) {
        double gap = fabs(logs[k] - logs[size + k]);
        double floor = (motion->run ? 1e-9 : 1e-13) * (1 + fabs(logs[k]));
        /* Neighbouring runs cannot see a multiplier below their own errors. */
        if (motion->run && !motion->plan->is_smooth)
            floor += 2e-5 * (1 + exp(fmin(-logs[k], 20)));
        exponents[k] = (PopExponent){logs[k] / period, (3 * gap + floor) / period, false};
        if (k + vanished >= size || gap + floor > 0.5)
            exponents[k] = (PopExponent){
                fmax(fmax(logs[k], logs[size + k]) + 2, floor > 0.5 ? -8 : -HUGE_VAL) / period, 0,
                true};
        if (k + zeros >= size && !motion->run)
            exponents[k] = (PopExponent){-HUGE_VAL, 0, false};
    }
    return exponents;
}

PopExponent pop_exponent_of_both(PopExponent first, PopExponent second, bool are_averages)
{
    if (first.value == second.value && isinf(first.value))
        return first;
    double gap = fabs(first.value - second.value);
    if (first.is_upper_bound || second.is_upper_bound || isinf(gap))
        return (PopExponent){fmax(first.value + first.error, second.value + second.error), 0, true};
    if (are_averages)
        return (PopExponent){(first.value + second.value) / 2,
                             fmax(0.8 * fmax(first.error, second.error), gap), false};
    return (PopExponent){first.value, first.error + 2 * gap, false};
}
