#include "analysis/attractor/motion.h"

#include "study/delay.h"

#include <math.h>

enum { MOST_TANGENTS = 64 };

static const double NUDGE = 1e-13;

static bool any_uses_time(const PopExpr *roots, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (pop_uses(roots[i], POP_TIME))
            return true;
    return false;
}

/* A delay reads the time too, but only to look back from. */
static bool depends_on_time(PopGraph *graph, const PopModel *model, const PopMethod *method)
{
    size_t n = model->state_count;
    PopExpr *equations =
        POP_COPY(pop_graph_arena(graph), PopExpr, method ? method->residuals : model->rates, n);
    size_t count = 0;
    const PopExpr *times = pop_times_looked_at(graph, model, equations, n, &count);
    pop_hold_steady(graph, model, equations, n, POP_CHECKING_GAUSS_NODES);
    bool depends = any_uses_time(equations, n);
    for (size_t k = 0; k < count; k++)
        depends |= !pop_lags_by_constant(graph, model, times[k]) && !pop_uses(times[k], POP_STATE);
    for (size_t e = 0; e < model->event_count; e++)
        depends |= pop_uses(model->events[e].condition, POP_TIME) ||
                   any_uses_time(model->events[e].values, model->events[e].count);
    return depends;
}

static bool is_smooth(const PopFlow *flow)
{
    return flow->triggers.count == 0 && !flow->events && !flow->past;
}

const PopMotionPlan *pop_motion_plan(PopGraph *graph, const PopModel *model, PopRecipe recipe)
{
    const PopMethod *method = recipe.method;
    PopMotionPlan plan = {.model = model,
                          .recipe = recipe,
                          .size = model->state_count * (method ? method->layout.depth : 1),
                          .depends_on_time = depends_on_time(graph, model, method),
                          .is_smooth = !method && is_smooth(recipe.flow)};
    plan.most_tangents = plan.size;
    if (plan.size > MOST_TANGENTS) {
        plan.most_tangents = method && !method->solved && plan.size > 1000 ? 0 : 1;
        plan.tangent_limit = "beyond 64 states only the largest exponent is computed";
    }
    if (model->delay) {
        bool is_plain = !method && model->event_count == 0 && !recipe.flow->past->is_neutral;
        plan.most_tangents = is_plain;
        plan.tangent_limit =
            is_plain ? "with delay only the largest exponent is computed"
                     : "with delay, no exponent is computed for a scheme, a neutral equation or a "
                       "model with events";
    }
    if (method && plan.most_tangents > 0)
        plan.step = pop_linear_plan(graph, model, method);
    return POP_COPY(pop_graph_arena(graph), PopMotionPlan, &plan, 1);
}

double *pop_motion_init(PopArena *arena, PopMotion *motion, const PopMotionPlan *plan,
                        const double *inputs, bool is_twin)
{
    const PopModel *model = plan->model;
    double *own = POP_COPY(arena, double, inputs, model->input_count);
    *motion = (PopMotion){.arena = arena,
                          .plan = plan,
                          .spoiled = -HUGE_VAL,
                          .sizes = POP_NEW(arena, double, plan->size)};
    for (size_t i = 0; i < plan->size; i++) {
        double *initial = &own[model->states[i % model->state_count].initial];
        /* One factor for all, so that a symmetric start stays so; a count stays whole. */
        if (is_twin && i < model->state_count && *initial != round(*initial))
            *initial *= 1 - NUDGE;
        motion->sizes[i] = fabs(*initial);
    }
    return own;
}
