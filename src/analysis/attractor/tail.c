#include "analysis/attractor/tail.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

PopTrail pop_trail_new(PopArena *arena, size_t width, size_t capacity)
{
    return (PopTrail){width, capacity, 0, 0, POP_NEW(arena, double, capacity *(width + 1))};
}

void pop_trail_add(PopTrail *trail, double time, const double *values)
{
    double *row = trail->rows + trail->next * (trail->width + 1);
    row[0] = time;
    memcpy(row + 1, values, trail->width * sizeof(double));
    trail->next = trail->next + 1 == trail->capacity ? 0 : trail->next + 1;
    trail->count += trail->count < trail->capacity;
}

double pop_trail_mismatch(const PopTrail *trail, const double *scales, size_t back, size_t lag)
{
    const double *a = pop_trail_row(trail, back) + 1;
    const double *b = pop_trail_row(trail, back + lag) + 1;
    double largest = 0;
    for (size_t i = 0; i < trail->width; i++)
        if (a[i] != b[i])
            largest = fmax(largest, fabs(a[i] - b[i]) / scales[i]);
    return largest;
}

/* It stops as soon as the mismatch passes `enough`. */
static double worst_mismatch(const PopTrail *trail, const double *scales, size_t lag, double enough)
{
    double worst = 0;
    for (size_t back = 0; back + lag < trail->count && worst <= enough; back++)
        worst = fmax(worst, pop_trail_mismatch(trail, scales, back, lag));
    return worst;
}

/* A slow drift hides in one period, but not in many. */
static bool repeats(const PopTrail *trail, const double *scales, size_t period, double tolerance)
{
    size_t long_lag = trail->count / 2 / period * period;
    return worst_mismatch(trail, scales, long_lag, tolerance) <= tolerance &&
           worst_mismatch(trail, scales, period, tolerance) <= tolerance;
}

size_t pop_trail_period(const PopTrail *trail, const double *scales, double tolerance, double apart)
{
    for (size_t period = 1; 4 * period <= trail->count; period++) {
        if (pop_trail_mismatch(trail, scales, 0, period) > tolerance ||
            !repeats(trail, scales, period, tolerance))
            continue;
        for (size_t divisor = 1; divisor < period; divisor++) {
            double gap =
                period % divisor == 0 ? worst_mismatch(trail, scales, divisor, apart) : HUGE_VAL;
            if (gap <= apart)
                return gap <= 30 * tolerance ? divisor : 0;
        }
        return period;
    }
    return 0;
}

size_t pop_trail_first_approach(const PopTrail *trail, const double *scales, double near)
{
    size_t lag = 1;
    while (2 * lag < trail->count && worst_mismatch(trail, scales, lag, near) > near)
        lag++;
    return lag;
}
