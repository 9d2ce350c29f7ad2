#include "solve/scheme/run.h"

#include "base/number.h"

#include <float.h>
#include <math.h>
#include <string.h>

double pop_whole_steps(double time, double stride, double *rest)
{
    double steps = time / stride;
    bool is_whole = fabs(steps - round(steps)) <= 64 * DBL_EPSILON * steps;
    steps = is_whole ? round(steps) : floor(steps);
    if (rest)
        *rest = is_whole ? 0 : time - steps * stride;
    return steps;
}

double pop_time_of_step(double stride, size_t step)
{
    return (double)((long double)step * pop_long_decimal(stride));
}

double pop_stride(const PopModel *model, const double *inputs)
{
    return model->map ? 1 : inputs[POP_DT];
}

void pop_closed_form_at(const PopProgram *program, const PopLayout *layout, const double *inputs,
                        double time, double *values, double *errors)
{
    PopArena *scratch = pop_arena_new();
    PopFrame *frame = pop_frame_new(scratch, layout, 1);
    PopMachine *machine = pop_machine_new(scratch, program, frame);
    frame->values[POP_TIME_SLOT] = time;
    memcpy(frame->values + pop_input_slot(0), inputs, layout->inputs * sizeof(double));
    pop_machine_prepare(machine);
    pop_machine_evaluate(machine, 0, values);
    pop_machine_bound(machine, 0, NULL, errors);
    pop_arena_free(scratch);
}

static void find_given_levels(PopArena *arena, PopRun *run, const PopRecipe *recipe,
                              const double *inputs, size_t count)
{
    const PopLayout *layout = &run->method->layout;
    size_t n = layout->states;
    run->given_count = count;
    run->given = POP_NEW(arena, double, run->given_count *n);
    run->given_errors = POP_NEW(arena, double, run->given_count *n);
    PopReference *reference =
        recipe->closed_form
            ? NULL
            : pop_reference_new(arena, recipe->flow, inputs, (double)run->given_count * run->stride,
                                POP_ESTIMATED);
    for (size_t k = 0; k < run->given_count; k++) {
        double time = (double)(k + 1) * run->stride;
        if (reference)
            run->has_failed |=
                !pop_reference_at(reference, time, run->given + k * n, run->given_errors + k * n);
        else
            pop_closed_form_at(recipe->closed_form, layout, inputs, time, run->given + k * n,
                               run->given_errors + k * n);
    }
}

static void foresee(PopArena *arena, const PopRun *run, const PopRecipe *recipe,
                    const double *inputs)
{
    PopRun ahead = *run;
    find_given_levels(arena, &ahead, recipe, inputs, POP_FORESEEN_LEVELS);
    if (!ahead.has_failed)
        pop_level_past_foresee(pop_stepper_past(run->stepper), ahead.given);
}

PopRun *pop_run_new(PopArena *arena, const PopRecipe *recipe, const double *inputs, bool jitter)
{
    const PopMethod *method = recipe->method;
    PopStepper *stepper = pop_stepper_new(arena, method, 1);
    double *y = pop_stepper_states(stepper);
    PopRun *run = POP_NEW(arena, PopRun, 1);
    *run = (PopRun){
        .method = method, .stepper = stepper, .y = y, .stride = pop_stride(method->model, inputs)};
    pop_stepper_frame(stepper)->jitter = jitter;
    pop_stepper_load(stepper, 0, inputs);
    pop_stepper_start(stepper);
    if (method->layout.depth > 1 && !method->model->map)
        find_given_levels(arena, run, recipe, inputs, method->layout.depth - 1);
    if (method->needs_foresight)
        foresee(arena, run, recipe, inputs);
    for (size_t i = 0; jitter && i < run->given_count * method->layout.states; i++)
        run->given[i] += run->given_errors[i];
    run->twin = jitter ? pop_twin_new(arena, y, method->layout.states, 1) : NULL;
    return run;
}

bool pop_run_step(PopRun *run)
{
    if (run->has_failed)
        return false;
    if (run->step < run->given_count)
        pop_stepper_impose(run->stepper, run->given + run->step * run->method->layout.states);
    else
        run->has_failed = !pop_stepper_step(run->stepper);
    if (run->twin)
        pop_twin_disturb(run->twin, pop_stepper_states(run->stepper));
    run->step++;
    return !run->has_failed;
}

double pop_run_time(const PopRun *run)
{
    return pop_stepper_frame(run->stepper)->values[POP_TIME_SLOT];
}

/* Lagrange's polynomial through the levels at hand, at `fraction` of a step past level n. */
static void interpolate(const PopRun *run, const double *newest, double fraction, double *y)
{
    size_t n = run->method->layout.states;
    size_t count = 2 + (run->step < run->given_count ? run->step : run->given_count);
    memset(y, 0, n * sizeof(double));
    for (size_t k = 0; k < count; k++) {
        double weight = 1;
        for (size_t j = 0; j < count; j++)
            if (j != k)
                weight *= (fraction - 1 + (double)j) / ((double)j - (double)k);
        for (size_t i = 0; i < n; i++)
            y[i] += weight * (k == 0 ? newest[i] : run->y[(k - 1) * n + i]);
    }
}

bool pop_run_at(PopRun *run, double time, double *y)
{
    size_t n = run->method->layout.states;
    double rest = 0;
    double steps = pop_whole_steps(time, run->stride, &rest);
    while ((double)run->step < steps && pop_run_step(run))
        ;
    memcpy(y, run->y, n * sizeof(double));
    if (rest == 0 || run->has_failed || run->method->model->map)
        return !run->has_failed;
    const double *newest = run->step < run->given_count ? run->given + run->step * n : run->y - n;
    bool solved = run->step < run->given_count ||
                  pop_stepper_try(run->stepper, run->given_count > 0 ? run->stride : rest);
    if (run->given_count > 0)
        interpolate(run, newest, rest / run->stride, y);
    else
        memcpy(y, newest, n * sizeof(double));
    return solved;
}
