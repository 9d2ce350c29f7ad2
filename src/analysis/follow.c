#include "analysis/follow.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 3000, FIRST_ITERATIONS = 200, CORRECTOR_ITERATIONS = 8, PATH_PRECISION = 128 };

typedef struct {
    const PopRestPlan *plan;
    const double *home, *guess;
    arb_srcptr target;
    arb_ptr slots;
} Path;

/* Parameters that keep their sign move by factors, since they may span decades. */
static bool solve_at(Path *path, double share, double *x, int iterations)
{
    for (size_t i = 0; i < path->plan->layout.inputs; i++) {
        double from = path->home[i];
        double to = pop_ball_value(path->target + pop_input_slot(i));
        double value = from * to > 0 ? from * pow(to / from, share) : from + share * (to - from);
        if (from == to || share == 1 || !isfinite(value))
            arb_set(path->slots + pop_input_slot(i), path->target + pop_input_slot(i));
        else
            pop_ball_set(path->slots + pop_input_slot(i), value, 1e-15 * fabs(value));
    }
    PopArena *scratch = pop_arena_new();
    PopRest *rest = pop_rest_new(scratch, path->plan, path->slots, PATH_PRECISION, path->guess);
    bool found = pop_rest_approach(rest, x, iterations, true);
    /* Newton's method also stops at a least residual that is not 0. */
    if (found && iterations == FIRST_ITERATIONS)
        found = pop_rest_polish(rest, x, pop_balls_new(scratch, rest->size)) != POP_NO_ROOT;
    pop_arena_free(scratch);
    return found;
}

static bool is_as_predicted(const double *x, const double *predicted, const double *before,
                            size_t n)
{
    double size = 0;
    for (size_t i = 0; i < n; i++)
        size = fmax(size, fabs(before[i]));
    for (size_t i = 0; i < n; i++)
        if (fabs(x[i] - predicted[i]) >
            0.1 * fabs(predicted[i] - before[i]) + 1e-3 * fabs(before[i]) + 1e-10 * size + 1e-14)
            return false;
    return true;
}

static bool walk(PopArena *scratch, Path *path, double *x)
{
    size_t n = path->plan->layout.states;
    double *slope = POP_NEW(scratch, double, n);
    double *predicted = POP_NEW(scratch, double, n);
    double *trial = POP_NEW(scratch, double, n);
    double share = 0;
    double stride = 1e-5;
    for (int step = 0; step < MOST_STEPS && share < 1 && stride > 1e-13; step++) {
        double next = fmin(share + stride, 1);
        for (size_t i = 0; i < n; i++)
            trial[i] = predicted[i] = x[i] + (next - share) * slope[i];
        /* The first step has no slope to go by, and the last may land on a double root. */
        bool is_good = solve_at(path, next, trial, next < 1 ? CORRECTOR_ITERATIONS : 60) &&
                       (share == 0 || is_as_predicted(trial, predicted, x, n));
        for (size_t i = 0; is_good && i < n; i++) {
            slope[i] = (trial[i] - x[i]) / (next - share);
            x[i] = trial[i];
        }
        stride = (next - share) * (is_good ? 2 : 0.3);
        share = is_good ? next : share;
    }
    return share == 1;
}

static bool moves(const PopRestPlan *plan, const double *home, arb_srcptr slots)
{
    for (size_t i = 0; i < plan->layout.inputs; i++) {
        PopInputKind kind = plan->model->inputs[i].kind;
        if (kind <= POP_INITIAL_VALUE && home[i] != pop_ball_value(slots + pop_input_slot(i)))
            return true;
    }
    return false;
}

const char *pop_follow_point(const PopRestPlan *plan, const PopPoint *point, const double *home,
                             arb_srcptr slots, slong precision, arb_ptr root)
{
    size_t n = plan->layout.states;
    size_t first = point->coordinates[0]->variable.index;
    PopArena *scratch = pop_arena_new();
    double *guess = POP_NEW(scratch, double, n);
    for (size_t i = 0; i < n; i++)
        guess[i] = pop_ball_value(slots + pop_input_slot(first + i));
    Path path = {plan, home, guess, slots, pop_balls_new(scratch, pop_slot_count(&plan->layout))};
    double *x = POP_COPY(scratch, double, home + first, n);
    const char *trouble = NULL;
    if (moves(plan, home, slots) && solve_at(&path, 0, x, FIRST_ITERATIONS)) {
        if (!walk(scratch, &path, x))
            trouble = "it is lost on the way from the model's own parameters, as at a fold";
    } else {
        memcpy(x, guess, n * sizeof(double));
        solve_at(&path, 1, x, FIRST_ITERATIONS);
    }
    if (!trouble && pop_rest_polish(pop_rest_new(scratch, plan, slots, precision, guess), x,
                                    root) == POP_NO_ROOT)
        trouble = "Newton's method finds no equilibrium there";
    pop_arena_free(scratch);
    return trouble;
}
