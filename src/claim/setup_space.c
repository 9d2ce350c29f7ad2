#include "claim/setup_space.h"

#include "base/number.h"
#include "expr/walk.h"

static const double LISTED_WORK = 4e10, SAMPLED_WORK = 2e8;

/* An initial value that depends on the place, or on another that does, is written out in full. */
static const PopMeshData *data_of(PopBench *bench)
{
    const PopModel *model = bench->model;
    const PopScenario *scenario = bench->scenario;
    PopExpr *names = POP_NEW(bench->arena, PopExpr, model->state_count);
    PopExpr *profiles = POP_NEW(bench->arena, PopExpr, model->state_count);
    size_t count = 0;
    for (size_t k = 0; k < model->input_count; k++) {
        size_t input = scenario->order[k];
        if (model->inputs[input].kind != POP_INITIAL_VALUE || scenario->axes[input])
            continue;
        names[count] = model->inputs[input].variable;
        profiles[count] =
            pop_substituted(bench->graph, scenario->definitions[input], names, profiles, count);
        count += pop_uses(profiles[count], POP_PLACE);
    }
    PopExpr *initial = pop_model_initial_values(model, bench->graph);
    pop_substitute(bench->graph, initial, model->state_count, names, profiles, count);
    return pop_mesh_data(bench->graph, model, initial, model->space->walls);
}

PopStatus pop_bench_mesh_recipe(PopBench *bench, const PopScheme *scheme, PopMeshRecipe *recipe,
                                PopError *error)
{
    if (!bench->lines)
        bench->lines = pop_lines_plan(bench->graph, data_of(bench));
    *recipe = (PopMeshRecipe){.lines = bench->lines};
    for (size_t i = 0; i < bench->scheme_count; i++)
        if (bench->schemes[i].scheme == scheme)
            recipe->scheme = bench->schemes[i].on_mesh;
    if (!scheme || recipe->scheme)
        return POP_OK;
    PopProblem problem = pop_bench_problem(bench);
    POP_TRY(pop_mesh_scheme_new(&problem, scheme, bench->lines->data, &recipe->scheme, error));
    *POP_APPEND(bench->arena, bench->schemes, bench->scheme_count) =
        (PopCompiledScheme){scheme, NULL, recipe->scheme};
    return POP_OK;
}

const PopKernel *pop_bench_states_kernel(PopBench *bench)
{
    return pop_kernel_new(bench->graph, bench->model,
                          pop_model_states(bench->model, bench->graph, 0), bench->layout.states);
}

double pop_case_work_budget(const PopCase *one)
{
    return one->step_budget >= POP_LISTED_STEPS ? LISTED_WORK : SAMPLED_WORK;
}

const char *pop_node_text(PopArena *arena, const PopModel *model, const PopMesh *mesh, size_t node)
{
    PopText text = {.arena = arena};
    for (size_t axis = 0; axis < mesh->dimensions; axis++) {
        pop_text_separate(&text, ", ");
        pop_text_format(&text, "%s = %s", model->space->places[axis]->name,
                        pop_number_rounded(pop_mesh_place(mesh, node, axis), 6).text);
    }
    return pop_text_string(&text);
}
