#include "solve/manufactured.h"

#include "expr/algebra.h"
#include "expr/derivative.h"
#include "expr/walk.h"

/* A function of time at the levels from n+1 down, in the order of pop_model_levels. */
static PopExpr *at_levels(PopGraph *graph, const PopModel *model, const PopExpr *solution,
                          size_t depth)
{
    size_t n = model->state_count;
    PopExpr *values = POP_NEW(pop_graph_arena(graph), PopExpr, (depth + 1) * n);
    for (size_t k = 0; k <= depth; k++) {
        for (size_t i = 0; i < n; i++)
            values[k * n + i] = solution[i];
        pop_model_shift(model, graph, values + k * n, n, 1 - (int)k);
    }
    return values;
}

PopExpr *pop_defects(PopGraph *graph, const PopModel *model, const PopExpr *solution)
{
    size_t n = model->state_count;
    size_t depth = model->map ? model->map->depth : 1;
    PopExpr *defects = POP_NEW(pop_graph_arena(graph), PopExpr, n);
    for (size_t i = 0; i < n; i++)
        defects[i] =
            model->map ? pop_binary(graph, POP_SUB, model->map->left[i], model->map->right[i])
                       : pop_binary(graph, POP_SUB, pop_derivative(graph, solution[i], model->time),
                                    model->rates[i]);
    pop_substitute(graph, defects, n, pop_model_levels(model, graph, depth),
                   at_levels(graph, model, solution, depth), (depth + 1) * n);
    return defects;
}

PopExpr *pop_forced_right_sides(const PopProblem *problem, const PopScheme *scheme)
{
    PopGraph *graph = problem->graph;
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = problem->model;
    size_t n = model->state_count;
    size_t count = (scheme->depth + 1) * n;
    const PopExpr *levels = pop_model_levels(model, graph, scheme->depth);
    const PopExpr *wanted = at_levels(graph, model, problem->manufactured, scheme->depth);
    PopExpr *natural = POP_NEW(arena, PopExpr, count);
    PopProblem unforced = {graph, model, problem->ranges, NULL, NULL};
    for (size_t k = 0; k <= scheme->depth; k++) {
        PopExpr lapse =
            pop_mul(graph, pop_integer(graph, 1 - (long)k), pop_model_step(model, graph));
        const PopExpr *flowed = pop_runge_kutta_step(pop_builtin_named("rk4"), &unforced, lapse);
        for (size_t i = 0; i < n; i++)
            natural[k * n + i] = flowed[i];
    }
    pop_substitute(graph, natural, count, levels + n, problem->manufactured, n);
    PopExpr *right = POP_NEW(arena, PopExpr, n);
    for (size_t i = 0; i < n; i++) {
        PopExpr residual = pop_binary(graph, POP_SUB, scheme->left[i], scheme->right[i]);
        right[i] = pop_add(graph, scheme->right[i],
                           pop_sub(graph, pop_substituted(graph, residual, levels, wanted, count),
                                   pop_substituted(graph, residual, levels, natural, count)));
    }
    return right;
}
