#include "claim/setup.h"

#include "claim/probe.h"

#include <math.h>

static const double *home_inputs(PopArena *arena, const PopScenario *home, const PopLayout *layout)
{
    PopFrame *frame = pop_frame_new(arena, layout, 1);
    double *inputs = frame->values + pop_input_slot(0);
    for (size_t k = 0; k < layout->inputs; k++) {
        size_t input = home->order[k];
        PopExpr definition = home->definitions[input];
        inputs[input] = definition ? pop_value_of(definition, layout, frame) : (double)NAN;
    }
    return inputs;
}

PopStatus pop_setup_new(PopArena *arena, const PopScenario *scenario, const PopScenario *home,
                        PopSetup **setup, PopError *error)
{
    const PopModel *model = scenario->model;
    PopSetup *made = POP_NEW(arena, PopSetup, 1);
    *made = (PopSetup){.arena = arena,
                       .graph = pop_graph_new(arena, model->graph),
                       .model = model,
                       .scenario = scenario,
                       .layout = pop_model_layout(model)};
    made->past = pop_past_plan(made->graph, model, NULL);
    PopRecipe recipe;
    if (model->map)
        POP_TRY(pop_setup_recipe(made, NULL, &recipe, error));
    for (size_t i = 0; i < model->input_count && !made->home; i++) {
        if (model->inputs[i].point && model->inputs[i].point->is_near && scenario->needed[i]) {
            made->home = home_inputs(arena, home, &made->layout);
            if (pop_setup_rest_points(made)->depends_on_time && model->space)
                return POP_FAIL(error, POP_BAD_INPUT,
                                "%s: the reactions depend on the time or the place, so a flat "
                                "equilibrium cannot be found by 'near'",
                                model->inputs[i].place);
        }
    }
    for (size_t k = 0; k < model->point_count; k++)
        if (model->points[k]->condition &&
            scenario->needed[model->points[k]->coordinates[0]->variable.index])
            pop_prepare_finder(made, model->points[k]);
    *setup = made;
    return POP_OK;
}

PopProblem pop_setup_problem(const PopSetup *setup)
{
    return (PopProblem){.graph = setup->graph,
                        .model = setup->model,
                        .past = setup->past,
                        .ranges = setup->scenario->ranges};
}

const PopFlow *pop_setup_flow(PopSetup *setup)
{
    if (!setup->flow && !setup->model->map)
        setup->flow = pop_flow_new(setup->graph, setup->model, setup->past);
    return setup->flow;
}

const PopRestPlan *pop_setup_rest_points(PopSetup *setup)
{
    /* A map's own method is the first to be compiled. */
    POP_INVARIANT(!setup->model->map || setup->schemes);
    if (!setup->rest)
        setup->rest = pop_rest_plan(setup->graph, setup->model,
                                    setup->model->map ? setup->schemes[0].method : NULL);
    return setup->rest;
}

PopStatus pop_setup_recipe(PopSetup *setup, const PopScheme *scheme, PopRecipe *recipe,
                           PopError *error)
{
    scheme = scheme ? scheme : setup->model->map;
    *recipe = (PopRecipe){
        .flow = !scheme || scheme->depth > 1 || setup->past ? pop_setup_flow(setup) : NULL};
    for (size_t i = 0; i < setup->scheme_count; i++)
        if (setup->schemes[i].scheme == scheme)
            recipe->method = setup->schemes[i].method;
    if (!scheme || recipe->method)
        return POP_OK;
    PopProblem problem = pop_setup_problem(setup);
    POP_TRY(pop_method_new(&problem, scheme, &recipe->method, error));
    *POP_APPEND(setup->arena, setup->schemes, setup->scheme_count) =
        (PopCompiledScheme){scheme, recipe->method, NULL};
    return POP_OK;
}

const PopProgram *pop_setup_program(const PopSetup *setup, const PopExpr *outputs, size_t count)
{
    return pop_program_new(setup->arena, &setup->layout, outputs, count);
}
