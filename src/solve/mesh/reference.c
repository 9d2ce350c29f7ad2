#include "solve/mesh/reference.h"

#include "solve/mesh/plateau.h"

#include <math.h>
#include <string.h>

enum { MOST_LEVELS = 12, USED_LEVELS = 4, INTERPOLATION_POINTS = 8 };

/* For each effort. The error that is good enough is a share of the largest value asked for. */
static const double TOLERANCES[] = {1e-7, 1e-7, 1e-10, 1e-12};
static const double GOOD_ENOUGH[] = {1e-5, 1e-4, 5e-8, 1e-9};
static const double BUDGETS[] = {6e8, 6e8, 2e9, 5e9};
static const double LOOSER = 10;

typedef struct {
    /* Level 0 of the fields is set to each time's states in turn. */
    PopFields fields;
    double *states;
    double floor;
} Level;

struct PopMeshReference {
    PopArena *arena;
    const PopLinesPlan *plan;
    const double *inputs, *times;
    size_t time_count;
    PopEffort effort;
    Level levels[MOST_LEVELS];
    size_t count, first_cells;
    /* The second mesh again at a looser tolerance, which shows the error in time. */
    Level loose;
    /* From when on the first mesh has lost the solution, or infinity. */
    double lost_at;
    const char *trouble;
};

const char POP_UNRESOLVED_DATA[] = "the initial values or the coefficients have features too fine "
                                   "for any mesh that can be afforded";

size_t pop_coarsest_cells(const PopLinesPlan *plan, const double *inputs)
{
    const PopModel *model = plan->data->model;
    size_t cells = (size_t)inputs[model->space->cells->variable.index];
    size_t most = model->space->dimensions == 1 ? 128 : 16;
    while (cells > most)
        cells = (cells + 1) / 2;
    while (2 * cells <= most / 4 + 8)
        cells *= 2;
    return pop_survey_cells(plan->survey, inputs, cells);
}

double pop_lines_tolerance(PopEffort effort)
{
    return TOLERANCES[effort];
}

double pop_lines_budget(PopEffort effort)
{
    return BUDGETS[effort];
}

double *pop_mesh_places(PopArena *arena, const PopMesh *mesh)
{
    double *places = POP_NEW(arena, double, 2 * mesh->size);
    for (size_t at = 0; at < 2 * mesh->size; at++)
        places[at] = pop_mesh_place(mesh, at / 2, at % 2);
    return places;
}

PopMeshReference *pop_mesh_reference_new(PopArena *arena, const PopLinesPlan *plan,
                                         const double *inputs, const double *times,
                                         size_t time_count, PopEffort effort)
{
    PopMeshReference *reference = POP_NEW(arena, PopMeshReference, 1);
    *reference = (PopMeshReference){
        .arena = arena,
        .plan = plan,
        .inputs = POP_COPY(arena, double, inputs, plan->data->model->input_count),
        .times = POP_COPY(arena, double, times, time_count),
        .time_count = time_count,
        .effort = effort,
        .lost_at = HUGE_VAL,
        .first_cells = pop_coarsest_cells(plan, inputs)};
    reference->trouble = reference->first_cells == 0 ? POP_UNRESOLVED_DATA : NULL;
    return reference;
}

static void solve_level(PopMeshReference *reference, Level *level, size_t cells, double tolerance)
{
    const PopModel *model = reference->plan->data->model;
    PopArena *scratch = pop_arena_new();
    const double *inputs = pop_inputs_for_cells(reference->arena, model, reference->inputs, cells);
    PopLines *lines =
        pop_lines_new(scratch, reference->plan, inputs, reference->times[reference->time_count - 1],
                      tolerance, BUDGETS[reference->effort]);
    PopFields *fields = pop_lines_fields(lines);
    size_t size = model->state_count * fields->mesh.size;
    *level = (Level){{.mesh = fields->mesh, .inputs = inputs},
                     POP_NEW(reference->arena, double, size * reference->time_count),
                     pop_lines_floor(lines)};
    PopPlateau *plateau =
        level == reference->levels
            ? pop_plateau_new(scratch, reference->plan, lines,
                              reference->times[reference->time_count - 1], tolerance)
            : NULL;
    for (size_t k = 0; k < reference->time_count; k++) {
        while (plateau && pop_plateau_next(plateau) < reference->times[k] &&
               pop_lines_reach(lines, pop_plateau_next(plateau)))
            pop_plateau_look(plateau);
        reference->lost_at = plateau ? pop_plateau_lost_at(plateau) : reference->lost_at;
        if (reference->times[k] > reference->lost_at ||
            !pop_lines_reach(lines, reference->times[k]))
            break;
        memcpy(level->states + k * size, *pop_level(fields, 0), size * sizeof(double));
    }
    level->fields.work = fields->work;
    reference->trouble = pop_lines_trouble(lines);
    pop_arena_free(scratch);
}

static bool refine(PopMeshReference *reference)
{
    const PopModel *model = reference->plan->data->model;
    size_t cells = reference->first_cells << reference->count;
    double growth = model->space->dimensions == 1 ? 2 : 4;
    double values = pow((double)cells, (double)model->space->dimensions) *
                    (double)(model->state_count * reference->time_count);
    if (!reference->trouble &&
        (reference->count == MOST_LEVELS ||
         pop_space_refusal(reference->arena, model, (double)cells) ||
         values > 10.0 * POP_MOST_MESH_VALUES ||
         (reference->count > 0 && growth * reference->levels[reference->count - 1].fields.work >
                                      BUDGETS[reference->effort])))
        reference->trouble = "the method of lines has spent its budget of work";
    if (!reference->trouble && reference->count == 1)
        solve_level(reference, &reference->loose, cells, LOOSER * TOLERANCES[reference->effort]);
    if (!reference->trouble)
        solve_level(reference, &reference->levels[reference->count], cells,
                    TOLERANCES[reference->effort]);
    reference->count += !reference->trouble;
    return !reference->trouble;
}

static bool falls_fourfold(const double *values)
{
    double ratio = (values[1] - values[0]) / (values[2] - values[1]);
    return ratio > 3.3 && ratio < 4.8;
}

PopEstimate pop_extrapolate(const double *values, size_t count)
{
    const double *last = values + count - 3;
    double change = fabs(last[2] - last[1]);
    if (!falls_fourfold(last))
        return (PopEstimate){last[2],
                             3 * change + fabs(last[1] - last[0]) *
                                              (change < fabs(last[1] - last[0]) ? 0.5 : 8)};
    double fourth[] = {last[1] + (last[1] - last[0]) / 3, last[2] + (last[2] - last[1]) / 3};
    double sixth = fourth[1] + (fourth[1] - fourth[0]) / 15;
    /* The extrapolation is trusted as far as the one from the meshes before agrees with it. */
    double error = 4 * fabs(sixth - fourth[1]) + change / 20;
    if (count > 3 && falls_fourfold(last - 1)) {
        double before = last[0] + (last[0] - last[-1]) / 3;
        error = fabs(sixth - fourth[1]) + fabs(sixth - (fourth[0] + (fourth[0] - before) / 15)) / 2;
    }
    return (PopEstimate){sixth, error};
}

/* Returns the slack of any highest or lowest value. */
static double sample(PopMeshReference *reference, Level *level, PopMeshQuery query, double *samples)
{
    PopArena *scratch = pop_arena_new();
    PopFields fields = level->fields;
    size_t size = fields.mesh.size;
    fields.time = reference->times[query.time_index];
    *pop_level(&fields, 0) =
        level->states + query.time_index * reference->plan->data->model->state_count * size;
    double *values = POP_NEW(scratch, double, query.output_count *size);
    PopSweeper *sweeper = pop_sweeper_new(scratch, query.kernel, &fields);
    pop_sweep(sweeper, values);
    for (size_t k = 0; k < query.output_count; k++)
        for (size_t p = 0; p < query.place_count; p++)
            *samples++ = pop_mesh_interpolate(&fields.mesh, values + k * size, query.places + 2 * p,
                                              INTERPOLATION_POINTS);
    double slack = pop_sweeper_slack(sweeper);
    pop_arena_free(scratch);
    return slack;
}

/* Returns whether a finer mesh would be of no use. */
static bool estimate(PopMeshReference *reference, PopMeshQuery query, PopEstimate *estimates)
{
    PopArena *scratch = pop_arena_new();
    size_t size = query.output_count * query.place_count;
    size_t used = reference->count < USED_LEVELS ? reference->count : USED_LEVELS;
    double *samples = POP_NEW(scratch, double, (used + 2) * size);
    double *in_time = samples + used * size;
    double slack = 0;
    for (size_t k = 0; k < used; k++)
        slack = sample(reference, &reference->levels[reference->count - used + k], query,
                       samples + k * size);
    sample(reference, &reference->loose, query, in_time);
    sample(reference, &reference->levels[1], query, in_time + size);
    double largest = 0;
    double worst_in_space = 0;
    double worst_in_time = 0;
    for (size_t at = 0; at < size; at++) {
        double values[USED_LEVELS];
        for (size_t k = 0; k < used; k++)
            values[k] = samples[k * size + at];
        estimates[at] = pop_extrapolate(values, used);
        double time_error =
            fabs(in_time[at] - in_time[size + at]) +
            30 * (TOLERANCES[reference->effort] * fabs(values[0]) + reference->loose.floor);
        largest = fmax(largest, fabs(estimates[at].value));
        worst_in_space = fmax(worst_in_space, estimates[at].error + slack);
        worst_in_time = fmax(worst_in_time, time_error);
        estimates[at].error += slack + time_error;
    }
    pop_arena_free(scratch);
    return worst_in_space <= fmax(GOOD_ENOUGH[reference->effort] * largest, worst_in_time);
}

const char *pop_mesh_reference_ask(PopMeshReference *reference, PopMeshQuery query,
                                   PopEstimate *estimates)
{
    /* Features that only the study's own mesh resolves must not be missed. */
    double cells = reference->inputs[reference->plan->data->model->space->cells->variable.index];
    if (reference->count == 0)
        refine(reference);
    if (reference->times[query.time_index] > reference->lost_at)
        return POP_LOST_IN_PLATEAU;
    while (reference->count < 3 ||
           (double)reference->levels[reference->count - 1].fields.mesh.cells < cells)
        if (!refine(reference))
            return reference->trouble;
    while (!estimate(reference, query, estimates) && refine(reference))
        ;
    return NULL;
}
