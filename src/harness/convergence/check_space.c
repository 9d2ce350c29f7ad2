#include "harness/convergence/check_space.h"

#include "claim/setup_space.h"
#include "expr/walk.h"
#include "harness/convergence/checks.h"
#include "solve/mesh/reference.h"
#include "solve/scheme/manufactured.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LEVELS_WANTED = 5, LEAST_CELLS = 4 };

/* The operations that one level may take, at each effort. */
static const double MOST_WORK[] = {5e8, 5e8, 2.5e9, 8e9};

PopStatus pop_mesh_refinement_plan(PopSetup *setup, const PopScheme *scheme,
                                   const PopSolution *solution, bool manufactured,
                                   const PopMeshRefinementPlan **plan, PopError *error)
{
    const PopModel *model = setup->model;
    PopMeshRefinementPlan *made = POP_NEW(setup->arena, PopMeshRefinementPlan, 1);
    *made = (PopMeshRefinementPlan){
        .closed_form = solution ? pop_mesh_closed_form_new(setup, solution, manufactured) : NULL,
        .is_manufactured = manufactured,
        .states = pop_setup_states_kernel(setup)};
    POP_TRY(pop_setup_mesh_recipe(setup, scheme, &made->recipe, error));
    made->truncation = pop_mesh_truncation_plan(setup->graph, made->recipe.scheme);
    *plan = made;
    if (!solution)
        return POP_OK;
    made->recipe.closed_form = made->closed_form->values;
    if (!manufactured)
        return POP_OK;
    PopExpr *walls = POP_NEW(setup->arena, PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        walls[i] = model->space->walls[i] ? solution->values[i] : NULL;
    PopProblem problem = pop_setup_problem(setup);
    problem.manufactured = solution->values;
    problem.sources = pop_defects(setup->graph, model, solution->values);
    return pop_mesh_scheme_new(&problem, scheme,
                               pop_mesh_data(setup->graph, model, solution->values, walls),
                               &made->recipe.scheme, error);
}

typedef struct {
    const PopMeshRefinementPlan *plan;
    const PopCase *one;
    PopArena *scratch;
    PopRefinement *refinement;
    PopExpr path;
    bool refines_mesh, has_truth;
    /* The first level's mesh, at whose nodes all are compared; its step; and the time of
     * comparison. */
    PopMesh mesh;
    double first_step, end;
    size_t size, levels_run;
    double *places, *truth, *states, *earlier, *twin;
    double truth_error;
} Refiner;

static double *inputs_of(const Refiner *refiner, PopArena *arena, size_t cells)
{
    const PopCase *one = refiner->one;
    double *inputs = pop_inputs_for_cells(arena, one->setup->model, one->inputs, cells);
    PopFrame *frame = pop_frame_new(arena, &one->setup->layout, 1);
    memcpy(frame->values + pop_input_slot(0), inputs, one->setup->layout.inputs * sizeof(double));
    if (refiner->path)
        inputs[POP_DT] = pop_value_of(refiner->path, &one->setup->layout, frame);
    return inputs;
}

static double *level_inputs(const Refiner *refiner, PopArena *arena, size_t cells, size_t level)
{
    double *inputs = inputs_of(refiner, arena, refiner->refines_mesh ? cells << level : cells);
    if (!refiner->path)
        inputs[POP_DT] = ldexp(refiner->first_step, -(int)level);
    return inputs;
}

static double work_of(const Refiner *refiner, size_t cells, size_t level)
{
    const PopModel *model = refiner->one->setup->model;
    double own_cells = refiner->refines_mesh ? ldexp((double)cells, (int)level) : (double)cells;
    PopArena *scratch = pop_arena_new();
    double work = HUGE_VAL;
    if (!pop_space_refusal(scratch, model, own_cells))
        work = pow(own_cells + 8, (double)model->space->dimensions) *
               pop_mesh_scheme_cost(refiner->plan->recipe.scheme) *
               ceil(refiner->one->inputs[POP_UNTIL] /
                    level_inputs(refiner, scratch, cells, level)[POP_DT]);
    pop_arena_free(scratch);
    return work;
}

/* The study's own mesh and step, made coarser while too few levels could be afforded. */
static void choose_start(Refiner *refiner)
{
    const PopCase *one = refiner->one;
    const PopModel *model = one->setup->model;
    double until = one->inputs[POP_UNTIL];
    double most = MOST_WORK[one->effort];
    size_t cells = (size_t)one->inputs[model->space->cells->variable.index];
    refiner->first_step =
        fmin(one->inputs[POP_DT], until / (double)refiner->plan->recipe.scheme->depth);
    while (refiner->refines_mesh && cells / 2 >= LEAST_CELLS &&
           work_of(refiner, cells, LEVELS_WANTED - 1) > most &&
           inputs_of(refiner, refiner->scratch, cells / 2)[POP_DT] <= until)
        cells /= 2;
    while (refiner->has_truth && !(inputs_of(refiner, refiner->scratch, cells)[POP_DT] <= until) &&
           work_of(refiner, cells, 1) < most && cells < POP_MOST_NODES)
        cells *= 2;
    while (!refiner->path && work_of(refiner, cells, LEVELS_WANTED) > most &&
           4 * refiner->first_step <= until)
        refiner->first_step *= 2;
    const double *inputs = level_inputs(refiner, refiner->scratch, cells, 0);
    refiner->mesh = pop_mesh_of(model, inputs);
    refiner->end = fmax(pop_whole_steps(until, inputs[POP_DT], NULL), 1) * inputs[POP_DT];
    refiner->size = model->state_count * refiner->mesh.size;
    refiner->places = pop_mesh_places(refiner->scratch, &refiner->mesh);
    refiner->truth = POP_NEW(refiner->scratch, double, 4 * refiner->size);
    refiner->states = refiner->truth + refiner->size;
    refiner->earlier = refiner->states + refiner->size;
    refiner->twin = refiner->earlier + refiner->size;
}

static const char *find_truth(Refiner *refiner)
{
    const PopMeshRefinementPlan *plan = refiner->plan;
    const PopCase *one = refiner->one;
    if (plan->closed_form)
        return pop_mesh_fill(one->setup->model, plan->closed_form->values,
                             &(PopFields){.mesh = refiner->mesh, .inputs = one->inputs},
                             refiner->end, refiner->truth)
                   ? NULL
                   : "the closed form is not finite everywhere";
    PopMeshReference *reference =
        pop_mesh_reference_new(refiner->scratch, plan->recipe.lines, one->inputs, &refiner->end, 1,
                               one->effort == POP_UTMOST ? POP_UTMOST : POP_CAREFUL);
    PopEstimate *estimates = POP_NEW(refiner->scratch, PopEstimate, refiner->size);
    const char *trouble =
        pop_mesh_reference_ask(reference,
                               (PopMeshQuery){0, plan->states, one->setup->layout.states,
                                              refiner->places, refiner->mesh.size},
                               estimates);
    for (size_t at = 0; at < refiner->size && !trouble; at++) {
        refiner->truth[at] = estimates[at].value;
        refiner->truth_error = fmax(refiner->truth_error, estimates[at].error);
    }
    return trouble ? pop_format(one->arena, "there is nothing to compare with, since %s", trouble)
                   : NULL;
}

/* A run that breaks down leaves NaN. Returns its solver's error, as a share of the largest value.
 */
static double run_level(const Refiner *refiner, size_t level, bool jitter, double *states,
                        PopLevelRun *row)
{
    PopArena *scratch = pop_arena_new();
    double *inputs = level_inputs(refiner, scratch, refiner->mesh.cells, level);
    row->steps = (size_t)fmax(round(refiner->end / inputs[POP_DT]), 1);
    row->dt = inputs[POP_DT] = refiner->end / (double)row->steps;
    PopMeshRun *run = pop_mesh_run_new(scratch, &refiner->plan->recipe, inputs, jitter);
    /* A run that has blown up is not worth finishing. */
    while (run->step < row->steps &&
           isfinite(**pop_level(run->fields, 0) +
                    (*pop_level(run->fields, 0))[run->fields->mesh.size / 2]) &&
           pop_mesh_run_step(run))
        ;
    for (size_t at = 0; at < refiner->size; at++)
        states[at] =
            run->step < row->steps || run->trouble
                ? (double)NAN
                : pop_mesh_interpolate(&run->fields->mesh,
                                       pop_field_of(run->fields, 0, at / refiner->mesh.size),
                                       refiner->places + 2 * (at % refiner->mesh.size), 2);
    row->cells = run->fields->mesh.cells;
    row->work = run->fields->work;
    /* The bound on the solves adds up every step's worst, and they do not all err one way. */
    double error = run->solver_error / sqrt((double)row->steps);
    pop_arena_free(scratch);
    return error;
}

/* The largest gap; `mean` receives the root mean square of its length, by the mesh's quadrature. */
static double distance(const Refiner *refiner, const double *a, const double *b, double *mean)
{
    double largest = 0;
    double squares = 0;
    for (size_t at = 0; at < refiner->size; at++) {
        double gap = isnan(a[at] - b[at]) ? HUGE_VAL : fabs(a[at] - b[at]);
        largest = fmax(largest, gap);
        squares =
            hypot(squares, gap * sqrt(pop_mesh_share(&refiner->mesh, at % refiner->mesh.size)));
    }
    if (mean)
        *mean = squares / pow((double)refiner->mesh.cells, (double)refiner->mesh.dimensions / 2);
    return largest;
}

static void add_level(Refiner *refiner)
{
    PopRefinement *refinement = refiner->refinement;
    size_t index = refiner->levels_run++;
    PopLevel *level = &refinement->levels[refinement->count];
    PopLevelRun *row = &refinement->runs[refinement->count];
    memcpy(refiner->earlier, refiner->states, refiner->size * sizeof(double));
    double solver_error = run_level(refiner, index, false, refiner->states, row);
    if (index == 0 && !refiner->has_truth)
        return;
    level->step = refiner->refines_mesh ? ldexp(refiner->mesh.spacings[0], -(int)index) : row->dt;
    row->final_error = level->error =
        distance(refiner, refiner->states, refiner->has_truth ? refiner->truth : refiner->earlier,
                 &row->l2_error);
    row->change =
        index > 0 ? distance(refiner, refiner->states, refiner->earlier, NULL) : (double)NAN;
    double size = 0;
    for (size_t at = 0; at < refiner->size; at++)
        size = fmax(size, fabs(refiner->has_truth ? refiner->truth[at] : refiner->states[at]));
    level->noise =
        refiner->truth_error + size * (DBL_EPSILON * sqrt((double)row->steps) + solver_error);
    if (level->error < 1e-9 * size) {
        run_level(refiner, index, true, refiner->twin, &(PopLevelRun){0});
        level->noise += distance(refiner, refiner->states, refiner->twin, NULL) / 2;
    }
    pop_refinement_take_level(refinement);
}

/* A clause that says why the scheme need not converge, or NULL. */
static const char *cause_for_doubt(const Refiner *refiner, double *expected_order)
{
    const PopMeshRefinementPlan *plan = refiner->plan;
    const PopCase *one = refiner->one;
    PopMeshConsistency found =
        pop_mesh_consistency(pop_graph_new(refiner->scratch, one->setup->graph), plan->truncation,
                             one, refiner->has_truth ? refiner->path : NULL);
    const char *note = NULL;
    if (refiner->has_truth && found.is_consistent == POP_YES)
        *expected_order = found.order;
    if (plan->closed_form && refiner->has_truth && !plan->is_manufactured &&
        pop_mesh_closed_form_solves(plan->closed_form, one, &note) == POP_NO)
        return pop_format(one->arena, "%s does not solve the model",
                          plan->closed_form->solution->name);
    if (refiner->has_truth)
        return found.is_consistent == POP_NO ? "the scheme is not consistent on this path" : NULL;
    /* A term that grows as this variable shrinks, or that no refinement removes. */
    for (size_t k = 0; found.is_consistent == POP_NO && k < found.series.count; k++) {
        const PopErrorTerm *term = &found.series.terms[k];
        if ((refiner->refines_mesh ? term->dx_power : term->dt_power) < 0 ||
            (term->dt_power <= 0 && term->dx_power <= 0))
            return "the scheme is not consistent";
    }
    return NULL;
}

static const char *obstacle(const Refiner *refiner, double expected_order)
{
    const PopMeshRefinementPlan *plan = refiner->plan;
    const PopCase *one = refiner->one;
    const char *note = NULL;
    if (one->inputs[POP_UNTIL] == 0)
        return "until is 0";
    if (plan->is_manufactured && pop_mesh_closed_form_fits(plan->closed_form, one, &note) == POP_NO)
        return pop_format(
            one->arena, "a manufactured solution must meet the boundary conditions, but %s", note);
    if (plan->is_manufactured && !plan->recipe.scheme->builtin && isfinite(expected_order) &&
        expected_order > pop_highest_forced_order(one->setup->model))
        return "a source can be manufactured for a written scheme on a mesh only up to order 2";
    return NULL;
}

const PopRefinement *pop_refine_mesh(const PopMeshRefinementPlan *plan, const PopCase *one)
{
    const PopSpace *space = one->setup->model->space;
    PopExpr path = pop_case_path(one);
    PopRefinement *refinement = POP_NEW(one->arena, PopRefinement, 1);
    Refiner refiner = {
        .plan = plan,
        .one = one,
        .scratch = pop_arena_new(),
        .refinement = refinement,
        .path = path,
        .refines_mesh = path != NULL,
        .has_truth =
            path && (pop_contains(path, space->spacings[0]) || pop_contains(path, space->cells) ||
                     (space->dimensions == 2 && pop_contains(path, space->spacings[1])))};
    *refinement = (PopRefinement){
        .name = plan->recipe.scheme->name,
        .variable = path ? "dx" : "dt",
        .outcome = POP_UNSETTLED,
        .against = refiner.has_truth
                       ? pop_refinement_target(
                             one->arena, plan->closed_form ? plan->closed_form->solution : NULL,
                             plan->is_manufactured)
                       : "its own solution on the level before"};
    double expected_order = HUGE_VAL;
    const char *cause = cause_for_doubt(&refiner, &expected_order);
    refinement->summary = obstacle(&refiner, expected_order);
    if (cause && !refiner.has_truth) {
        refinement->outcome = POP_DOES_NOT_CONVERGE;
        refinement->summary =
            pop_format(one->arena, "it does not converge to the solution, since %s", cause);
    }
    if (!refinement->summary)
        choose_start(&refiner);
    if (!refinement->summary &&
        !(work_of(&refiner, refiner.mesh.cells, 1) <= MOST_WORK[one->effort]))
        refinement->summary = "not even two levels are within the budget of work";
    if (!refinement->summary && refiner.has_truth)
        refinement->summary = find_truth(&refiner);
    for (bool is_done = refinement->summary != NULL; !is_done;) {
        add_level(&refiner);
        is_done =
            (refinement->count > 0 &&
             pop_refinement_is_done(refinement, one, cause, expected_order)) ||
            !(work_of(&refiner, refiner.mesh.cells, refiner.levels_run) <= MOST_WORK[one->effort]);
    }
    if (!refinement->summary)
        pop_refinement_summarise(refinement, one, cause);
    pop_arena_free(refiner.scratch);
    return refinement;
}

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    const PopCall *call = probe->call;
    const PopMeshRefinementPlan *plan = NULL;
    POP_TRY(pop_mesh_refinement_plan(setup, call->scheme, call->solution, call->manufactured, &plan,
                                     error));
    probe->plan = plan;
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    pop_answer_order(probe, one, pop_refine_mesh(probe->plan, one));
}

const PopCheckMethod POP_MESH_ORDER = {.prepare = prepare,
                                       .answer = answer,
                                       .explain = pop_explain_orders,
                                       .samples_with_steps = 4,
                                       .samples_without = 4,
                                       .steps = POP_ON_REFINED_STEPS};
