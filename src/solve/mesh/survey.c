#include "solve/mesh/survey.h"

#include "eval/interval.h"
#include "expr/walk.h"

#include <math.h>

/* Primes, so that the fine mesh shares no nodes and no aliases with the others. */
enum { FINE_CELLS = 20011, FINE_CELLS_IN_2D = 307 };

/* A feature is missed if it stands out from the nodes around it by this share of the whole range.
 */
static const double STANDS_OUT = 0.03;

struct PopSurvey {
    const PopMeshData *data;
    const PopKernel *initial;
    /* The initial values and the coefficients that depend on the place. NULL if there are none. */
    const PopKernel *features;
    size_t feature_count;
};

static bool is_feature(PopExpr expr)
{
    return pop_uses(expr, POP_PLACE) && !pop_uses(expr, POP_STATE);
}

const PopSurvey *pop_survey_new(PopGraph *graph, const PopMeshData *data)
{
    const PopExpr *initial = data->initial_values;
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = data->model;
    PopSurvey *survey = POP_NEW(arena, PopSurvey, 1);
    *survey = (PopSurvey){data, pop_kernel_new(graph, model, initial, model->state_count), NULL, 0};
    PopExpr *features = NULL;
    for (size_t i = 0; i < model->state_count; i++)
        if (is_feature(initial[i]))
            *POP_APPEND(arena, features, survey->feature_count) = initial[i];
    PopWalk walk = pop_walk(arena, model->space->rates, model->state_count);
    for (size_t at = 0; at < walk.count; at++)
        for (size_t k = 0; !is_feature(walk.nodes[at]) && k < pop_arity(walk.nodes[at]); k++)
            if (is_feature(walk.nodes[at]->operands[k]))
                *POP_APPEND(arena, features, survey->feature_count) = walk.nodes[at]->operands[k];
    if (features)
        survey->features = pop_kernel_new(graph, model, features, survey->feature_count);
    return survey;
}

static PopFields *fields_of(PopArena *arena, const PopSurvey *survey, const double *inputs,
                            size_t cells)
{
    const PopModel *model = survey->data->model;
    return pop_fields_new(arena, model, pop_inputs_for_cells(arena, model, inputs, cells));
}

static size_t fine_cells(const PopSurvey *survey, const double *inputs)
{
    const PopSpace *space = survey->data->model->space;
    size_t usual = space->dimensions == 1 ? FINE_CELLS : FINE_CELLS_IN_2D;
    size_t own = (size_t)inputs[space->cells->variable.index];
    return own > usual ? own : usual;
}

PopFields *pop_survey_start(PopArena *arena, const PopSurvey *survey, const double *inputs)
{
    PopFields *fields = fields_of(arena, survey, inputs, fine_cells(survey, inputs));
    pop_sweep(pop_sweeper_new(arena, survey->initial, fields), *pop_level(fields, 0));
    pop_pin(pop_pinner_new(arena, survey->data, fields), 0, *pop_level(fields, 0), false);
    return fields;
}

static double *features_on(PopArena *arena, const PopSurvey *survey, PopFields *fields)
{
    double *values = POP_NEW(arena, double, survey->feature_count * fields->mesh.size);
    pop_sweep(pop_sweeper_new(arena, survey->features, fields), values);
    return values;
}

/* The range over the four nodes each way round the cell that starts at a node. */
static PopInterval range_around(const PopMesh *mesh, const double *values, size_t node)
{
    PopInterval range = {values[node], values[node]};
    for (int k = 0; k < (mesh->dimensions == 1 ? 4 : 16); k++) {
        int offsets[] = {k % 4 - 1, mesh->dimensions == 1 ? 0 : k / 4 - 1};
        double value = values[pop_mesh_neighbour(mesh, node, offsets)];
        range = pop_interval_hull(range, (PopInterval){value, value});
    }
    return range;
}

static bool sees(PopArena *arena, const PopMesh *mesh, const double *values, const PopMesh *fine,
                 const double *truth)
{
    PopInterval *ranges = POP_NEW(arena, PopInterval, mesh->size);
    for (size_t node = 0; node < mesh->size; node++)
        ranges[node] = range_around(mesh, values, node);
    PopInterval whole = {HUGE_VAL, -HUGE_VAL};
    double missed = 0;
    for (size_t j = 0; j < fine->counts[1]; j++) {
        const PopInterval *row = ranges + j * mesh->cells / fine->cells * mesh->counts[0];
        for (size_t i = 0; i < fine->counts[0]; i++, truth++) {
            PopInterval range = row[i * mesh->cells / fine->cells];
            whole.low = *truth < whole.low ? *truth : whole.low;
            whole.high = *truth > whole.high ? *truth : whole.high;
            missed = *truth - range.high > missed ? *truth - range.high : missed;
            missed = range.low - *truth > missed ? range.low - *truth : missed;
        }
    }
    return missed <= STANDS_OUT * (whole.high - whole.low) + 1e-13 * fabs(whole.high);
}

size_t pop_survey_cells(const PopSurvey *survey, const double *inputs, size_t cells)
{
    if (!survey->features)
        return cells;
    PopArena *scratch = pop_arena_new();
    PopFields *fine = fields_of(scratch, survey, inputs, fine_cells(survey, inputs));
    const double *truth = features_on(scratch, survey, fine);
    for (size_t k = 0; k < survey->feature_count && cells <= fine->mesh.cells;) {
        PopFields *fields = fields_of(scratch, survey, inputs, cells);
        const double *values = features_on(scratch, survey, fields);
        for (k = 0; k < survey->feature_count &&
                    sees(scratch, &fields->mesh, values + k * fields->mesh.size, &fine->mesh,
                         truth + k * fine->mesh.size);)
            k++;
        cells *= k < survey->feature_count ? 2 : 1;
    }
    cells = cells <= fine->mesh.cells ? cells : 0;
    pop_arena_free(scratch);
    return cells;
}
