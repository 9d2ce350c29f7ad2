#include "analysis/attractor/extent.h"

#include <math.h>

static const double SUNK = 1e-270, AFLOAT = 1e-200, DYING = 1e-12;

PopExtent pop_extent_new(PopArena *arena, size_t count, const double *x)
{
    PopExtent extent = {count, POP_NEW(arena, PopStateExtent, count), false, false};
    pop_extent_next_stage(&extent, x);
    pop_extent_see(&extent, x, false);
    return extent;
}

static double size_of(const PopStateExtent *state)
{
    return fmax(state->halves[0], state->halves[1]);
}

void pop_extent_next_stage(PopExtent *extent, const double *x)
{
    for (size_t i = 0; i < extent->count; i++) {
        PopStateExtent *state = &extent->states[i];
        state->earlier_size = fmax(state->earlier_size, size_of(state));
        state->earlier_range = state->range;
        state->range = (PopInterval){x[i], x[i]};
        state->halves[0] = state->halves[1] = 0;
    }
}

void pop_extent_see(PopExtent *extent, const double *x, bool is_second_half)
{
    for (size_t i = 0; i < extent->count; i++) {
        PopStateExtent *state = &extent->states[i];
        double size = fabs(x[i]);
        state->range.low = x[i] < state->range.low ? x[i] : state->range.low;
        state->range.high = x[i] > state->range.high ? x[i] : state->range.high;
        if (size > state->halves[is_second_half])
            state->halves[is_second_half] = size;
        extent->has_revived |= state->has_sunk && size > AFLOAT;
        extent->has_vanished |= size == 0 && state->has_been_other_than_zero;
        state->has_sunk |= size > 0 && size < SUNK && state->earlier_size > 0;
        state->has_been_other_than_zero |= size > 0;
    }
}

double pop_extent_scale(const PopStateExtent *state)
{
    double size = size_of(state);
    bool is_dying = size <= DYING * fmin(state->earlier_size, 1) &&
                    (state->halves[1] <= 0.5 * state->halves[0] || size < SUNK);
    return is_dying || size == 0 ? HUGE_VAL : size;
}

bool pop_extent_grows(const PopExtent *extent)
{
    for (const PopStateExtent *state = extent->states; state < extent->states + extent->count;
         state++)
        if (size_of(state) > 1.2 * state->earlier_size && state->halves[1] > state->halves[0])
            return true;
    return false;
}

bool pop_extent_is_steady(const PopExtent *extent)
{
    for (const PopStateExtent *state = extent->states; state < extent->states + extent->count;
         state++) {
        double shift = fabs(state->range.low - state->earlier_range.low) +
                       fabs(state->range.high - state->earlier_range.high);
        if (shift > 1e-4 * (state->range.high - state->range.low) + 1e-11 * pop_extent_scale(state))
            return false;
    }
    return true;
}

size_t pop_extent_liveliest(const PopExtent *extent, double *share)
{
    size_t liveliest = 0;
    *share = 0;
    for (size_t i = 0; i < extent->count; i++) {
        const PopStateExtent *state = &extent->states[i];
        double own = (state->range.high - state->range.low) / pop_extent_scale(state);
        if (own > 1.05 * *share) {
            *share = own;
            liveliest = i;
        }
    }
    return liveliest;
}
