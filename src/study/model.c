#include "study/model.h"

#include "expr/algebra.h"
#include "expr/walk.h"

#include <stdlib.h>

PopLayout pop_model_layout(const PopModel *model)
{
    return (PopLayout){.inputs = model->input_count, .states = model->state_count, .depth = 1};
}

static PopExpr raised(PopGraph *graph, PopExpr state, int levels)
{
    PopVariable variable = state->variable;
    variable.level += levels;
    return pop_variable(graph, variable, state->name);
}

PopExpr *pop_model_states(const PopModel *model, PopGraph *graph, int level)
{
    PopExpr *states = POP_NEW(pop_graph_arena(graph), PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        states[i] = raised(graph, model->states[i].variable, level);
    return states;
}

PopExpr *pop_model_levels(const PopModel *model, PopGraph *graph, size_t depth)
{
    size_t n = model->state_count;
    PopExpr *states = POP_NEW(pop_graph_arena(graph), PopExpr, (depth + 1) * n);
    for (size_t at = 0; at < (depth + 1) * n; at++)
        states[at] = raised(graph, model->states[at % n].variable, 1 - (int)(at / n));
    return states;
}

PopExpr *pop_model_initial_values(const PopModel *model, PopGraph *graph)
{
    PopExpr *values = POP_NEW(pop_graph_arena(graph), PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        values[i] = model->inputs[model->states[i].initial].variable;
    return values;
}

PopExpr pop_model_step(const PopModel *model, PopGraph *graph)
{
    return model->map ? pop_integer(graph, 1) : model->inputs[POP_DT].variable;
}

typedef struct {
    int levels;
    PopExpr time;
} Shift;

static PopExpr shift(PopGraph *graph, PopExpr node, const PopExpr operands[3], void *context)
{
    (void)operands;
    const Shift *by = context;
    if (node->op != POP_VARIABLE)
        return NULL;
    if (node->variable.kind == POP_TIME)
        return by->time;
    return node->variable.kind == POP_STATE ? raised(graph, node, by->levels) : NULL;
}

void pop_model_shift(const PopModel *model, PopGraph *graph, PopExpr *roots, size_t count,
                     int levels)
{
    PopExpr lapse = pop_mul(graph, pop_integer(graph, abs(levels)), pop_model_step(model, graph));
    Shift by = {levels, (levels > 0 ? pop_add : pop_sub)(graph, model->time, lapse)};
    pop_rewrite(graph, roots, count, shift, &by);
}

bool pop_has_event_options(const PopModel *model)
{
    for (size_t e = 0; e < model->event_count; e++)
        if (model->events[e].has_options)
            return true;
    return false;
}

bool pop_has_delayed_events(const PopModel *model)
{
    for (size_t e = 0; e < model->event_count; e++)
        if (model->events[e].delay)
            return true;
    return false;
}

bool pop_has_starting_events(const PopModel *model)
{
    for (size_t e = 0; e < model->event_count; e++)
        if (model->events[e].starts_false)
            return true;
    return false;
}
