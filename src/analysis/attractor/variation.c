#include "analysis/attractor/variation.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <string.h>

/* The reference solver may cover a stiff stretch in one step, which takes many here. */
enum { MOST_STEPS = 200000 };

struct PopVariation {
    PopField *field;
    PopTangents *tangents;
    gsl_odeiv2_step *stepper;
    gsl_odeiv2_system system;
    /* The states, then the tangents. */
    double *y, *trial, *error;
    double length;
};

static int rates(double time, const double y[], double slopes[], void *context)
{
    const PopVariation *variation = context;
    PopField *field = variation->field;
    const PopSparse *pattern = &field->flow->jacobian;
    size_t n = field->size;
    bool is_finite = pop_field_rates(field, time, y, slopes);
    pop_machine_run(field->jacobian);
    memset(slopes + n, 0, n * variation->tangents->count * sizeof(double));
    for (size_t k = 0; k < pattern->count; k++) {
        double entry = *pop_machine_output(field->jacobian, k);
        is_finite &= isfinite(entry) != 0;
        for (size_t first = n; first < variation->system.dimension; first += n)
            slopes[first + pattern->rows[k]] += entry * y[first + pattern->columns[k]];
    }
    return is_finite ? GSL_SUCCESS : GSL_FAILURE;
}

static void release(void *stepper)
{
    gsl_odeiv2_step_free(stepper);
}

PopVariation *pop_variation_new(PopArena *arena, PopField *field, PopTangents *tangents)
{
    size_t size = field->size * (1 + tangents->count);
    PopVariation *variation = POP_NEW(arena, PopVariation, 1);
    *variation = (PopVariation){field,
                                tangents,
                                gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, size),
                                {rates, NULL, size, variation},
                                POP_NEW(arena, double, size),
                                POP_NEW(arena, double, size),
                                POP_NEW(arena, double, size),
                                HUGE_VAL};
    pop_arena_defer(arena, release, variation->stepper);
    return variation;
}

/* The error of the tangents, which are of length 1, over what is allowed. */
static double attempt(PopVariation *variation, double time, double length)
{
    size_t size = variation->system.dimension;
    memcpy(variation->trial, variation->y, size * sizeof(double));
    if (gsl_odeiv2_step_apply(variation->stepper, time, length, variation->trial, variation->error,
                              NULL, NULL, &variation->system) != GSL_SUCCESS)
        return HUGE_VAL;
    double largest = 0;
    for (size_t i = variation->field->size; i < size; i++)
        largest =
            isfinite(variation->error[i]) ? fmax(largest, fabs(variation->error[i])) : HUGE_VAL;
    return largest / (30 * variation->field->tolerance);
}

size_t pop_variation_carry(PopVariation *variation, double from, const double *start, double to)
{
    size_t n = variation->field->size;
    size_t bytes = n * variation->tangents->count * sizeof(double);
    memcpy(variation->y, start, n * sizeof(double));
    double time = from;
    for (size_t steps = 1; steps <= MOST_STEPS; steps++) {
        bool is_last = time + 1.05 * variation->length >= to;
        double length = is_last ? to - time : variation->length;
        memcpy(variation->y + n, variation->tangents->vectors, bytes);
        double excess = attempt(variation, time, length);
        double next = length * fmin(fmax(0.9 * pow(excess, -1.0 / 8), 0.2), 4);
        variation->length =
            is_last && excess <= 1 ? fmax(next, fmin(variation->length, 1e300)) : next;
        if (!(excess <= 1) && next < 1e-9 * (to - from))
            return 0;
        if (!(excess <= 1))
            continue;
        memcpy(variation->y, variation->trial, n * sizeof(double));
        memcpy(variation->tangents->vectors, variation->trial + n, bytes);
        if (!pop_tangents_renormalise(variation->tangents))
            return 0;
        if (is_last)
            return steps;
        time += length;
    }
    return 0;
}
