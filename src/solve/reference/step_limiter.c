#include "solve/reference/step_limiter.h"

#include "eval/range_machine.h"
#include "solve/reference/integrator.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LAST = POP_FEATURE_SAMPLES - 1 };

/* No step is cut below so many of the shortest. */
static const double FINEST = 8;
/* A solution that seems to blow up does so within this many of them. */
static const double AHEAD = 1e4;
/* What a step that is not seen into may add to a state, as a share of the largest state. */
static const double NEGLIGIBLE = 1e-12;

struct PopStepLimiter {
    PopField *field;
    PopSmooth *smooth;
    PopMachine *machine;
    double *states[POP_FEATURE_SAMPLES], *values[POP_FEATURE_SAMPLES];
    double *errors, *slot_errors, *last_slope;
    PopFeatureSamples samples;
    double longest;
};

PopStepLimiter *pop_step_limiter_new(PopArena *arena, PopField *field, PopSmooth *smooth)
{
    const PopFlow *flow = field->flow;
    if (flow->features.count == 0)
        return NULL;
    PopStepLimiter *limiter = POP_NEW(arena, PopStepLimiter, 1);
    *limiter =
        (PopStepLimiter){.field = field,
                         .smooth = smooth,
                         .machine = pop_machine_new(arena, flow->feature_program, field->frame),
                         .errors = POP_NEW(arena, double, flow->features.count),
                         .slot_errors = POP_NEW(arena, double, pop_slot_count(&flow->layout)),
                         .last_slope = POP_NEW(arena, double, field->size),
                         .samples = {.lanes = 1},
                         .longest = HUGE_VAL};
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++) {
        limiter->states[j] = POP_NEW(arena, double, field->size);
        limiter->samples.values[j] = limiter->values[j] =
            POP_NEW(arena, double, flow->features.count);
    }
    return limiter;
}

void pop_step_limiter_prepare(PopStepLimiter *limiter)
{
    pop_machine_prepare(limiter->machine);
}

double pop_step_limiter_longest_step(const PopStepLimiter *limiter)
{
    return limiter->longest;
}

/* Given the slope at the end, the states within the step are interpolated, which is far cheaper. */
static double sample(PopStepLimiter *limiter, double from, double to, const double *last_slope)
{
    PopField *field = limiter->field;
    double *const *y = limiter->states;
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++)
        if (!last_slope || j == 0 || j == LAST)
            pop_smooth_within(limiter->smooth,
                              j == LAST ? to : from + (to - from) * (double)j / LAST, y[j]);
    for (size_t i = 0; last_slope && i < field->size; i++) {
        y[1][i] = pop_third_of_step(y[0][i], y[LAST][i], field->slope[i], last_slope[i], to - from);
        y[2][i] = pop_third_of_step(y[LAST][i], y[0][i], last_slope[i], field->slope[i], from - to);
    }
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++) {
        pop_field_place(field, j == LAST ? to : from + (to - from) * (double)j / LAST, y[j]);
        pop_machine_evaluate(limiter->machine, 0, limiter->values[j]);
    }
    limiter->samples.errors = NULL;
    return pop_features_stride(&field->flow->features, &limiter->samples, NULL);
}

/* A state that is held above underflow, or that only round-off moves, jumps about. */
static void find_noise(PopStepLimiter *limiter, double length)
{
    PopField *field = limiter->field;
    double *errors = limiter->slot_errors + pop_state_slot(&field->flow->layout, 0, 0);
    for (size_t i = 0; i < field->size; i++)
        errors[i] = pop_field_allowance(field, i, 0, length);
    pop_machine_bound(limiter->machine, 0, limiter->slot_errors, limiter->errors);
    for (size_t k = 0; k < field->flow->features.count; k++)
        limiter->errors[k] = isfinite(limiter->errors[k]) ? limiter->errors[k] : 0;
    limiter->samples.errors = limiter->errors;
}

static PopRangeMachine *enclose(PopArena *arena, const PopStepLimiter *limiter, double from,
                                double to)
{
    const PopFlow *flow = limiter->field->flow;
    PopInterval *slots = POP_NEW(arena, PopInterval, pop_slot_count(&flow->layout));
    for (size_t slot = 0; slot < pop_slot_count(&flow->layout); slot++)
        slots[slot].low = slots[slot].high = limiter->field->frame->values[slot];
    slots[POP_TIME_SLOT] = (PopInterval){from, to};
    PopInterval *states = slots + pop_state_slot(&flow->layout, 0, 0);
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++)
        for (size_t i = 0; i < flow->layout.states; i++)
            states[i] = pop_interval_hull(
                states[i], (PopInterval){limiter->states[j][i], limiter->states[j][i]});
    PopRangeMachine *machine = pop_range_machine_new(arena, flow->featured, slots);
    pop_range_machine_run(machine);
    return machine;
}

static bool only_divisors_dip(const PopStepLimiter *limiter)
{
    const PopFeatures *features = &limiter->field->flow->features;
    for (size_t k = 0; k < features->count; k++)
        if (features->kinds[k] != POP_DIVISOR &&
            pop_feature_stride(features, k, &limiter->samples, 0) > 1)
            return false;
    return true;
}

/* By interval arithmetic: whether the step hides at most a jump in the rates, and no change in a
 * condition. A divisor that is truly 0 is left to the integrator. */
static bool is_harmless(PopStepLimiter *limiter, double from, double to)
{
    PopField *field = limiter->field;
    PopArena *scratch = pop_arena_new();
    const PopRangeMachine *machine = enclose(scratch, limiter, from, to);
    pop_field_rates(field, to, limiter->states[LAST], limiter->last_slope);
    double size = 0;
    for (size_t i = 0; i < field->size; i++)
        size = fmax(size, fabs(limiter->states[LAST][i]));
    bool is_singular = only_divisors_dip(limiter);
    bool is_harmless = true;
    for (size_t k = 0; k < machine->program->output_count; k++) {
        PopInterval range = pop_range_output(machine, k);
        double width = range.high - range.low;
        if (is_singular && !(width < DBL_MAX))
            continue;
        is_harmless &= k >= field->size
                           ? !pop_range_has_zero(range)
                           : width * (to - from) <= NEGLIGIBLE * size ||
                                 width <= 4 * fabs(limiter->last_slope[k] - field->slope[k]);
    }
    pop_arena_free(scratch);
    return is_harmless;
}

PopSight pop_step_limiter_judge(PopStepLimiter *limiter, double from, double to)
{
    const PopFeatures *features = &limiter->field->flow->features;
    double length = to - from;
    double stride = sample(limiter, from, to, pop_smooth_last_slope(limiter->smooth));
    /* The slopes of a stiff problem magnify its errors. */
    if (stride > 0.1 && pop_smooth_is_stiff(limiter->smooth))
        stride = sample(limiter, from, to, NULL);
    bool is_steep = stride > 1;
    if (stride > 0.5) {
        find_noise(limiter, length);
        stride = pop_features_stride(features, &limiter->samples, NULL);
    }
    double finest = FINEST * pop_shortest_step(to);
    limiter->longest = stride > 0.1 ? fmax(length * pop_stride_factor(stride), finest) : HUGE_VAL;
    if (length > 2 * finest)
        return stride > 1 ? POP_STEP_TOO_LONG : POP_STEP_SEES_ALL;
    /* On so short a step everything looks like noise. */
    limiter->samples.errors = NULL;
    return !is_steep || is_harmless(limiter, from, to) ? POP_STEP_SEES_ALL : POP_STEP_BLIND;
}

bool pop_step_limiter_climbs_pulse(PopStepLimiter *limiter, double time, const double *y)
{
    PopField *field = limiter->field;
    double length = AHEAD * pop_shortest_step(time);
    if (pop_field_fastest_rate(field, time, y) * length > 1)
        return false;
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++)
        for (size_t i = 0; i < field->size; i++)
            limiter->states[j][i] = y[i] + length * field->slope[i] * (double)j / LAST;
    PopArena *scratch = pop_arena_new();
    const PopRangeMachine *machine = enclose(scratch, limiter, time, time + length);
    bool is_bounded = true;
    for (size_t i = 0; i < field->size; i++)
        is_bounded &=
            pop_range_output(machine, i).high - pop_range_output(machine, i).low < DBL_MAX;
    pop_arena_free(scratch);
    return is_bounded;
}
