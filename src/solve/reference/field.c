#include "solve/reference/field.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { POWER_ITERATIONS = 12 };

static const double SINKING = 1e-200;

PopField *pop_field_new(PopArena *arena, const PopFlow *flow, double tolerance, double trickle)
{
    size_t n = flow->layout.states;
    PopField *field = POP_NEW(arena, PopField, 1);
    PopFrame *frame = pop_frame_new(arena, &flow->layout, 1);
    *field = (PopField){.flow = flow,
                        .size = n,
                        .frame = frame,
                        .rates = pop_machine_new(arena, flow->rates, frame),
                        .jacobian = pop_machine_new(arena, flow->jacobian_program, frame),
                        .tolerance = tolerance,
                        .trickle = trickle,
                        .sources = POP_NEW(arena, double, n),
                        .bias = POP_NEW(arena, double, n),
                        .slope = POP_NEW(arena, double, n),
                        .noise = POP_NEW(arena, double, n),
                        .roundings = POP_NEW(arena, double, pop_slot_count(&flow->layout)),
                        .entries = POP_NEW(arena, double, flow->jacobian.count),
                        .work = POP_NEW(arena, double, 2 * n),
                        .triggers = pop_machine_new(arena, flow->triggers.program, frame),
                        .other_side = POP_NEW(arena, double, n),
                        .facings = POP_NEW(arena, double, flow->triggers.count)};
    return field;
}

void pop_field_prepare(PopField *field)
{
    pop_machine_prepare(field->rates);
    pop_machine_prepare(field->jacobian);
    pop_machine_prepare(field->triggers);
}

void pop_field_place(PopField *field, double time, const double *y)
{
    field->frame->values[POP_TIME_SLOT] = time;
    memcpy(field->frame->values + pop_state_slot(&field->flow->layout, 0, 0), y,
           field->size * sizeof(double));
}

void pop_field_take_side(PopField *field, double side)
{
    const PopGuards *guards = &field->flow->triggers;
    for (size_t k = 0; k < guards->count; k++)
        if (field->facings[k] != 0)
            field->frame->values[guards->guards[k].mode_slot] = side * field->facings[k];
}

void pop_field_pushes(PopField *field, const PopGuard *guard, double pushes[2])
{
    const PopGuards *guards = &field->flow->triggers;
    for (size_t side = 0; side < 2; side++) {
        pop_field_take_side(field, side == 0 ? -1 : 1);
        pop_machine_run(field->triggers);
        pushes[side] =
            *pop_machine_output(field->triggers, guards->count + (size_t)(guard - guards->guards));
    }
    pop_field_take_side(field, 0);
}

static void slide(PopField *field, double *rates)
{
    const PopGuard *guard = field->sliding;
    double pushes[2];
    pop_field_pushes(field, guard, pushes);
    for (size_t side = 0; side < 2; side++) {
        pop_field_take_side(field, side == 0 ? -1 : 1);
        pop_machine_evaluate(field->rates, 0, side == 0 ? rates : field->other_side);
    }
    pop_field_take_side(field, 0);
    for (size_t i = 0; i < field->size; i++)
        rates[i] += pop_upper_share(pushes) * (field->other_side[i] - rates[i]);
    if (guard->state != SIZE_MAX)
        rates[guard->state] = 0;
}

bool pop_field_rates(PopField *field, double time, const double *y, double *rates)
{
    pop_field_place(field, time, y);
    if (field->sliding)
        slide(field, rates);
    else
        pop_machine_evaluate(field->rates, 0, rates);
    bool finite = true;
    for (size_t i = 0; i < field->size; i++) {
        rates[i] += field->sources[i] + field->bias[i];
        finite &= isfinite(rates[i]) != 0;
    }
    return finite;
}

bool pop_field_begin_step(PopField *field, double time, const double *y)
{
    for (size_t i = 0; i < field->size; i++) {
        if (y[i] == 0 || fabs(y[i]) > SINKING)
            field->sources[i] = 0;
        else if (field->sources[i] == 0 && field->slope[i] / y[i] < 0)
            field->sources[i] = copysign(field->trickle, y[i]);
    }
    bool finite = pop_field_rates(field, time, y, field->slope);
    /* A whole number passes for exact, but a state that moves is rounded within the step. */
    double *roundings = field->roundings + pop_state_slot(&field->flow->layout, 0, 0);
    for (size_t i = 0; i < field->size; i++)
        roundings[i] = field->slope[i] != 0 && y[i] == round(y[i]) ? DBL_EPSILON * fabs(y[i]) : 0;
    pop_machine_bound(field->rates, 0, field->roundings, field->noise);
    for (size_t i = 0; i < field->size; i++)
        if (!isfinite(field->noise[i]))
            field->noise[i] = 0;
    return finite;
}

double pop_field_allowance(const PopField *field, size_t state, double size, double duration)
{
    return field->tolerance * size + duration * field->noise[state] + field->trickle * 1e-9;
}

void pop_field_jacobian(PopField *field, double time, const double *y)
{
    pop_field_place(field, time, y);
    pop_machine_evaluate(field->jacobian, 0, field->entries);
    for (size_t k = 0; k < field->flow->jacobian.count; k++)
        if (!isfinite(field->entries[k]) ||
            (field->sliding && field->sliding->state == field->flow->jacobian.rows[k]))
            field->entries[k] = 0;
}

/* The Perron root of the entries' moduli bounds the spectrum, and no scaling of states alters it.
 */
double pop_field_fastest_rate(PopField *field, double time, const double *y)
{
    const PopSparse *pattern = &field->flow->jacobian;
    double *vector = field->work;
    double *image = field->work + field->size;
    pop_field_jacobian(field, time, y);
    for (size_t i = 0; i < field->size; i++)
        vector[i] = 1;
    double growth[2] = {0, 0};
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
        memset(image, 0, field->size * sizeof(double));
        for (size_t k = 0; k < pattern->count; k++)
            image[pattern->rows[k]] += fabs(field->entries[k]) * vector[pattern->columns[k]];
        double largest = DBL_MIN;
        for (size_t i = 0; i < field->size; i++)
            largest = fmax(largest, image[i]);
        for (size_t i = 0; i < field->size; i++)
            vector[i] = image[i] / largest;
        growth[iteration % 2] = largest;
    }
    return sqrt(growth[0]) * sqrt(growth[1]);
}
