/* The first, quick look at a scheme's run: in doubles, and many cases at a time. */
#include "harness/watch.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double COLLAPSE = 1e-6;

typedef struct {
    const PopWatch *watch;
    size_t lanes, states;
    const double *y;
    /* Each state at the step before, and the largest that it has been. */
    double *before, *peaks;
    PopMachine *machine;
    PopScreening *screenings;
} Screen;

static PopScreening plan_run(const PopCase *one)
{
    double steps = fmax(1, pop_whole_steps(one->inputs[POP_UNTIL],
                                           pop_stride(one->bench->model, one->inputs), NULL));
    return (PopScreening){(size_t)fmin(steps, one->step_budget), steps > one->step_budget, SIZE_MAX,
                          SIZE_MAX, HUGE_VAL};
}

static double positivity_margin(const Screen *screen, size_t lane, double margin)
{
    for (size_t at = lane; at < screen->states * screen->lanes; at += screen->lanes) {
        double both = fabs(screen->before[at]) + fabs(screen->y[at]);
        /* Near underflow the ratio is only round-off. */
        if (screen->y[at] < margin * both && both > 1e-280)
            margin = screen->y[at] / both;
    }
    return margin;
}

/* Returns whether any lane has further to go. */
static bool inspect(const Screen *screen, size_t step)
{
    pop_machine_run(screen->machine);
    const double *truths = pop_machine_output(screen->machine, 0);
    const double *ties = pop_machine_output(screen->machine, 1);
    const double *margins = pop_machine_output(screen->machine, 2);
    bool goes_on = false;
    for (size_t lane = 0; lane < screen->lanes; lane++) {
        PopScreening *screening = &screen->screenings[lane];
        if (step > screening->steps || screening->failure != SIZE_MAX)
            continue;
        bool passes = truths[lane] == 1;
        bool is_tie = ties[lane] != 0;
        for (size_t at = lane; at < screen->states * screen->lanes; at += screen->lanes) {
            double size = fabs(screen->y[at]);
            passes &= size <= DBL_MAX;
            /* A state that has just cancelled down to its round-off may truly be 0, or below. */
            if (size < COLLAPSE * fabs(screen->before[at]))
                is_tie |= size < pop_drift_allowance((double)step) * screen->peaks[at] &&
                          fabs(screen->before[at]) > 1e-280;
            else if (size > screen->peaks[at])
                screen->peaks[at] = size;
        }
        if (!passes)
            screening->failure = step;
        if (is_tie && screening->tie == SIZE_MAX)
            screening->tie = step;
        if (step > 0 && screen->watch->purpose == POP_WATCH_POSITIVITY)
            screening->margin = positivity_margin(screen, lane, screening->margin);
        else if (step > 0 && margins[lane] < screening->margin)
            screening->margin = margins[lane];
        goes_on |= passes && step < screening->steps;
    }
    memcpy(screen->before, screen->y, screen->states * screen->lanes * sizeof(double));
    return goes_on;
}

void pop_watch_screen(const PopWatch *watch, PopCase *const *cases, size_t count,
                      PopScreening *screenings)
{
    PopArena *scratch = pop_arena_new();
    const PopMethod *method = watch->recipe.method;
    PopRun *run = count == 1 ? pop_run_new(scratch, &watch->recipe, cases[0]->inputs, false) : NULL;
    PopStepper *stepper = run ? run->stepper : pop_stepper_new(scratch, method, count);
    for (size_t lane = 0; lane < count; lane++) {
        screenings[lane] = plan_run(cases[lane]);
        if (!run)
            pop_stepper_load(stepper, lane, cases[lane]->inputs);
    }
    if (!run)
        pop_stepper_start(stepper);
    Screen screen = {watch,
                     count,
                     method->layout.states,
                     pop_stepper_states(stepper),
                     POP_NEW(scratch, double, count * method->layout.states),
                     POP_NEW(scratch, double, count * method->layout.states),
                     pop_machine_new(scratch, watch->lenient, pop_stepper_frame(stepper)),
                     screenings};
    pop_machine_prepare(screen.machine);
    for (size_t step = 0; inspect(&screen, step); step++) {
        bool stepped = run ? pop_run_step(run) : pop_stepper_step(stepper);
        for (size_t lane = 0; !stepped && lane < count; lane++)
            if (screenings[lane].failure == SIZE_MAX)
                screenings[lane].failure = step + 1;
        if (pop_stepper_fired(stepper))
            pop_machine_prepare(screen.machine);
    }
    pop_arena_free(scratch);
}
