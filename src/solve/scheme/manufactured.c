#include "solve/scheme/manufactured.h"

#include "expr/algebra.h"
#include "expr/derivative.h"
#include "expr/walk.h"
#include "study/delay.h"
#include "study/space.h"

/* Puts a function of the time, the place and the level's distance from n in each state's place. */
typedef struct {
    const PopProblem *problem;
    /* By level from n+1 down, the values at the node itself. */
    PopExpr **values;
    /* Before time 0 the model's history stands in for the solution. */
    bool keeps_history;
} Filling;

static PopExpr fill_past(PopGraph *graph, const Filling *filling, PopTrack track, PopExpr time)
{
    const PopModel *model = filling->problem->model;
    PopExpr value = filling->problem->manufactured[track.index];
    if (filling->keeps_history)
        value = pop_if(graph, pop_binary(graph, POP_LESS, model->time, pop_integer(graph, 0)),
                       model->states[track.index].history, value);
    for (int order = 0; order < track.order; order++)
        value = pop_derivative(graph, value, model->time);
    return pop_substituted(graph, value, &model->time, &time, 1);
}

static PopExpr fill(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const Filling *filling = context;
    if (node->op == POP_PAST)
        return fill_past(graph, filling, pop_track_of(node), x[1]);
    if (node->op != POP_VARIABLE || node->variable.kind != POP_STATE)
        return NULL;
    PopExpr value = filling->values[1 - node->variable.level][node->variable.index];
    for (size_t axis = 0; axis < 2; axis++)
        if (node->variable.offsets[axis] != 0)
            value = pop_space_shift(filling->problem->model->space, graph, value, axis,
                                    node->variable.offsets[axis]);
    return value;
}

static Filling with_solution(const PopProblem *problem, size_t depth)
{
    PopArena *arena = pop_graph_arena(problem->graph);
    size_t n = problem->model->state_count;
    Filling filling = {problem, POP_NEW(arena, PopExpr *, depth + 1), false};
    for (size_t k = 0; k <= depth; k++) {
        filling.values[k] = POP_COPY(arena, PopExpr, problem->manufactured, n);
        pop_model_shift(problem->model, problem->graph, filling.values[k], n, 1 - (int)k);
    }
    return filling;
}

static void put_in(Filling filling, PopExpr *roots)
{
    const PopModel *model = filling.problem->model;
    pop_expand_integrals(filling.problem->graph, model, roots, model->state_count, POP_GAUSS_NODES);
    pop_rewrite(filling.problem->graph, roots, model->state_count, fill, &filling);
    if (model->space)
        pop_differentiate_laplacians(model->space, filling.problem->graph, roots,
                                     model->state_count);
}

static PopExpr *defects_of(PopGraph *graph, const PopModel *model, const PopExpr *solution,
                           bool keeps_history)
{
    PopExpr *defects = POP_NEW(pop_graph_arena(graph), PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        defects[i] =
            model->map ? pop_binary(graph, POP_SUB, model->map->left[i], model->map->right[i])
                       : pop_binary(graph, POP_SUB, pop_derivative(graph, solution[i], model->time),
                                    pop_model_rates(model)[i]);
    PopProblem problem = {.graph = graph, .model = model, .manufactured = solution};
    Filling filling = with_solution(&problem, model->map ? model->map->depth : 1);
    filling.keeps_history = keeps_history;
    put_in(filling, defects);
    return defects;
}

PopExpr *pop_defects(PopGraph *graph, const PopModel *model, const PopExpr *solution)
{
    return defects_of(graph, model, solution, false);
}

PopExpr *pop_defects_after_history(PopGraph *graph, const PopModel *model, const PopExpr *solution)
{
    return defects_of(graph, model, solution, true);
}

int pop_highest_forced_order(const PopModel *model)
{
    return model->space ? 2 : 4;
}

PopExpr *pop_forced_right_sides(const PopProblem *problem, const PopScheme *scheme)
{
    PopGraph *graph = problem->graph;
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = problem->model;
    size_t n = model->state_count;
    Filling wanted = with_solution(problem, scheme->depth);
    Filling natural = {problem, POP_NEW(arena, PopExpr *, scheme->depth + 1), false};
    PopProblem unforced = {.graph = graph, .model = model, .ranges = problem->ranges};
    /* With space, each stage costs two more derivatives of the closed form. */
    const PopBuiltin *integrator = pop_builtin_named(model->space ? "heun" : "rk4");
    for (size_t k = 0; k <= scheme->depth; k++) {
        PopExpr lapse =
            pop_mul(graph, pop_integer(graph, 1 - (long)k), pop_model_step(model, graph));
        natural.values[k] = pop_runge_kutta_step(integrator, &unforced, lapse);
        put_in(wanted, natural.values[k]);
    }
    PopExpr *missed[] = {POP_NEW(arena, PopExpr, n), NULL};
    for (size_t i = 0; i < n; i++)
        missed[0][i] = pop_binary(graph, POP_SUB, scheme->left[i], scheme->right[i]);
    missed[1] = POP_COPY(arena, PopExpr, missed[0], n);
    put_in(wanted, missed[0]);
    put_in(natural, missed[1]);
    for (size_t i = 0; i < n; i++)
        missed[0][i] = pop_add(graph, scheme->right[i], pop_sub(graph, missed[0][i], missed[1][i]));
    return missed[0];
}
