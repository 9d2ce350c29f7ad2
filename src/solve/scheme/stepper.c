#include "solve/scheme/stepper.h"

#include "base/number.h"
#include "solve/scheme/implicit.h"

#include <string.h>

struct PopStepper {
    PopArena *arena;
    PopLevelPast *past;
    const PopMethod *method;
    PopFrame *frame;
    PopMachine **machines;
    PopImplicit **implicit;
    PopEventMachine *events;
    /* Each lane's dt as its decimal, so that 3 steps of 0.1 end at the double for 0.3. */
    long double *strides;
    size_t step;
    bool fired;
};

PopStepper *pop_stepper_new(PopArena *arena, const PopMethod *method, size_t lanes)
{
    PopStepper *stepper = POP_NEW(arena, PopStepper, 1);
    PopFrame *frame = pop_frame_new(arena, &method->layout, lanes);
    *stepper = (PopStepper){.arena = arena,
                            .method = method,
                            .frame = frame,
                            .machines = POP_NEW(arena, PopMachine *, method->phase_count),
                            .implicit = POP_NEW(arena, PopImplicit *, method->phase_count),
                            .strides = POP_NEW(arena, long double, lanes)};
    for (size_t p = 0; p < method->phase_count; p++) {
        const PopPhase *phase = &method->phases[p];
        stepper->machines[p] = pop_machine_new(arena, phase->program, frame);
        if (phase->kind != POP_PHASE_EXPLICIT)
            stepper->implicit[p] =
                pop_implicit_new(arena, method, phase, frame, stepper->machines[p]);
    }
    if (method->events)
        stepper->events = pop_event_machine_new(arena, method->events, frame);
    return stepper;
}

PopFrame *pop_stepper_frame(const PopStepper *stepper)
{
    return stepper->frame;
}

static double *level_of(const PopStepper *stepper, int level)
{
    return pop_frame_slot(stepper->frame, pop_state_slot(&stepper->method->layout, level, 0));
}

double *pop_stepper_states(const PopStepper *stepper)
{
    return level_of(stepper, 0);
}

bool pop_stepper_fired(const PopStepper *stepper)
{
    return stepper->fired;
}

static double history_at(const PopModel *model, size_t state, const double *inputs, double time)
{
    PopArena *scratch = pop_arena_new();
    PopLayout layout = pop_model_layout(model);
    PopFrame *frame = pop_frame_new(scratch, &layout, 1);
    frame->values[POP_TIME_SLOT] = time;
    memcpy(frame->values + pop_input_slot(0), inputs, layout.inputs * sizeof(double));
    double value = pop_value_of(model->states[state].history, &layout, frame);
    pop_arena_free(scratch);
    return value;
}

void pop_stepper_load(PopStepper *stepper, size_t lane, const double *inputs)
{
    const PopModel *model = stepper->method->model;
    size_t lanes = stepper->frame->lanes;
    for (size_t i = 0; i < stepper->method->layout.inputs; i++)
        pop_frame_slot(stepper->frame, pop_input_slot(i))[lane] = inputs[i];
    stepper->strides[lane] = model->map ? 1 : pop_long_decimal(inputs[POP_DT]);
    for (int level = 0; level > -(int)stepper->method->layout.depth; level--)
        for (size_t i = 0; i < model->state_count; i++)
            level_of(stepper, level)[i * lanes + lane] =
                level == 0 ? inputs[model->states[i].initial]
                           : history_at(model, i, inputs, (double)(level * stepper->strides[lane]));
}

static void prepare(PopStepper *stepper)
{
    for (size_t p = 0; p < stepper->method->phase_count; p++)
        pop_machine_prepare(stepper->machines[p]);
}

static void set_clock(PopStepper *stepper, size_t step)
{
    stepper->step = step;
    for (size_t lane = 0; lane < stepper->frame->lanes; lane++)
        stepper->frame->values[lane] =
            (double)((long double)(int64_t)step * stepper->strides[lane]);
}

static void remember(PopStepper *stepper)
{
    if (stepper->past)
        pop_level_past_add(stepper->past, level_of(stepper, 0));
}

PopLevelPast *pop_stepper_past(const PopStepper *stepper)
{
    return stepper->past;
}

const char *pop_stepper_trouble(const PopStepper *stepper)
{
    const char *trouble = stepper->past ? pop_level_past_trouble(stepper->past) : NULL;
    return trouble ? trouble : POP_NO_STEP;
}

void pop_stepper_start(PopStepper *stepper)
{
    const PopMethod *method = stepper->method;
    set_clock(stepper, 0);
    if (method->past)
        stepper->past =
            pop_level_past_new(stepper->arena, method->past, method->interpolation, stepper->frame);
    remember(stepper);
    prepare(stepper);
    if (stepper->events)
        pop_event_machine_start(stepper->events);
}

static bool solve_new_level(PopStepper *stepper)
{
    size_t lanes = stepper->frame->lanes;
    double *new_level = level_of(stepper, 1);
    bool solved = true;
    for (size_t p = 0; p < stepper->method->phase_count; p++) {
        const PopPhase *phase = &stepper->method->phases[p];
        if (stepper->implicit[p]) {
            solved &= pop_implicit_solve(stepper->implicit[p]);
            continue;
        }
        pop_machine_run(stepper->machines[p]);
        for (size_t k = 0; k < phase->size; k++) {
            const double *values = pop_machine_output(stepper->machines[p], k);
            for (size_t lane = 0; lane < lanes; lane++)
                new_level[phase->states[k] * lanes + lane] = values[lane];
        }
    }
    return solved;
}

static void move_on(PopStepper *stepper)
{
    const PopLayout *layout = &stepper->method->layout;
    memmove(level_of(stepper, 0), level_of(stepper, 1),
            layout->depth * layout->states * stepper->frame->lanes * sizeof(double));
    set_clock(stepper, stepper->step + 1);
}

static bool apply_events(PopStepper *stepper)
{
    int rounds = 0;
    while (stepper->events && rounds < POP_MOST_EVENT_ROUNDS &&
           pop_event_machine_round(stepper->events))
        rounds++;
    stepper->fired = rounds > 0;
    if (stepper->fired)
        prepare(stepper);
    return rounds < POP_MOST_EVENT_ROUNDS;
}

bool pop_stepper_step(PopStepper *stepper)
{
    bool solved = solve_new_level(stepper);
    solved &= !stepper->past || !pop_level_past_trouble(stepper->past);
    move_on(stepper);
    solved &= apply_events(stepper);
    remember(stepper);
    return solved;
}

void pop_stepper_impose(PopStepper *stepper, const double *states)
{
    memcpy(level_of(stepper, 1), states, stepper->method->layout.states * sizeof(double));
    move_on(stepper);
    apply_events(stepper);
    remember(stepper);
}

bool pop_stepper_try(PopStepper *stepper, double length)
{
    double *dt = pop_frame_slot(stepper->frame, pop_input_slot(POP_DT));
    double usual = *dt;
    *dt = length;
    prepare(stepper);
    bool solved = solve_new_level(stepper);
    *dt = usual;
    prepare(stepper);
    return solved;
}
