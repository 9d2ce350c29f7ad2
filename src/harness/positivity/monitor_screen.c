/* The first, quick look at a scheme's run: in doubles, and many cases at a time. */
#include "harness/positivity/monitor.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double COLLAPSE = 1e-6;

typedef struct {
    const PopMonitor *monitor;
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
                                           pop_stride(one->setup->model, one->inputs), NULL));
    return (PopScreening){.steps = (size_t)fmin(steps, one->step_budget),
                          .is_truncated = steps > one->step_budget,
                          .failure = SIZE_MAX,
                          .tie = SIZE_MAX,
                          .margin = HUGE_VAL};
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
        if (step > 0 && screen->monitor->purpose == POP_MONITOR_POSITIVITY)
            screening->margin = positivity_margin(screen, lane, screening->margin);
        else if (step > 0 && margins[lane] < screening->margin)
            screening->margin = margins[lane];
        goes_on |= passes && step < screening->steps;
    }
    memcpy(screen->before, screen->y, screen->states * screen->lanes * sizeof(double));
    return goes_on;
}

/* One case of any scheme, or several on lanes. */
typedef struct {
    PopRun *run;
    PopStepper *stepper;
} Runner;

static Runner new_runner(PopArena *arena, const PopMonitor *monitor, const PopCase *const *cases,
                         size_t count, bool jitter)
{
    if (count == 1) {
        PopRun *run = pop_run_new(arena, &monitor->recipe, cases[0]->inputs, jitter);
        return (Runner){run, run->stepper};
    }
    PopStepper *stepper = pop_stepper_new(arena, monitor->recipe.method, count);
    for (size_t lane = 0; lane < count; lane++)
        pop_stepper_load(stepper, lane, cases[lane]->inputs);
    pop_stepper_start(stepper);
    return (Runner){NULL, stepper};
}

static bool step_runner(Runner runner)
{
    return runner.run ? pop_run_step(runner.run) : pop_stepper_step(runner.stepper);
}

static Screen new_screen(PopArena *arena, const PopMonitor *monitor, Runner runner, size_t count,
                         PopScreening *screenings)
{
    size_t n = monitor->recipe.method->layout.states;
    Screen screen = {
        .monitor = monitor,
        .lanes = count,
        .states = n,
        .y = pop_stepper_states(runner.stepper),
        .before = POP_NEW(arena, double, count *n),
        .peaks = POP_NEW(arena, double, count *n),
        .machine = pop_machine_new(arena, monitor->lenient, pop_stepper_frame(runner.stepper)),
        .screenings = screenings};
    pop_machine_prepare(screen.machine);
    return screen;
}

static void step_screen(const Screen *screen, Runner runner, size_t step)
{
    bool stepped = step_runner(runner);
    for (size_t lane = 0; !stepped && lane < screen->lanes; lane++)
        if (screen->screenings[lane].failure == SIZE_MAX)
            screen->screenings[lane].failure = step + 1;
    if (pop_stepper_fired(runner.stepper))
        pop_machine_prepare(screen->machine);
}

static void weigh_gaps(const PopMonitor *monitor, PopScreening *screening, PopGaps gaps)
{
    /* Only these margins are distances. */
    bool has_distance =
        monitor->purpose == POP_MONITOR_BOUND || monitor->purpose == POP_MONITOR_TIME;
    screening->gaps = gaps;
    screening->is_blurred =
        monitor->uses_states && pop_gaps_blur(gaps, has_distance ? screening->margin : HUGE_VAL,
                                              pop_drift_allowance((double)screening->steps));
    /* A total that is kept along one orbit of chaos is kept along its neighbours. */
    if (monitor->purpose == POP_MONITOR_CONSERVATION)
        screening->is_blurred &= gaps.has_stalled || gaps.has_resurfaced;
}

void pop_monitor_screen(const PopMonitor *monitor, PopCase *const *cases, size_t count,
                        PopScreening *screenings)
{
    PopArena *scratch = pop_arena_new();
    size_t n = monitor->recipe.method->layout.states;
    Runner runner = new_runner(scratch, monitor, (const PopCase *const *)cases, count, false);
    Runner other = new_runner(scratch, monitor, (const PopCase *const *)cases, count, false);
    double *twin_y = pop_stepper_states(other.stepper);
    PopTwin *twin = pop_twin_new(scratch, twin_y, n, count);
    PopDrift *drift = pop_drift_new(scratch, n, 1, count);
    for (size_t lane = 0; lane < count; lane++) {
        screenings[lane] = plan_run(cases[lane]);
        pop_twin_doubt_start(twin_y + lane, count, cases[lane]->setup->model, cases[lane]->slots);
    }
    Screen screen = new_screen(scratch, monitor, runner, count, screenings);
    size_t next_end = 0;
    for (size_t step = 0;; step++) {
        bool goes_on = inspect(&screen, step);
        pop_drift_measure(drift, screen.y, twin_y);
        if (step == next_end) {
            next_end = SIZE_MAX;
            for (PopScreening *lane = screenings; lane < screenings + count; lane++) {
                if (lane->steps == step)
                    weigh_gaps(monitor, lane, pop_drift_gaps(drift, (size_t)(lane - screenings)));
                next_end = lane->steps > step && lane->steps < next_end ? lane->steps : next_end;
            }
        }
        if (!goes_on)
            break;
        step_screen(&screen, runner, step);
        step_runner(other);
        pop_twin_disturb(twin, twin_y);
    }
    pop_arena_free(scratch);
}

PopScreening pop_monitor_screen_twin(const PopMonitor *monitor, const PopCase *one)
{
    PopArena *scratch = pop_arena_new();
    PopScreening screening = plan_run(one);
    Runner runner = new_runner(scratch, monitor, &one, 1, true);
    pop_twin_doubt_start(pop_stepper_states(runner.stepper), 1, one->setup->model, one->slots);
    Screen screen = new_screen(scratch, monitor, runner, 1, &screening);
    for (size_t step = 0; inspect(&screen, step); step++)
        step_screen(&screen, runner, step);
    pop_arena_free(scratch);
    return screening;
}
