#include "study/slopes.h"

#include "expr/kinks.h"
#include "expr/walk.h"

typedef struct {
    PopExpr *variables;
    size_t count;
} Inputs;

static Inputs inputs_of(PopArena *arena, PopExpr expr)
{
    Inputs inputs = {0};
    PopWalk walk = pop_walk(arena, &expr, 1);
    for (size_t at = 0; at < walk.count; at++)
        if (walk.nodes[at]->op == POP_VARIABLE && walk.nodes[at]->variable.kind == POP_INPUT)
            *POP_APPEND(arena, inputs.variables, inputs.count) = walk.nodes[at];
    return inputs;
}

static bool follows_formula(const PopScenario *scenario, size_t input, PopExpr by)
{
    const PopInput *declared = &scenario->model->inputs[input];
    return declared->variable != by && !declared->point && !scenario->axes[input] &&
           scenario->definitions[input];
}

PopExpr pop_slope_definition(const PopScenario *scenario, size_t ordered, const PopInput *slope)
{
    const PopModel *model = scenario->model;
    PopGraph *graph = model->graph;
    PopArena *scratch = pop_arena_new();
    PopExpr zero = pop_integer(graph, 0);
    Inputs *read = POP_NEW(scratch, Inputs, model->input_count);
    PopExpr *slopes = POP_NEW(scratch, PopExpr, model->input_count);
    /* Backwards to mark what is needed, then forwards to differentiate it. */
    slopes[slope->slope_of->variable.index] = zero;
    for (size_t k = ordered; k-- > 0;) {
        size_t input = scenario->order[k];
        if (slopes[input] && follows_formula(scenario, input, slope->slope_by))
            read[input] = inputs_of(scratch, scenario->definitions[input]);
        for (size_t i = 0; i < read[input].count; i++)
            slopes[read[input].variables[i]->variable.index] = zero;
    }
    for (size_t k = 0; k < ordered; k++) {
        size_t input = scenario->order[k];
        PopExpr *rates = POP_NEW(scratch, PopExpr, read[input].count);
        for (size_t i = 0; i < read[input].count; i++)
            rates[i] = slopes[read[input].variables[i]->variable.index];
        if (model->inputs[input].variable == slope->slope_by)
            slopes[input] = pop_integer(graph, 1);
        else if (model->inputs[input].point)
            slopes[input] = pop_binary(graph, POP_DIV, zero, zero);
        else if (read[input].count > 0)
            slopes[input] = pop_two_sided_rate(graph, scenario->definitions[input],
                                               read[input].variables, rates, read[input].count);
    }
    PopExpr definition = slopes[slope->slope_of->variable.index];
    pop_arena_free(scratch);
    return definition;
}
