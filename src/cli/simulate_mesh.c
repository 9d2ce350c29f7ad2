#include "cli/simulate.h"

#include "base/number.h"
#include "claim/setup_space.h"
#include "solve/mesh/reference.h"

#include <float.h>
#include <math.h>

/* A reference value whose error is a larger share of the largest value gets a warning. */
static const double GOOD_TO = 1e-4;

typedef struct {
    Invocation *call;
    const PopKernel *kernel;
    size_t column_count;
    PopMesh mesh;
    double *places, *values;
    PopText out;
    /* A scheme's run, and a view of it. */
    PopMeshRun *run, *twin;
    PopDrift *drift;
    PopFields view;
    PopSweeper *sweeper;
    PopMeshReference *reference;
    PopEstimate *estimates;
    bool has_warned;
} Simulation;

/* Steps the run beside its disturbed twin, until they part. */
static void monitor_round_off(Simulation *simulation, double time)
{
    PopMeshRun *run = simulation->run;
    double steps = pop_whole_steps(time, run->inputs[POP_DT], NULL);
    while ((double)run->step < steps && pop_mesh_run_step(run) &&
           pop_mesh_run_step(simulation->twin))
        pop_drift_measure(simulation->drift, *pop_level(run->fields, 0),
                          *pop_level(simulation->twin->fields, 0));
    PopGaps gaps = pop_drift_gaps(simulation->drift, 0);
    /* Values that are not finite get a warning of their own. */
    if (run->trouble || gaps.widest >= DBL_MAX || gaps.spread <= GOOD_TO)
        return;
    simulation->has_warned = true;
    print_warning(simulation->call,
                  pop_format(simulation->call->arena, "from t = %s on, %s depends on round-off",
                             pop_number_text(time).text,
                             pop_state_name(run->recipe.scheme->model, gaps.worst_state)));
}

static PopStatus advance_scheme(Simulation *simulation, double time)
{
    PopMeshRun *run = simulation->run;
    if (!simulation->has_warned)
        monitor_round_off(simulation, time);
    if (!pop_mesh_run_view(run, time, &simulation->view))
        return POP_FAIL(&simulation->call->error, POP_FAILED, "at step %zu %s", run->step,
                        run->trouble);
    if (!simulation->sweeper)
        simulation->sweeper =
            pop_sweeper_new(simulation->call->arena, simulation->kernel, &simulation->view);
    pop_sweep(simulation->sweeper, simulation->values);
    for (size_t at = 0;
         at < simulation->column_count * simulation->mesh.size && !simulation->has_warned; at++) {
        simulation->has_warned = !isfinite(simulation->values[at]);
        if (simulation->has_warned)
            print_warning(simulation->call,
                          pop_format(simulation->call->arena,
                                     "from t = %s on, some values are no longer finite numbers",
                                     pop_number_text(time).text));
    }
    return POP_OK;
}

static PopStatus advance_reference(Simulation *simulation, size_t row, double time)
{
    PopMeshQuery query = {row, simulation->kernel, simulation->column_count, simulation->places,
                          simulation->mesh.size};
    const char *trouble =
        pop_mesh_reference_ask(simulation->reference, query, simulation->estimates);
    if (trouble)
        return POP_FAIL(&simulation->call->error, POP_FAILED, "%s", trouble);
    PopEstimate largest = {0, 0};
    for (size_t at = 0; at < query.output_count * query.place_count; at++) {
        simulation->values[at] = simulation->estimates[at].value;
        largest = (PopEstimate){fmax(largest.value, fabs(simulation->values[at])),
                                fmax(largest.error, simulation->estimates[at].error)};
    }
    if (largest.error > GOOD_TO * largest.value + 1e-9 && !simulation->has_warned) {
        simulation->has_warned = true;
        print_warning(simulation->call,
                      pop_format(simulation->call->arena,
                                 "at t = %s the error may be as large as %s: the meshes that can "
                                 "be afforded do not resolve the solution",
                                 pop_number_text(time).text,
                                 pop_number_rounded(largest.error, 2).text));
    }
    return POP_OK;
}

static PopStatus print_nodes(Simulation *simulation, double time)
{
    PopText *out = &simulation->out;
    PopNumberText when = pop_number_text(time);
    for (size_t node = 0; node < simulation->mesh.size; node++) {
        pop_text_add(out, when.text);
        for (size_t axis = 0; axis < simulation->mesh.dimensions; axis++)
            pop_text_format(out, ",%s", pop_number_text(simulation->places[2 * node + axis]).text);
        for (size_t k = 0; k < simulation->column_count; k++)
            pop_text_format(
                out, ",%s",
                pop_number_text(simulation->values[k * simulation->mesh.size + node]).text);
        pop_text_add(out, "\n");
        if (out->length > BUFFER_BYTES)
            POP_TRY(flush_output(simulation->call, out));
    }
    return flush_output(simulation->call, out);
}

PopStatus simulate_on_mesh(Invocation *call, PopSetup *setup, const PopScheme *scheme,
                           const PopClaim *columns)
{
    PopArena *arena = call->arena;
    PopMeshRecipe recipe;
    PopCase *one = NULL;
    Timetable table = {0};
    POP_TRY(pop_setup_mesh_recipe(setup, scheme, &recipe, &call->error));
    POP_TRY(open_case(call, setup, POP_CAREFUL, &one));
    POP_TRY(choose_times(call, one, scheme != NULL, &table));
    Simulation simulation = {.call = call,
                             .column_count = columns->check_count,
                             .mesh = pop_mesh_of(setup->model, one->inputs),
                             .out = {.arena = arena}};
    size_t size = simulation.column_count * simulation.mesh.size;
    simulation.kernel =
        pop_kernel_new(setup->graph, setup->model,
                       add_heading(&simulation.out, setup->model, columns), columns->check_count);
    simulation.places = pop_mesh_places(arena, &simulation.mesh);
    simulation.values = POP_NEW(arena, double, size);
    double *times = POP_NEW(arena, double, table.count);
    for (size_t row = 0; row < table.count; row++)
        times[row] = time_of(&table, row);
    if (scheme) {
        simulation.run = pop_mesh_run_new(arena, &recipe, one->inputs, false);
        simulation.twin = pop_mesh_run_new(arena, &recipe, one->inputs, false);
        pop_mesh_run_disturb(arena, simulation.twin);
        simulation.drift = pop_drift_new(arena, setup->layout.states, simulation.mesh.size, 1);
    } else {
        simulation.reference = pop_mesh_reference_new(arena, recipe.lines, one->inputs, times,
                                                      table.count, POP_CAREFUL);
        simulation.estimates = POP_NEW(arena, PopEstimate, size);
    }
    for (size_t row = 0; row < table.count; row++) {
        POP_TRY(scheme ? advance_scheme(&simulation, times[row])
                       : advance_reference(&simulation, row, times[row]));
        POP_TRY(print_nodes(&simulation, times[row]));
    }
    return POP_OK;
}
