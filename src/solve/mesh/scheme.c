#include "solve/mesh/scheme.h"

#include "expr/algebra.h"
#include "solve/scheme/blocks.h"
#include "solve/scheme/linearity.h"
#include "solve/scheme/manufactured.h"

#include <stdlib.h>

typedef struct {
    PopGraph *graph;
    PopArena *arena;
    PopMeshScheme *scheme;
    const PopMeshStage *stage;
    /* The explicit phase that is being gathered. */
    size_t *states;
    PopExpr *values;
    size_t count;
} Planner;

static void add_phase(Planner *planner, PopPhaseKind kind, PopStencil stencil,
                      const PopExpr *first_outputs)
{
    size_t count = stencil.size + stencil.jacobian.count;
    PopExpr *outputs = POP_NEW(planner->arena, PopExpr, count);
    for (size_t k = 0; k < count; k++)
        outputs[k] =
            k < stencil.size ? first_outputs[k] : stencil.jacobian.entries[k - stencil.size];
    *POP_APPEND(planner->arena, planner->scheme->phases, planner->scheme->phase_count) =
        (PopMeshPhase){kind, planner->stage,
                       pop_kernel_new(planner->graph, planner->scheme->model, outputs, count),
                       stencil};
}

static void finish_explicit(Planner *planner)
{
    if (planner->count > 0)
        add_phase(planner, POP_PHASE_EXPLICIT,
                  (PopStencil){
                      .size = planner->count,
                      .states = POP_COPY(planner->arena, size_t, planner->states, planner->count)},
                  planner->values);
    planner->count = 0;
}

static void plan_block(Planner *planner, const PopExpr *all, const PopBlockOfEquations *block)
{
    PopGraph *graph = planner->graph;
    int level = planner->stage->level;
    const bool *is_pinned = planner->scheme->data->is_pinned;
    PopExpr *equations = POP_NEW(planner->arena, PopExpr, block->size);
    for (size_t k = 0; k < block->size; k++)
        equations[k] = all[block->equations[k]];
    PopStencil stencil =
        pop_stencil(graph, equations, block->unknowns, block->size, level, is_pinned);
    bool is_linear =
        pop_degree_in(equations, block->size, stencil.taps, stencil.tap_count) == POP_LINEAR;
    if (is_linear)
        pop_drop_unknowns(graph, equations, block->size, stencil.taps, stencil.tap_count);
    const int *offsets = stencil.taps[0]->variable.offsets;
    if (!is_linear || stencil.tap_count > 1 || stencil.jacobian.count != 1 || offsets[0] != 0 ||
        offsets[1] != 0) {
        finish_explicit(planner);
        add_phase(planner, is_linear ? POP_PHASE_LINEAR : POP_PHASE_NEWTON, stencil, equations);
        return;
    }
    PopExpr value = pop_div(graph, pop_neg(graph, equations[0]), stencil.jacobian.entries[0]);
    size_t count = 0;
    const PopExpr *taps = pop_taps_of(planner->arena, &value, 1, &count);
    for (size_t k = 0; k < count; k++)
        if (taps[k]->variable.level == level)
            finish_explicit(planner);
    planner->states[planner->count] = block->unknowns[0];
    planner->values[planner->count++] = value;
}

static PopStatus plan_stage(Planner *planner, PopExpr *residuals, PopError *error)
{
    PopGraph *graph = planner->graph;
    const PopModel *model = planner->scheme->model;
    const PopMeshStage *stage = planner->stage;
    size_t n = model->state_count;
    POP_INVARIANT(stage->left && stage->right);
    PopExpr *equations = POP_NEW(planner->arena, PopExpr, n);
    for (size_t i = 0; i < n; i++) {
        residuals[i] = pop_binary(graph, POP_SUB, stage->left[i], stage->right[i]);
        equations[i] = pop_cleared(graph, stage->left[i], stage->right[i]);
    }
    pop_discretise(model->space, graph, residuals, n);
    pop_discretise(model->space, graph, equations, n);
    size_t count = 0;
    const PopExpr *taps = pop_taps_of(planner->arena, equations, n, &count);
    for (size_t k = 0; k < count; k++) {
        PopVariable tap = taps[k]->variable;
        if (planner->scheme->data->is_pinned[tap.index] &&
            (abs(tap.offsets[0]) > 1 || abs(tap.offsets[1]) > 1))
            return POP_FAIL(error, POP_BAD_INPUT,
                            "its stencil reaches past the boundary, where %s has no values",
                            taps[k]->name);
    }
    PopExpr *centred = POP_COPY(planner->arena, PopExpr, equations, n);
    pop_centre_taps(graph, centred, n);
    PopBlockOfEquations *blocks = NULL;
    if (!pop_order_equations(planner->arena, centred, pop_model_states(model, graph, stage->level),
                             n, &blocks, &count))
        return POP_FAIL(error, POP_BAD_INPUT, "its equations do not determine every new value");
    for (size_t b = 0; b < count; b++)
        plan_block(planner, equations, &blocks[b]);
    finish_explicit(planner);
    return POP_OK;
}

static PopStatus build(const PopProblem *problem, const PopScheme *written, PopMeshScheme *scheme,
                       PopError *error)
{
    PopArena *arena = pop_graph_arena(problem->graph);
    size_t n = problem->model->state_count;
    scheme->stage_count = scheme->builtin ? scheme->builtin->row_count : 1;
    if (scheme->builtin)
        POP_TRY(pop_builtin_stages(scheme->builtin, problem, scheme->stages, error));
    else
        scheme->stages[0] = (PopMeshStage){
            1, 1, written->left,
            problem->manufactured ? pop_forced_right_sides(problem, written) : written->right};
    scheme->residuals = POP_NEW(arena, PopExpr, scheme->stage_count * n);
    Planner planner = {problem->graph,
                       arena,
                       scheme,
                       NULL,
                       POP_NEW(arena, size_t, n),
                       POP_NEW(arena, PopExpr, n),
                       0};
    for (size_t s = 0; s < scheme->stage_count; s++) {
        planner.stage = &scheme->stages[s];
        POP_TRY(plan_stage(&planner, scheme->residuals + s * n, error));
    }
    return POP_OK;
}

PopStatus pop_mesh_scheme_new(const PopProblem *problem, const PopScheme *scheme,
                              const PopMeshData *data, const PopMeshScheme **made, PopError *error)
{
    PopMeshScheme *compiled = POP_NEW(pop_graph_arena(problem->graph), PopMeshScheme, 1);
    *compiled = (PopMeshScheme){.model = problem->model,
                                .name = scheme->name,
                                .builtin = scheme->left ? NULL : pop_builtin_named(scheme->name),
                                .depth = scheme->depth,
                                .data = data};
    PopError cause;
    if (build(problem, scheme, compiled, &cause) != POP_OK)
        return POP_FAIL(error, POP_BAD_INPUT, "%.200s cannot be used: %.1500s", scheme->name,
                        cause.message);
    *made = compiled;
    return POP_OK;
}

double pop_mesh_scheme_cost(const PopMeshScheme *scheme)
{
    double cost = 0;
    for (const PopMeshPhase *phase = scheme->phases; phase < scheme->phases + scheme->phase_count;
         phase++) {
        size_t entries = phase->kind == POP_PHASE_EXPLICIT
                             ? 0
                             : phase->stencil.size + phase->stencil.jacobian.count;
        double once = (double)(pop_kernel_cost(phase->kernel) +
                               entries * (scheme->model->space->dimensions == 1 ? 30 : 150));
        cost += phase->kind == POP_PHASE_NEWTON ? 3 * once : once;
    }
    return cost;
}
