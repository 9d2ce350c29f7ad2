#include "solve/mesh/run.h"

#include "base/number.h"
#include "solve/mesh/tiles.h"
#include "solve/scheme/run.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double STARTER_TOLERANCE = 1e-12, STARTER_ERROR = 1e-10, STARTER_WORK = 2e10;

PopMeshRun *pop_mesh_run_new(PopArena *arena, const PopMeshRecipe *recipe, const double *inputs,
                             bool jitter)
{
    const PopMeshScheme *scheme = recipe->scheme;
    const PopModel *model = scheme->model;
    double *own_inputs = POP_COPY(arena, double, inputs, model->input_count);
    PopFields *fields = pop_fields_new(arena, model, own_inputs);
    fields->jitter = jitter;
    size_t size = model->state_count * fields->mesh.size;
    for (size_t s = 0; s < scheme->stage_count; s++)
        *pop_level(fields, scheme->stages[s].level) = POP_NEW(arena, double, size);
    for (int level = -1; level > -(int)scheme->depth; level--)
        *pop_level(fields, level) = POP_NEW(arena, double, size);
    PopMeshRun *run = POP_NEW(arena, PopMeshRun, 1);
    *run = (PopMeshRun){.recipe = *recipe,
                        .fields = fields,
                        .inputs = own_inputs,
                        .stride = pop_long_decimal(inputs[POP_DT]),
                        .pinner = pop_pinner_new(arena, scheme->data, fields),
                        .solvers = POP_NEW(arena, PopPhaseSolver *, scheme->phase_count)};
    for (size_t p = 0; p < scheme->phase_count; p++)
        run->solvers[p] = pop_phase_solver_new(arena, &scheme->phases[p], fields, run->pinner);
    double *start = *pop_level(fields, 0);
    if (!pop_mesh_fill(model, scheme->data->initial, fields, 0, start))
        run->trouble = "the initial values are not finite everywhere";
    /* A flat state stays flat under equal roundings, so the twin's must differ from node to node.
     */
    for (size_t at = 0; jitter && at < size; at++)
        start[at] *= 1 + 4 * DBL_EPSILON * (pop_scatter(7, at) - 0.5);
    pop_pin(run->pinner, 0, start, false);
    if (scheme->depth > 1 && !recipe->closed_form)
        run->starter = pop_lines_new(arena, recipe->lines, inputs,
                                     (double)(scheme->depth - 1) * inputs[POP_DT],
                                     STARTER_TOLERANCE, STARTER_WORK);
    if (jitter)
        pop_mesh_run_disturb(arena, run);
    return run;
}

void pop_mesh_run_disturb(PopArena *arena, PopMeshRun *run)
{
    size_t size = run->recipe.scheme->model->state_count * run->fields->mesh.size;
    run->twin = pop_twin_new(arena, *pop_level(run->fields, 0), size, 1);
}

static void take_given_level(PopMeshRun *run, double time)
{
    const PopModel *model = run->recipe.scheme->model;
    double *level = *pop_level(run->fields, 1);
    if (!run->starter) {
        pop_mesh_fill(model, run->recipe.closed_form, run->fields, time, level);
    } else if (pop_lines_reach(run->starter, time)) {
        memcpy(level, *pop_level(pop_lines_fields(run->starter), 0),
               model->state_count * run->fields->mesh.size * sizeof(double));
        run->solver_error = STARTER_ERROR;
    } else {
        run->trouble = pop_lines_trouble(run->starter);
    }
}

static void solve_new_level(PopMeshRun *run, double end)
{
    const PopMeshScheme *scheme = run->recipe.scheme;
    double start = run->fields->time;
    for (size_t p = 0; p < scheme->phase_count && !run->trouble; p++) {
        double fraction = scheme->phases[p].stage->fraction;
        double error = pop_phase_solve(run->solvers[p],
                                       fraction == 1 ? end : start + fraction * (end - start));
        if (isnan(error))
            run->trouble = POP_NO_STEP;
        else
            run->solver_error += error;
    }
}

bool pop_mesh_run_step(PopMeshRun *run)
{
    int depth = (int)run->recipe.scheme->depth;
    if (run->trouble)
        return false;
    double end = (double)((long double)++run->step * run->stride);
    (run->step < (size_t)depth ? take_given_level : solve_new_level)(run, end);
    if (run->twin) {
        pop_twin_disturb(run->twin, *pop_level(run->fields, 1));
        pop_pin(run->pinner, end, *pop_level(run->fields, 1), false);
    }
    double *spare = *pop_level(run->fields, 1 - depth);
    for (int level = 1 - depth; level < 1; level++)
        *pop_level(run->fields, level) = *pop_level(run->fields, level + 1);
    *pop_level(run->fields, 1) = spare;
    run->fields->time = end;
    return !run->trouble;
}

static void set_step(PopMeshRun *run, double step)
{
    run->inputs[POP_DT] = step;
    for (size_t p = 0; p < run->recipe.scheme->phase_count; p++)
        pop_phase_solver_prepare(run->solvers[p]);
}

bool pop_mesh_run_view(PopMeshRun *run, double time, PopFields *view)
{
    double dt = run->inputs[POP_DT];
    double rest = 0;
    double steps = pop_whole_steps(time, dt, &rest);
    double left = steps - (double)run->step;
    for (size_t p = 0; p < run->recipe.scheme->phase_count && left > 0 && !run->fields->jitter; p++)
        pop_loop_expect(run->recipe.scheme->phases[p].kernel->loop,
                        left * (double)run->fields->mesh.size);
    if (left > 0 && !run->twin)
        pop_step_in_tiles(run, (size_t)left);
    while ((double)run->step < steps && pop_mesh_run_step(run))
        ;
    if (rest > 0 && run->recipe.scheme->depth > 1 && !run->trouble)
        run->trouble = "a multistep scheme on a mesh has values at whole steps only";
    if (rest > 0 && !run->trouble) {
        set_step(run, rest);
        solve_new_level(run, time);
        set_step(run, dt);
    }
    *view = (PopFields){.mesh = run->fields->mesh, .inputs = run->inputs, .time = time};
    *pop_level(view, 0) = *pop_level(run->fields, rest > 0 ? 1 : 0);
    return !run->trouble;
}
