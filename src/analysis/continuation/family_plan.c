/* Compiles a family's equations. */
#include "analysis/continuation/family.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "study/delay.h"

/* Writes out each input that the parameter moves. Near points cannot be, and are left. */
static void write_out(PopGraph *graph, const PopScenario *scenario, PopExpr parameter,
                      PopExpr *roots, size_t count)
{
    const PopModel *model = scenario->model;
    PopExpr *from = POP_NEW(pop_graph_arena(graph), PopExpr, 2 * model->input_count);
    PopExpr *to = from + model->input_count;
    size_t moved = 0;
    for (size_t k = 0; k < model->input_count; k++) {
        size_t input = scenario->order[k];
        PopExpr definition = scenario->definitions[input];
        if (!definition || !pop_uses(definition, POP_INPUT) || scenario->axes[input] ||
            model->inputs[input].point || model->inputs[input].variable == parameter)
            continue;
        from[moved] = model->inputs[input].variable;
        to[moved] = pop_substituted(graph, definition, from, to, moved);
        moved += pop_contains(to[moved], parameter);
    }
    pop_substitute(graph, roots, count, from, to, moved);
}

/* A near point that the equations read, if the parameter moves it. */
static const PopPoint *moving_point(PopGraph *graph, const PopScenario *scenario, PopExpr parameter,
                                    const PopExpr *residuals)
{
    const PopModel *model = scenario->model;
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    PopExpr *own = POP_COPY(arena, PopExpr, model->map ? model->map->right : model->rates, n);
    write_out(graph, scenario, parameter, own, n);
    PopWalk in_model = pop_walk(arena, own, n);
    PopWalk in_residuals = pop_walk(arena, residuals, n);
    for (size_t i = 0; i < model->input_count && pop_walk_contains(&in_model, parameter); i++)
        if (model->inputs[i].point && pop_walk_contains(&in_residuals, model->inputs[i].variable))
            return model->inputs[i].point;
    return NULL;
}

static void compile_forms(PopGraph *graph, PopFamilyPlan *plan, const PopExpr *residuals,
                          const PopExpr *levels)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = plan->layout.states;
    size_t width = plan->layout.extras / 3;
    PopExpr *forms = POP_COPY(arena, PopExpr, residuals, n);
    PopExpr *direction = POP_NEW(arena, PopExpr, width);
    for (size_t order = 0; order < 3; order++) {
        for (size_t k = 0; k < width; k++)
            direction[k] = pop_variable(
                graph, (PopVariable){.kind = POP_EXTRA, .index = order * width + k}, "extra");
        pop_differentiate_along(graph, forms, n, levels, direction, width);
        if (order > 0)
            plan->forms[order - 1] = pop_program_new(arena, &plan->layout, forms, n);
    }
}

static void compile_gaps(PopGraph *graph, PopFamilyPlan *plan, const PopExpr *residuals)
{
    PopArena *arena = pop_graph_arena(graph);
    PopWalk walk = pop_walk(arena, residuals, plan->layout.states);
    PopExpr *gaps[] = {NULL, NULL};
    size_t counts[] = {0, 0};
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (pop_varies(node) &&
            (pop_op_compares(node->op) || (node->op >= POP_ABS && node->op <= POP_MAX)))
            *POP_APPEND(arena, gaps[0], counts[0]) =
                node->op == POP_ABS ? node->operands[0]
                                    : pop_sub(graph, node->operands[0], node->operands[1]);
        if (!pop_varies(node) && (node->op == POP_ADD || node->op == POP_SUB) &&
            pop_contains(node, plan->parameter))
            *POP_APPEND(arena, gaps[1], counts[1]) = node;
    }
    plan->switches = pop_program_new(arena, &plan->layout, gaps[0], counts[0]);
    plan->landmarks = pop_program_new(arena, &plan->layout, gaps[1], counts[1]);
}

static const char *obstacle(const PopModel *model, const PopMethod *method,
                            const PopExpr *residuals)
{
    if (model->delay && method)
        return "branches are not followed for a scheme with delay";
    for (size_t e = 0; e < model->event_count; e++)
        if (pop_event_is_timed(&model->events[e]))
            return "an event is set off by the time, so linearisation decides nothing";
    for (size_t i = 0; i < model->state_count; i++)
        if (pop_uses(residuals[i], POP_TIME))
            return "the equations change with time, so they have no branches to follow";
    return NULL;
}

PopStatus pop_family_plan(PopGraph *graph, const PopScenario *scenario, const PopMethod *method,
                          PopExpr parameter, const PopFamilyPlan **plan, PopError *error)
{
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = scenario->model;
    size_t n = model->state_count;
    PopFamilyPlan made = {.model = model,
                          .layout = pop_model_layout(model),
                          .parameter = parameter,
                          .is_step = method != NULL,
                          .is_implicit = method && !method->solved};
    made.layout.depth = method ? method->layout.depth : 1;
    size_t width = (made.layout.depth + 1) * n;
    made.layout.extras = 3 * width;
    if (width - n > POP_MOST_UNKNOWNS)
        return POP_FAIL(error, POP_BAD_INPUT, "branches are followed for at most %d states",
                        POP_MOST_UNKNOWNS);

    const PopExpr *levels = pop_model_levels(model, graph, made.layout.depth);
    const PopExpr *initial = pop_model_initial_values(model, graph);
    PopExpr *outputs = POP_NEW(arena, PopExpr, 4 * n);
    for (size_t i = 0; i < n; i++) {
        outputs[i] = made.is_implicit ? method->residuals[i]
                                      : pop_binary(graph, POP_SUB, levels[i],
                                                   method ? method->solved[i] : model->rates[i]);
        outputs[n + i] = initial[i];
    }
    pop_hold_steady(graph, model, outputs, n, POP_GAUSS_NODES);
    write_out(graph, scenario, parameter, outputs, 2 * n);
    if (obstacle(model, method, outputs))
        return POP_FAIL(error, POP_BAD_INPUT, "%s", obstacle(model, method, outputs));
    const PopPoint *point = moving_point(graph, scenario, parameter, outputs);
    if (point)
        return POP_FAIL(error, POP_BAD_INPUT,
                        "the equations read the point %s, which moves with %s; give it by formula",
                        point->name, parameter->name);

    for (size_t i = 0; i < 2 * n; i++)
        outputs[2 * n + i] = pop_derivative(graph, outputs[i], parameter);
    made.jacobian = pop_jacobian(graph, outputs, n, levels, width);
    made.program = pop_program_with_entries(arena, &made.layout, outputs, 4 * n, &made.jacobian);
    compile_forms(graph, &made, outputs, levels);
    compile_gaps(graph, &made, outputs);
    *plan = POP_COPY(arena, PopFamilyPlan, &made, 1);
    return POP_OK;
}
