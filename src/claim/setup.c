#include "claim/setup.h"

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

PopStatus pop_bench_new(PopArena *arena, const PopScenario *scenario, const PopScenario *home,
                        PopBench **bench, PopError *error)
{
    const PopModel *model = scenario->model;
    PopBench *made = POP_NEW(arena, PopBench, 1);
    *made = (PopBench){.arena = arena,
                       .graph = pop_graph_new(arena, model->graph),
                       .model = model,
                       .scenario = scenario,
                       .layout = pop_model_layout(model)};
    made->past = pop_past_plan(made->graph, model, NULL);
    PopRecipe recipe;
    if (model->map)
        POP_TRY(pop_bench_recipe(made, NULL, &recipe, error));
    for (size_t i = 0; i < model->input_count && !made->home; i++) {
        if (model->inputs[i].point && scenario->needed[i]) {
            made->home = home_inputs(arena, home, &made->layout);
            if (pop_bench_rest(made)->depends_on_time && model->space)
                return POP_FAIL(error, POP_BAD_INPUT,
                                "%s: the reactions depend on the time or the place, so a flat "
                                "equilibrium cannot be found by 'near'",
                                model->inputs[i].place);
        }
    }
    *bench = made;
    return POP_OK;
}

PopProblem pop_bench_problem(const PopBench *bench)
{
    return (PopProblem){bench->graph, bench->model, bench->scenario->ranges, NULL, NULL};
}

const PopFlow *pop_bench_flow(PopBench *bench)
{
    if (!bench->flow && !bench->model->map)
        bench->flow = pop_flow_new(bench->graph, bench->model);
    return bench->flow;
}

const PopRestPlan *pop_bench_rest(PopBench *bench)
{
    /* A map's own method is the first to be compiled. */
    POP_INVARIANT(!bench->model->map || bench->schemes);
    if (!bench->rest)
        bench->rest = pop_rest_plan(bench->graph, bench->model,
                                    bench->model->map ? bench->schemes[0].method : NULL);
    return bench->rest;
}

PopStatus pop_bench_recipe(PopBench *bench, const PopScheme *scheme, PopRecipe *recipe,
                           PopError *error)
{
    scheme = scheme ? scheme : bench->model->map;
    *recipe = (PopRecipe){
        .flow = !scheme || scheme->depth > 1 || bench->past ? pop_bench_flow(bench) : NULL};
    for (size_t i = 0; i < bench->scheme_count; i++)
        if (bench->schemes[i].scheme == scheme)
            recipe->method = bench->schemes[i].method;
    if (!scheme || recipe->method)
        return POP_OK;
    PopProblem problem = pop_bench_problem(bench);
    POP_TRY(pop_method_new(&problem, scheme, &recipe->method, error));
    *POP_APPEND(bench->arena, bench->schemes, bench->scheme_count) =
        (PopCompiledScheme){scheme, recipe->method, NULL};
    return POP_OK;
}

const PopProgram *pop_bench_program(const PopBench *bench, const PopExpr *outputs, size_t count)
{
    return pop_program_new(bench->arena, &bench->layout, outputs, count);
}
