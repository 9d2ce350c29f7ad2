#include "analysis/equilibrium/follow.h"

#include "base/work.h"

#include <math.h>
#include <string.h>

enum {
    MOST_STEPS = 3000,
    REFUSALS_TO_RETREAT = 4,
    MOST_RETREATS = 6,
    FIRST_ITERATIONS = 200,
    CORRECTOR_ITERATIONS = 30,
    PATH_PRECISION = 128,
    MOST_WORK = 1000000000
};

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
    /* Only a simple root has one branch to follow. */
    if (found && iterations == FIRST_ITERATIONS)
        found = pop_rest_polish(rest, x, pop_balls_new(scratch, rest->size)) == POP_SIMPLE_ROOT;
    pop_arena_free(scratch);
    return found;
}

/* What is allowed shrinks with the step, or a crossing branch would pass for this one. */
static bool is_as_predicted(const double *x, const double *predicted, const double *before,
                            size_t n)
{
    double size = 1e-300;
    double move = 0;
    for (size_t i = 0; i < n; i++) {
        size = fmax(size, fmax(fabs(before[i]), fabs(predicted[i])));
        move = fmax(move, fabs(predicted[i] - before[i]));
    }
    for (size_t i = 0; i < n; i++)
        if (fabs(x[i] - predicted[i]) > 0.05 * fabs(predicted[i] - before[i]) +
                                            0.005 * move * fabs(before[i]) / size + 1e-13 * size +
                                            1e-18)
            return false;
    return true;
}

/* At a pole, the last step lands on some other equilibrium. */
static bool has_leapt(const Path *path, const double *x, const double *before)
{
    double size = 0;
    double move = 0;
    for (size_t i = 0; i < path->plan->layout.states; i++) {
        size = fmax(size, fmax(fabs(before[i]), fabs(path->guess[i])));
        move = fmax(move, fabs(x[i] - before[i]));
    }
    return move > 0.1 * size + 1e-6;
}

/* A point on the path: its share of the way, its states, then their slopes. */
typedef struct {
    double share;
    double *x, *slope;
} BranchPoint;

static BranchPoint new_branch_point(PopArena *arena, size_t n)
{
    return (BranchPoint){0, POP_NEW(arena, double, n), POP_NEW(arena, double, n)};
}

static bool step_to(Path *path, const BranchPoint *from, BranchPoint *to)
{
    size_t n = path->plan->layout.states;
    double *predicted = to->slope;
    for (size_t i = 0; i < n; i++)
        to->x[i] = predicted[i] = from->x[i] + (to->share - from->share) * from->slope[i];
    /* The first step has no slope to go by, and the last is too short to judge by one. */
    bool is_good =
        solve_at(path, to->share, to->x, CORRECTOR_ITERATIONS) &&
        (from->share == 0 || (to->share == 1 ? !has_leapt(path, to->x, from->x)
                                             : is_as_predicted(to->x, predicted, from->x, n)));
    for (size_t i = 0; i < n; i++)
        to->slope[i] = (to->x[i] - from->x[i]) / (to->share - from->share);
    return is_good;
}

static bool walk(PopArena *scratch, Path *path, double *x)
{
    size_t n = path->plan->layout.states;
    BranchPoint earlier = new_branch_point(scratch, n);
    BranchPoint here = new_branch_point(scratch, n);
    BranchPoint next = new_branch_point(scratch, n);
    memcpy(here.x, x, n * sizeof(double));
    double stride = 1e-6;
    for (int step = 0, refusals = 0, retreats = 0;
         step < MOST_STEPS && here.share < 1 && stride > 1e-10 && !pop_work_is_spent(); step++) {
        /* The end is approached in ever shorter steps, since another branch may be near it. */
        double left = 1 - here.share;
        next.share = left < 1e-6 ? 1 : here.share + fmin(stride, 0.9 * left);
        bool is_good = step_to(path, &here, &next);
        stride = (next.share - here.share) * (is_good ? 2 : 0.3);
        refusals = is_good ? 0 : refusals + 1;
        BranchPoint spare = earlier;
        if (is_good) {
            earlier = here;
            here = next;
            next = spare;
        } else if (refusals == REFUSALS_TO_RETREAT && earlier.share > 0 &&
                   retreats++ < MOST_RETREATS) {
            /* The last step may have ended just beside a crossing, on the other branch. */
            stride = (here.share - earlier.share) * 0.6;
            earlier = here;
            here = spare;
            earlier.share = 0;
            refusals = 0;
        }
    }
    memcpy(x, here.x, n * sizeof(double));
    return here.share == 1;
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
    uint64_t outer = pop_work_limit(MOST_WORK);
    if (moves(plan, home, slots) && solve_at(&path, 0, x, FIRST_ITERATIONS)) {
        if (!walk(scratch, &path, x))
            trouble = pop_work_is_spent()
                          ? "following it from the model's own parameters has spent the budget"
                          : "it is lost on the way from the model's own parameters, as at a fold";
    } else {
        memcpy(x, guess, n * sizeof(double));
        solve_at(&path, 1, x, FIRST_ITERATIONS);
    }
    pop_work_unlimit(outer);
    if (!trouble && pop_rest_polish(pop_rest_new(scratch, plan, slots, precision, guess), x,
                                    root) == POP_NO_ROOT)
        trouble = "Newton's method finds no equilibrium there";
    pop_arena_free(scratch);
    return trouble;
}
