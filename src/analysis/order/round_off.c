#include "analysis/order/round_off.h"

#include <math.h>

/* The errors below which a stall is round-off, and a mere slowing too; and how high it may grow. */
static const double STALL_LEVEL = 1e-10, SLOWING_LEVEL = 1e-12, HIGHEST_FLOOR = 1e-9;
/* Errors in small units are small from the start, so they must also have fallen this much. */
static const double LEAST_FALL = 1000;

static double largest_error(const PopLevel *levels, size_t count)
{
    double largest = 0;
    for (size_t k = 0; k < count; k++)
        largest = fmax(largest, levels[k].error);
    return largest;
}

static bool starts_floor(const PopLevel *levels, size_t k, size_t count)
{
    double error = levels[k].error;
    if (!(error > 0 && error <= STALL_LEVEL) ||
        largest_error(levels + k, count - k) > HIGHEST_FLOOR)
        return false;
    double order = pop_pairwise_order(&levels[k]);
    bool stalls = order < 0.3 || levels[k - 1].error == 0;
    bool slows =
        k > 1 && error <= SLOWING_LEVEL && order < pop_pairwise_order(&levels[k - 1]) - 0.25;
    if (largest_error(levels, k) >= LEAST_FALL * error)
        return stalls || slows;
    return stalls && largest_error(levels, k) <= SLOWING_LEVEL;
}

double pop_find_round_off(PopLevel *levels, size_t count)
{
    size_t first = 1;
    while (first < count && !starts_floor(levels, first, count))
        first++;
    if (first >= count)
        return 0;
    double floor = levels[first].error;
    for (size_t k = 0; k < count; k++)
        levels[k].noise = k < first ? floor : fmax(floor, levels[k].error);
    return floor;
}
