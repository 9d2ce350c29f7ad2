#include "solve/scheme/implicit.h"

#include "base/vector.h"
#include "solve/linear.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 120, ITERATIONS_ON_PATH = 12, MOST_RETREATS = 40, MOST_PATH_STEPS = 400 };

/* Newton's method squares the error, so after a correction this small only round-off is left. */
static const double LAST_CORRECTION = 1e-9;
static const double STEEPEST = 1e150;

struct PopImplicit {
    const PopMethod *method;
    const PopPhase *phase;
    PopFrame *frame;
    PopMachine *machine;
    PopLinear *linear;
    /* The residuals, then the Jacobian's entries. */
    double *outputs, *bounds;
    double *x, *before, *correction, *on_path;
    int determinant_sign, natural_sign;
    /* Newton's method is kept from making a state negative. */
    bool stays_positive;
};

PopImplicit *pop_implicit_new(PopArena *arena, const PopMethod *method, const PopPhase *phase,
                              PopFrame *frame, PopMachine *machine)
{
    PopImplicit *implicit = POP_NEW(arena, PopImplicit, 1);
    size_t size = phase->size;
    *implicit = (PopImplicit){.method = method,
                              .phase = phase,
                              .frame = frame,
                              .machine = machine,
                              .linear = pop_linear_new(arena, &phase->jacobian, size),
                              .outputs = POP_NEW(arena, double, phase->program->output_count),
                              .bounds = POP_NEW(arena, double, phase->program->output_count),
                              .x = POP_NEW(arena, double, size),
                              .before = POP_NEW(arena, double, size),
                              .correction = POP_NEW(arena, double, size),
                              .on_path = POP_NEW(arena, double, size)};
    return implicit;
}

static double *value_at(const PopImplicit *implicit, int level, size_t k)
{
    return pop_frame_slot(implicit->frame, pop_state_slot(&implicit->method->layout, level,
                                                          implicit->phase->states[k]));
}

static void publish(const PopImplicit *implicit)
{
    for (size_t k = 0; k < implicit->phase->size; k++)
        *value_at(implicit, 1, k) = implicit->x[k];
}

static bool evaluate(PopImplicit *implicit)
{
    publish(implicit);
    pop_machine_evaluate(implicit->machine, 0, implicit->outputs);
    return pop_all_finite(implicit->outputs, implicit->phase->size);
}

static bool solve_for_correction(PopImplicit *implicit)
{
    size_t size = implicit->phase->size;
    double *entries = implicit->outputs + size;
    /* A square root has no slope at 0; a very steep one still moves the iterate the right way. */
    for (size_t k = 0; k < implicit->phase->jacobian.count; k++)
        if (!isfinite(entries[k]))
            entries[k] = isnan(entries[k]) ? 0 : copysign(STEEPEST, entries[k]);
    for (size_t k = 0; k < size; k++)
        implicit->correction[k] = -implicit->outputs[k];
    implicit->determinant_sign = pop_linear_solve(implicit->linear, entries, implicit->correction);
    return implicit->determinant_sign != 0;
}

static bool residual_is_round_off(PopImplicit *implicit)
{
    pop_machine_bound(implicit->machine, 0, NULL, implicit->bounds);
    for (size_t k = 0; k < implicit->phase->size; k++)
        if (!(fabs(implicit->outputs[k]) <= 4 * implicit->bounds[k] + 1 / STEEPEST / STEEPEST))
            return false;
    return true;
}

/* Takes the correction, or as much of it as keeps the equations defined. */
static bool advance(PopImplicit *implicit)
{
    size_t size = implicit->phase->size;
    memcpy(implicit->before, implicit->x, size * sizeof(double));
    for (int retreat = 0; retreat < MOST_RETREATS; retreat++) {
        for (size_t k = 0; k < size; k++) {
            double before = implicit->before[k];
            implicit->x[k] = before + ldexp(implicit->correction[k], retreat > 0 ? 1 - retreat : 0);
            if ((retreat > 0 || implicit->stays_positive) && before >= 0 && implicit->x[k] < 0)
                implicit->x[k] = before / 1e3;
        }
        if (evaluate(implicit))
            return true;
    }
    return false;
}

static bool newton(PopImplicit *implicit, int iterations)
{
    if (!evaluate(implicit))
        return false;
    for (int iteration = 0; iteration < iterations; iteration++) {
        if (iteration > 3 && residual_is_round_off(implicit))
            return true;
        if (!solve_for_correction(implicit))
            return residual_is_round_off(implicit);
        bool is_last = true;
        for (size_t k = 0; k < implicit->phase->size; k++)
            is_last &= fabs(implicit->correction[k]) <= LAST_CORRECTION * fabs(implicit->x[k]);
        if (is_last) {
            for (size_t k = 0; k < implicit->phase->size; k++)
                implicit->x[k] += implicit->correction[k];
            return true;
        }
        if (!advance(implicit))
            return false;
    }
    return false;
}

static void start_from_old(PopImplicit *implicit)
{
    for (size_t k = 0; k < implicit->phase->size; k++)
        implicit->x[k] = *value_at(implicit, 0, k);
}

static bool turns_negative(const PopImplicit *implicit, const double *from)
{
    for (size_t k = 0; k < implicit->phase->size; k++)
        if (implicit->x[k] < 0 && (from ? from[k] : *value_at(implicit, 0, k)) >= 0)
            return true;
    return false;
}

static bool has_resting_state(const PopImplicit *implicit)
{
    for (size_t k = 0; k < implicit->phase->size; k++)
        if (implicit->x[k] == 0 || implicit->x[k] == *value_at(implicit, 0, k))
            return true;
    return false;
}

static void set_step(PopImplicit *implicit, double step)
{
    *pop_frame_slot(implicit->frame, pop_input_slot(POP_DT)) = step;
    pop_machine_prepare(implicit->machine);
}

/* The residual of an unknown's own equation, with that unknown at 0. */
static double residual_at_zero(PopImplicit *implicit, const double *x, size_t k, double step)
{
    set_step(implicit, step);
    for (size_t i = 0; i < implicit->phase->size; i++)
        *value_at(implicit, 1, i) = i == k ? 0 : x[i];
    pop_machine_run(implicit->machine);
    return *pop_machine_output(implicit->machine, k);
}

/* A state that turns negative on one branch is 0 for some step on the way. */
static bool passes_through_zero(PopImplicit *implicit, double from, double to)
{
    for (size_t k = 0; k < implicit->phase->size; k++) {
        if (implicit->x[k] >= 0 || implicit->on_path[k] < 0 || from == 0)
            continue;
        double before = residual_at_zero(implicit, implicit->on_path, k, from);
        double after = residual_at_zero(implicit, implicit->x, k, to);
        if ((before > 0 && after > 0) || (before < 0 && after < 0))
            return false;
    }
    return true;
}

/* Follows the solution from a tiny step to the real one. If the determinant changes its sign,
 * Newton's method has jumped to another branch, unless a state is at rest all along. */
static bool follow_from_small_step(PopImplicit *implicit)
{
    size_t bytes = implicit->phase->size * sizeof(double);
    double step = *pop_frame_slot(implicit->frame, pop_input_slot(POP_DT));
    double reached = 0;
    double stride = step * 1e-6;
    int sign = 0;
    start_from_old(implicit);
    memcpy(implicit->on_path, implicit->x, bytes);
    for (int tries = 0; tries < MOST_PATH_STEPS && reached < step; tries++) {
        double target = fmin(reached + stride, step);
        set_step(implicit, target);
        memcpy(implicit->x, implicit->on_path, bytes);
        bool on_branch =
            newton(implicit, ITERATIONS_ON_PATH) &&
            (reached == 0 || implicit->determinant_sign == sign ||
             (has_resting_state(implicit) && !turns_negative(implicit, implicit->on_path))) &&
            passes_through_zero(implicit, reached, target);
        if (on_branch) {
            reached = target;
            sign = implicit->determinant_sign;
            memcpy(implicit->on_path, implicit->x, bytes);
        }
        stride *= on_branch ? 3 : 0.25;
    }
    set_step(implicit, step);
    return reached == step;
}

/* The path can bend too sharply to follow, as it does when a tiny population takes off. */
static bool find_positive_solution(PopImplicit *implicit)
{
    double scale = 1;
    for (size_t k = 0; k < implicit->phase->size; k++)
        scale = fmax(scale, fabs(*value_at(implicit, 0, k)));
    static const double starts[] = {0, 1, 1e3, 1e6};
    bool is_found = false;
    implicit->stays_positive = true;
    for (size_t s = 0; s < POP_COUNT(starts) && !is_found; s++) {
        start_from_old(implicit);
        for (size_t k = 0; s > 0 && k < implicit->phase->size; k++)
            implicit->x[k] = implicit->x[k] > 0 ? scale * starts[s] : implicit->x[k];
        is_found = newton(implicit, MOST_ITERATIONS) && !turns_negative(implicit, NULL);
    }
    implicit->stays_positive = false;
    return is_found;
}

/* On the branch that starts at the old state, the determinant keeps the sign that it has there. */
static int natural_sign(PopImplicit *implicit)
{
    double step = *pop_frame_slot(implicit->frame, pop_input_slot(POP_DT));
    set_step(implicit, step * 1e-12);
    start_from_old(implicit);
    int sign =
        evaluate(implicit) && solve_for_correction(implicit) ? implicit->determinant_sign : 0;
    set_step(implicit, step);
    return sign;
}

static bool solve_nonlinear(PopImplicit *implicit)
{
    /* A map has no step to shrink: its solution is the one that Newton's method finds. */
    bool has_step = !implicit->method->model->map;
    if (has_step && implicit->natural_sign == 0)
        implicit->natural_sign = natural_sign(implicit);
    start_from_old(implicit);
    bool solved = newton(implicit, MOST_ITERATIONS);
    bool has_moved = false;
    for (size_t k = 0; k < implicit->phase->size; k++)
        has_moved |= implicit->x[k] != *value_at(implicit, 0, k);
    bool has_strayed = turns_negative(implicit, NULL) ||
                       (has_moved && implicit->determinant_sign * implicit->natural_sign < 0);
    if (!has_step || (solved && !has_strayed))
        return solved;
    return follow_from_small_step(implicit) || find_positive_solution(implicit);
}

bool pop_implicit_solve(PopImplicit *implicit)
{
    bool solved = false;
    if (implicit->phase->kind == POP_PHASE_LINEAR) {
        solved = evaluate(implicit) && solve_for_correction(implicit);
        memcpy(implicit->x, implicit->correction, implicit->phase->size * sizeof(double));
    } else {
        solved = solve_nonlinear(implicit);
    }
    for (size_t k = 0; !solved && k < implicit->phase->size; k++)
        implicit->x[k] = (double)NAN;
    publish(implicit);
    return solved;
}
