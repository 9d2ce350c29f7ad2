#include "claim/setup_space.h"

#include "base/number.h"
#include "expr/walk.h"

static const double LISTED_WORK = 4e10, SAMPLED_WORK = 2e8;

/* An initial value that depends on the place, or on another that does, is written out in full. */
static const PopMeshData *data_of(PopSetup *setup)
{
    const PopModel *model = setup->model;
    const PopScenario *scenario = setup->scenario;
    PopExpr *names = POP_NEW(setup->arena, PopExpr, model->state_count);
    PopExpr *profiles = POP_NEW(setup->arena, PopExpr, model->state_count);
    size_t count = 0;
    for (size_t k = 0; k < model->input_count; k++) {
        size_t input = scenario->order[k];
        if (model->inputs[input].kind != POP_INITIAL_VALUE || scenario->axes[input])
            continue;
        names[count] = model->inputs[input].variable;
        profiles[count] =
            pop_substituted(setup->graph, scenario->definitions[input], names, profiles, count);
        count += pop_uses(profiles[count], POP_PLACE);
    }
    PopExpr *initial = pop_model_initial_values(model, setup->graph);
    pop_substitute(setup->graph, initial, model->state_count, names, profiles, count);
    for (size_t i = 0; scenario->claim->start_weight && i < model->state_count; i++)
        initial[i] = scenario->claim->shapes[i] ? scenario->claim->shapes[i] : initial[i];
    return pop_mesh_data(setup->graph, model, initial, model->space->walls);
}

PopStatus pop_setup_mesh_recipe(PopSetup *setup, const PopScheme *scheme, PopMeshRecipe *recipe,
                                PopError *error)
{
    if (!setup->lines)
        setup->lines = pop_lines_plan(setup->graph, data_of(setup));
    *recipe = (PopMeshRecipe){.lines = setup->lines};
    for (size_t i = 0; i < setup->scheme_count; i++)
        if (setup->schemes[i].scheme == scheme)
            recipe->scheme = setup->schemes[i].on_mesh;
    if (!scheme || recipe->scheme)
        return POP_OK;
    PopProblem problem = pop_setup_problem(setup);
    POP_TRY(pop_mesh_scheme_new(&problem, scheme, setup->lines->data, &recipe->scheme, error));
    *POP_APPEND(setup->arena, setup->schemes, setup->scheme_count) =
        (PopCompiledScheme){scheme, NULL, recipe->scheme};
    return POP_OK;
}

const PopKernel *pop_setup_states_kernel(PopSetup *setup)
{
    return pop_kernel_new(setup->graph, setup->model,
                          pop_model_states(setup->model, setup->graph, 0), setup->layout.states);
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
