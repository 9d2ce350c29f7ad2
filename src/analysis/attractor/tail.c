#include "analysis/attractor/tail.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

PopTail pop_tail_new(PopArena *arena, size_t width, size_t capacity)
{
    return (PopTail){width, capacity, 0, 0, POP_NEW(arena, double, capacity *(width + 1))};
}

void pop_tail_add(PopTail *tail, double time, const double *values)
{
    double *row = tail->rows + tail->next * (tail->width + 1);
    row[0] = time;
    memcpy(row + 1, values, tail->width * sizeof(double));
    tail->next = tail->next + 1 == tail->capacity ? 0 : tail->next + 1;
    tail->count += tail->count < tail->capacity;
}

double pop_tail_mismatch(const PopTail *tail, const double *scales, size_t back, size_t lag)
{
    const double *a = pop_tail_row(tail, back) + 1;
    const double *b = pop_tail_row(tail, back + lag) + 1;
    double largest = 0;
    for (size_t i = 0; i < tail->width; i++)
        if (a[i] != b[i])
            largest = fmax(largest, fabs(a[i] - b[i]) / scales[i]);
    return largest;
}

/* It stops as soon as the mismatch passes `enough`. */
static double worst_mismatch(const PopTail *tail, const double *scales, size_t lag, double enough)
{
    double worst = 0;
    for (size_t back = 0; back + lag < tail->count && worst <= enough; back++)
        worst = fmax(worst, pop_tail_mismatch(tail, scales, back, lag));
    return worst;
}

/* A slow drift hides in one period, but not in many. */
static bool repeats(const PopTail *tail, const double *scales, size_t period, double tolerance)
{
    size_t long_lag = tail->count / 2 / period * period;
    return worst_mismatch(tail, scales, long_lag, tolerance) <= tolerance &&
           worst_mismatch(tail, scales, period, tolerance) <= tolerance;
}

size_t pop_tail_period(const PopTail *tail, const double *scales, double tolerance, double apart)
{
    for (size_t period = 1; 4 * period <= tail->count; period++) {
        if (pop_tail_mismatch(tail, scales, 0, period) > tolerance ||
            !repeats(tail, scales, period, tolerance))
            continue;
        for (size_t divisor = 1; divisor < period; divisor++) {
            double gap =
                period % divisor == 0 ? worst_mismatch(tail, scales, divisor, apart) : HUGE_VAL;
            if (gap <= apart)
                return gap <= 30 * tolerance ? divisor : 0;
        }
        return period;
    }
    return 0;
}

size_t pop_tail_first_approach(const PopTail *tail, const double *scales, double near)
{
    size_t lag = 1;
    while (2 * lag < tail->count && worst_mismatch(tail, scales, lag, near) > near)
        lag++;
    return lag;
}
