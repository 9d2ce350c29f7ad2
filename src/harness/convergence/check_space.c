#include "harness/convergence/check_space.h"

#include "claim/setup_space.h"
#include "expr/walk.h"
#include "solve/mesh/reference.h"
#include "solve/scheme/manufactured.h"
#include "verdict/checks.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LEVELS_WANTED = 5, LEAST_CELLS = 4 };

/* The operations that one level may take, at each effort. */
static const double MOST_WORK[] = {5e8, 5e8, 2.5e9, 8e9};

PopStatus pop_mesh_ladder_plan(PopBench *bench, const PopScheme *scheme,
                               const PopSolution *solution, bool manufactured,
                               const PopMeshLadderPlan **plan, PopError *error)
{
    const PopModel *model = bench->model;
    PopMeshLadderPlan *made = POP_NEW(bench->arena, PopMeshLadderPlan, 1);
    *made = (PopMeshLadderPlan){
        .closed_form = solution ? pop_mesh_closed_form_new(bench, solution, manufactured) : NULL,
        .is_manufactured = manufactured,
        .states = pop_bench_states_kernel(bench)};
    POP_TRY(pop_bench_mesh_recipe(bench, scheme, &made->recipe, error));
    made->truncation = pop_mesh_truncation_plan(bench->graph, made->recipe.scheme);
    *plan = made;
    if (!solution)
        return POP_OK;
    made->recipe.closed_form = made->closed_form->values;
    if (!manufactured)
        return POP_OK;
    PopExpr *walls = POP_NEW(bench->arena, PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        walls[i] = model->space->walls[i] ? solution->values[i] : NULL;
    PopProblem problem = pop_bench_problem(bench);
    problem.manufactured = solution->values;
    problem.sources = pop_defects(bench->graph, model, solution->values);
    return pop_mesh_scheme_new(&problem, scheme,
                               pop_mesh_data(bench->graph, model, solution->values, walls),
                               &made->recipe.scheme, error);
}

typedef struct {
    const PopMeshLadderPlan *plan;
    const PopCase *one;
    PopArena *scratch;
    PopLadder *ladder;
    PopExpr path;
    bool refines_mesh, has_truth;
    /* The first level's mesh, at whose nodes all are compared; its step; and the time of
     * comparison. */
    PopMesh mesh;
    double first_step, end;
    size_t size, levels_run;
    double *places, *truth, *states, *earlier, *twin;
    double truth_error;
} Climb;

static double *inputs_of(const Climb *climb, PopArena *arena, size_t cells)
{
    const PopCase *one = climb->one;
    double *inputs = pop_inputs_for_cells(arena, one->bench->model, one->inputs, cells);
    PopFrame *frame = pop_frame_new(arena, &one->bench->layout, 1);
    memcpy(frame->values + pop_input_slot(0), inputs, one->bench->layout.inputs * sizeof(double));
    if (climb->path)
        inputs[POP_DT] = pop_value_of(climb->path, &one->bench->layout, frame);
    return inputs;
}

static double *level_inputs(const Climb *climb, PopArena *arena, size_t cells, size_t level)
{
    double *inputs = inputs_of(climb, arena, climb->refines_mesh ? cells << level : cells);
    if (!climb->path)
        inputs[POP_DT] = ldexp(climb->first_step, -(int)level);
    return inputs;
}

static double work_of(const Climb *climb, size_t cells, size_t level)
{
    const PopModel *model = climb->one->bench->model;
    double own_cells = climb->refines_mesh ? ldexp((double)cells, (int)level) : (double)cells;
    PopArena *scratch = pop_arena_new();
    double work = HUGE_VAL;
    if (!pop_space_refusal(scratch, model, own_cells))
        work = pow(own_cells + 8, (double)model->space->dimensions) *
               pop_mesh_scheme_cost(climb->plan->recipe.scheme) *
               ceil(climb->one->inputs[POP_UNTIL] /
                    level_inputs(climb, scratch, cells, level)[POP_DT]);
    pop_arena_free(scratch);
    return work;
}

/* The study's own mesh and step, made coarser while too few levels could be afforded. */
static void choose_start(Climb *climb)
{
    const PopCase *one = climb->one;
    const PopModel *model = one->bench->model;
    double until = one->inputs[POP_UNTIL];
    double most = MOST_WORK[one->effort];
    size_t cells = (size_t)one->inputs[model->space->cells->variable.index];
    climb->first_step =
        fmin(one->inputs[POP_DT], until / (double)climb->plan->recipe.scheme->depth);
    while (climb->refines_mesh && cells / 2 >= LEAST_CELLS &&
           work_of(climb, cells, LEVELS_WANTED - 1) > most &&
           inputs_of(climb, climb->scratch, cells / 2)[POP_DT] <= until)
        cells /= 2;
    while (climb->has_truth && !(inputs_of(climb, climb->scratch, cells)[POP_DT] <= until) &&
           work_of(climb, cells, 1) < most && cells < POP_MOST_NODES)
        cells *= 2;
    while (!climb->path && work_of(climb, cells, LEVELS_WANTED) > most &&
           4 * climb->first_step <= until)
        climb->first_step *= 2;
    const double *inputs = level_inputs(climb, climb->scratch, cells, 0);
    climb->mesh = pop_mesh_of(model, inputs);
    climb->end = fmax(pop_whole_steps(until, inputs[POP_DT], NULL), 1) * inputs[POP_DT];
    climb->size = model->state_count * climb->mesh.size;
    climb->places = pop_mesh_places(climb->scratch, &climb->mesh);
    climb->truth = POP_NEW(climb->scratch, double, 4 * climb->size);
    climb->states = climb->truth + climb->size;
    climb->earlier = climb->states + climb->size;
    climb->twin = climb->earlier + climb->size;
}

static const char *find_truth(Climb *climb)
{
    const PopMeshLadderPlan *plan = climb->plan;
    const PopCase *one = climb->one;
    if (plan->closed_form)
        return pop_mesh_fill(one->bench->model, plan->closed_form->values,
                             &(PopFields){.mesh = climb->mesh, .inputs = one->inputs}, climb->end,
                             climb->truth)
                   ? NULL
                   : "the closed form is not finite everywhere";
    PopMeshReference *reference =
        pop_mesh_reference_new(climb->scratch, plan->recipe.lines, one->inputs, &climb->end, 1,
                               one->effort == POP_UTMOST ? POP_UTMOST : POP_CAREFUL);
    PopEstimate *estimates = POP_NEW(climb->scratch, PopEstimate, climb->size);
    const char *trouble = pop_mesh_reference_ask(
        reference,
        (PopMeshQuery){0, plan->states, one->bench->layout.states, climb->places, climb->mesh.size},
        estimates);
    for (size_t at = 0; at < climb->size && !trouble; at++) {
        climb->truth[at] = estimates[at].value;
        climb->truth_error = fmax(climb->truth_error, estimates[at].error);
    }
    return trouble ? pop_format(one->arena, "there is nothing to compare with, since %s", trouble)
                   : NULL;
}

/* A run that breaks down leaves NaN. Returns its solver's error, as a share of the largest value.
 */
static double run_level(const Climb *climb, size_t level, bool jitter, double *states,
                        PopRung *rung)
{
    PopArena *scratch = pop_arena_new();
    double *inputs = level_inputs(climb, scratch, climb->mesh.cells, level);
    rung->steps = (size_t)fmax(round(climb->end / inputs[POP_DT]), 1);
    rung->dt = inputs[POP_DT] = climb->end / (double)rung->steps;
    PopMeshRun *run = pop_mesh_run_new(scratch, &climb->plan->recipe, inputs, jitter);
    /* A run that has blown up is not worth finishing. */
    while (run->step < rung->steps &&
           isfinite(**pop_level(run->fields, 0) +
                    (*pop_level(run->fields, 0))[run->fields->mesh.size / 2]) &&
           pop_mesh_run_step(run))
        ;
    for (size_t at = 0; at < climb->size; at++)
        states[at] = run->step < rung->steps || run->trouble
                         ? (double)NAN
                         : pop_mesh_interpolate(&run->fields->mesh,
                                                pop_field_of(run->fields, 0, at / climb->mesh.size),
                                                climb->places + 2 * (at % climb->mesh.size), 2);
    rung->cells = run->fields->mesh.cells;
    rung->work = run->fields->work;
    /* The bound on the solves adds up every step's worst, and they do not all err one way. */
    double error = run->solver_error / sqrt((double)rung->steps);
    pop_arena_free(scratch);
    return error;
}

/* The largest gap; `mean` receives the root mean square of its length, by the mesh's quadrature. */
static double distance(const Climb *climb, const double *a, const double *b, double *mean)
{
    double largest = 0;
    double squares = 0;
    for (size_t at = 0; at < climb->size; at++) {
        double gap = isnan(a[at] - b[at]) ? HUGE_VAL : fabs(a[at] - b[at]);
        largest = fmax(largest, gap);
        squares = hypot(squares, gap * sqrt(pop_mesh_share(&climb->mesh, at % climb->mesh.size)));
    }
    if (mean)
        *mean = squares / pow((double)climb->mesh.cells, (double)climb->mesh.dimensions / 2);
    return largest;
}

static void add_level(Climb *climb)
{
    PopLadder *ladder = climb->ladder;
    size_t index = climb->levels_run++;
    PopLevel *level = &ladder->levels[ladder->count];
    PopRung *rung = &ladder->rungs[ladder->count];
    memcpy(climb->earlier, climb->states, climb->size * sizeof(double));
    double solver_error = run_level(climb, index, false, climb->states, rung);
    if (index == 0 && !climb->has_truth)
        return;
    level->step = climb->refines_mesh ? ldexp(climb->mesh.spacings[0], -(int)index) : rung->dt;
    rung->final_error = level->error = distance(
        climb, climb->states, climb->has_truth ? climb->truth : climb->earlier, &rung->l2_error);
    rung->change = index > 0 ? distance(climb, climb->states, climb->earlier, NULL) : (double)NAN;
    double size = 0;
    for (size_t at = 0; at < climb->size; at++)
        size = fmax(size, fabs(climb->has_truth ? climb->truth[at] : climb->states[at]));
    level->noise =
        climb->truth_error + size * (DBL_EPSILON * sqrt((double)rung->steps) + solver_error);
    if (level->error < 1e-9 * size) {
        run_level(climb, index, true, climb->twin, &(PopRung){0});
        level->noise += distance(climb, climb->states, climb->twin, NULL) / 2;
    }
    pop_ladder_take_level(ladder);
}

/* A clause that says why the scheme need not converge, or NULL. */
static const char *cause_for_doubt(const Climb *climb, double *expected_order)
{
    const PopMeshLadderPlan *plan = climb->plan;
    const PopCase *one = climb->one;
    PopMeshConsistency found =
        pop_mesh_consistency(pop_graph_new(climb->scratch, one->bench->graph), plan->truncation,
                             one, climb->has_truth ? climb->path : NULL);
    const char *note = NULL;
    if (climb->has_truth && found.is_consistent == POP_YES)
        *expected_order = found.order;
    if (plan->closed_form && climb->has_truth && !plan->is_manufactured &&
        pop_mesh_closed_form_solves(plan->closed_form, one, &note) == POP_NO)
        return pop_format(one->arena, "%s does not solve the model",
                          plan->closed_form->solution->name);
    if (climb->has_truth)
        return found.is_consistent == POP_NO ? "the scheme is not consistent on this path" : NULL;
    /* A term that grows as this variable shrinks, or that no refinement removes. */
    for (size_t k = 0; found.is_consistent == POP_NO && k < found.series.count; k++) {
        const PopErrorTerm *term = &found.series.terms[k];
        if ((climb->refines_mesh ? term->dx_power : term->dt_power) < 0 ||
            (term->dt_power <= 0 && term->dx_power <= 0))
            return "the scheme is not consistent";
    }
    return NULL;
}

static const char *obstacle(const Climb *climb, double expected_order)
{
    const PopMeshLadderPlan *plan = climb->plan;
    const PopCase *one = climb->one;
    const char *note = NULL;
    if (one->inputs[POP_UNTIL] == 0)
        return "until is 0";
    if (plan->is_manufactured && pop_mesh_closed_form_fits(plan->closed_form, one, &note) == POP_NO)
        return pop_format(
            one->arena, "a manufactured solution must meet the boundary conditions, but %s", note);
    if (plan->is_manufactured && !plan->recipe.scheme->builtin && isfinite(expected_order) &&
        expected_order > pop_highest_forced_order(one->bench->model))
        return "a source can be manufactured for a written scheme on a mesh only up to order 2";
    return NULL;
}

const PopLadder *pop_climb_mesh_ladder(const PopMeshLadderPlan *plan, const PopCase *one)
{
    const PopSpace *space = one->bench->model->space;
    PopExpr path = pop_case_path(one);
    PopLadder *ladder = POP_NEW(one->arena, PopLadder, 1);
    Climb climb = {
        .plan = plan,
        .one = one,
        .scratch = pop_arena_new(),
        .ladder = ladder,
        .path = path,
        .refines_mesh = path != NULL,
        .has_truth =
            path && (pop_contains(path, space->spacings[0]) || pop_contains(path, space->cells) ||
                     (space->dimensions == 2 && pop_contains(path, space->spacings[1])))};
    *ladder = (PopLadder){
        .name = plan->recipe.scheme->name,
        .variable = path ? "dx" : "dt",
        .outcome = POP_UNSETTLED,
        .against = climb.has_truth
                       ? pop_ladder_target(one->arena,
                                           plan->closed_form ? plan->closed_form->solution : NULL,
                                           plan->is_manufactured)
                       : "its own solution on the level before"};
    double expected_order = HUGE_VAL;
    const char *cause = cause_for_doubt(&climb, &expected_order);
    ladder->summary = obstacle(&climb, expected_order);
    if (cause && !climb.has_truth) {
        ladder->outcome = POP_DOES_NOT_CONVERGE;
        ladder->summary =
            pop_format(one->arena, "it does not converge to the solution, since %s", cause);
    }
    if (!ladder->summary)
        choose_start(&climb);
    if (!ladder->summary && !(work_of(&climb, climb.mesh.cells, 1) <= MOST_WORK[one->effort]))
        ladder->summary = "not even two levels are within the budget of work";
    if (!ladder->summary && climb.has_truth)
        ladder->summary = find_truth(&climb);
    for (bool is_done = ladder->summary != NULL; !is_done;) {
        add_level(&climb);
        is_done = (ladder->count > 0 && pop_ladder_is_done(ladder, one, cause, expected_order)) ||
                  !(work_of(&climb, climb.mesh.cells, climb.levels_run) <= MOST_WORK[one->effort]);
    }
    if (!ladder->summary)
        pop_ladder_summarise(ladder, one, cause);
    pop_arena_free(climb.scratch);
    return ladder;
}

static PopStatus prepare(PopBench *bench, PopProbe *probe, PopError *error)
{
    const PopCall *call = probe->call;
    const PopMeshLadderPlan *plan = NULL;
    POP_TRY(pop_mesh_ladder_plan(bench, call->scheme, call->solution, call->manufactured, &plan,
                                 error));
    probe->plan = plan;
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    pop_answer_order(probe, one, pop_climb_mesh_ladder(probe->plan, one));
}

const PopCheckMethod POP_MESH_ORDER = {prepare, answer, NULL, pop_explain_orders, 4, 4, false};
