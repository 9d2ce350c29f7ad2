/* Central differences at h, 2h and 4h with Richardson's extrapolation. The odd part of the values
 * gives the slope, and the even part what the slopes on the two sides differ by. */
#include "analysis/sensitivity/differences.h"

#include <math.h>

/* Each try divides the step by 2^SHRINKING. */
enum { WIDTHS = 3, MOST_TRIES = 8, SHRINKING = 3 };

/* Values with no error of their own are differenced as if they had this one, so that the first step
 * is one that a harness which decides in doubles can see. */
static const double LEAST_NOISE = 1e-32;

/* Of the truncation error, as a share of the slope: when to stop, and what will do at the last try.
 */
static const double SMALL_ENOUGH = 1e-20, ROUGH = 1e-3;

typedef struct {
    arb_ptr slope, truncation, kink;
} Stencil;

static void combine(arb_t result, arb_srcptr terms, const slong weights[WIDTHS], slong divisor,
                    slong precision)
{
    arb_zero(result);
    for (size_t k = 0; k < WIDTHS; k++)
        arb_addmul_si(result, terms + k, weights[k], precision);
    arb_div_si(result, result, divisor, precision);
}

static bool take_one_side(PopArena *arena, const PopSampledFunction *function, slong exponent,
                          Stencil *stencil)
{
    slong precision = function->precision;
    arb_ptr quotients = pop_balls_new(arena, WIDTHS);
    for (slong k = WIDTHS; k-- > 0;) {
        if (!function->value_at(function->context, function->side, exponent + k, quotients + k))
            return false;
        arb_sub(quotients + k, quotients + k, function->centre, precision);
        arb_mul_2exp_si(quotients + k, quotients + k, -(exponent + k));
    }
    arb_ptr results = pop_balls_new(arena, 3);
    *stencil = (Stencil){results, results + 1, results + 2};
    /* Of third order, and what that adds to the second. */
    combine(stencil->slope, quotients, (slong[]){8, -6, 1}, 3 * function->side, precision);
    combine(stencil->truncation, quotients, (slong[]){2, -3, 1}, 3, precision);
    return true;
}

static bool take_stencil(PopArena *arena, const PopSampledFunction *function, slong exponent,
                         Stencil *stencil)
{
    if (function->side != 0)
        return take_one_side(arena, function, exponent, stencil);
    slong precision = function->precision;
    arb_ptr odd = pop_balls_new(arena, WIDTHS);
    arb_ptr even = pop_balls_new(arena, WIDTHS);
    arb_ptr sides = pop_balls_new(arena, 2);
    for (slong k = WIDTHS; k-- > 0;) {
        if (!function->value_at(function->context, 1, exponent + k, sides) ||
            !function->value_at(function->context, -1, exponent + k, sides + 1))
            return false;
        arb_sub(odd + k, sides, sides + 1, precision);
        arb_mul_2exp_si(odd + k, odd + k, -(exponent + k + 1));
        arb_add(even + k, sides, sides + 1, precision);
        arb_submul_si(even + k, function->centre, 2, precision);
        arb_mul_2exp_si(even + k, even + k, -(exponent + k));
    }
    arb_ptr results = pop_balls_new(arena, 3);
    *stencil = (Stencil){results, results + 1, results + 2};
    combine(stencil->slope, odd, (slong[]){4, -1, 0}, 3, precision);
    /* The same at twice the step, less this: some 15 times its error. */
    combine(stencil->truncation, odd, (slong[]){-4, 5, -1}, 3, precision);
    /* What is left when the terms in h and h^3 are taken out. */
    combine(stencil->kink, even, (slong[]){16, -10, 1}, 7, precision);
    return true;
}

static double size_of(const arb_t ball)
{
    return fabs(pop_ball_value(ball));
}

static double defect_of(Stencil stencil)
{
    return size_of(stencil.truncation) + size_of(stencil.kink);
}

static void set_slope(arb_t slope, Stencil stencil)
{
    arb_set(slope, stencil.slope);
    arb_add_error(slope, stencil.truncation);
    arb_add_error(slope, stencil.kink);
}

static double size_at(const PopSampledFunction *function, Stencil stencil)
{
    return size_of(stencil.slope) + size_of(function->centre) / function->scale;
}

static bool has_converged(const PopSampledFunction *function, Stencil stencil)
{
    return defect_of(stencil) <=
           4 * pop_ball_error(stencil.slope) + SMALL_ENOUGH * size_at(function, stencil);
}

static void sharpen(PopArena *arena, const PopSampledFunction *function, arb_t slope)
{
    Stencil stencil;
    if (!take_stencil(arena, function, ilogb(function->scale) - function->precision / 5, &stencil))
        return;
    arb_ptr sharp = pop_balls_new(arena, 1);
    set_slope(sharp, stencil);
    if (arb_contains(slope, sharp))
        arb_set(slope, sharp);
}

static slong first_exponent(const PopSampledFunction *function)
{
    double error = pop_ball_error(function->centre);
    double noise = error > 0 ? fmin(error / size_of(function->centre), 1e-5) : 0;
    return ilogb(function->scale) + ilogb(pow(fmax(noise, LEAST_NOISE), 0.2)) - 1;
}

static PopSlopeOutcome shrink_steps(PopArena *arena, const PopSampledFunction *function,
                                    arb_t slope)
{
    Stencil last = {0};
    /* A difference of the two sides' slopes that has lasted from one step to the next. */
    double kink = 0;
    bool is_falling = false;
    slong exponent = first_exponent(function);
    for (size_t k = 0; k < MOST_TRIES; k++, exponent -= SHRINKING) {
        Stencil stencil;
        if (!take_stencil(arena, function, exponent, &stencil))
            continue;
        double gap = size_of(stencil.kink);
        double noise = pop_ball_error(stencil.kink);
        if (gap + noise < kink / 2)
            kink = 0;
        if (last.kink && size_of(last.kink) > 2 * pop_ball_error(last.kink) &&
            fabs(pop_ball_value(stencil.kink) - pop_ball_value(last.kink)) < gap / 4)
            kink = gap;
        is_falling = last.kink && defect_of(stencil) < defect_of(last) / 4 &&
                     defect_of(stencil) < ROUGH * size_at(function, stencil);
        set_slope(slope, stencil);
        if (has_converged(function, stencil))
            return kink > 0 ? POP_SLOPE_KINKED : POP_SLOPE_FOUND;
        last = stencil;
    }
    if (!last.kink)
        return POP_SLOPE_CUT_OFF;
    return kink > 0 ? POP_SLOPE_KINKED : is_falling ? POP_SLOPE_FOUND : POP_SLOPE_UNSETTLED;
}

PopSlopeOutcome pop_numerical_slope(const PopSampledFunction *function, arb_t slope)
{
    PopArena *arena = pop_arena_new();
    PopSlopeOutcome outcome = shrink_steps(arena, function, slope);
    if (outcome == POP_SLOPE_FOUND && function->wants_all_digits)
        sharpen(arena, function, slope);
    pop_arena_free(arena);
    return outcome;
}
