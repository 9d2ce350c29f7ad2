#include "solve/scheme/method.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "solve/equalities.h"
#include "solve/scheme/blocks.h"
#include "solve/scheme/linearity.h"
#include "solve/scheme/manufactured.h"
#include "solve/scheme/step_events.h"

typedef struct {
    PopGraph *graph;
    PopArena *arena;
    PopMethod *method;
    const PopExpr *equations, *unknowns;
    /* The explicit phase that is being gathered: its states, their unknowns and their values. */
    size_t *states;
    PopExpr *found, *values;
    size_t count;
} Planner;

static void add_phase(Planner *planner, PopPhase phase, const PopExpr *outputs)
{
    PopExpr *exact = POP_COPY(planner->arena, PopExpr, outputs, phase.size);
    pop_all_on_exact_clocks(planner->graph, planner->method->model, exact, phase.size);
    phase.jacobian.entries =
        POP_COPY(planner->arena, PopExpr, phase.jacobian.entries, phase.jacobian.count);
    pop_all_on_exact_clocks(planner->graph, planner->method->model, phase.jacobian.entries,
                            phase.jacobian.count);
    phase.program = pop_program_with_entries(planner->arena, &planner->method->layout, exact,
                                             phase.size, &phase.jacobian);
    *POP_APPEND(planner->arena, planner->method->phases, planner->method->phase_count) = phase;
}

static void finish_explicit(Planner *planner)
{
    if (planner->count > 0)
        add_phase(
            planner,
            (PopPhase){.kind = POP_PHASE_EXPLICIT,
                       .states = POP_COPY(planner->arena, size_t, planner->states, planner->count),
                       .size = planner->count},
            planner->values);
    if (planner->count == planner->method->layout.states) {
        planner->method->solved = POP_NEW(planner->arena, PopExpr, planner->count);
        for (size_t k = 0; k < planner->count; k++)
            planner->method->solved[planner->states[k]] = planner->values[k];
    }
    planner->count = 0;
}

static void add_explicit(Planner *planner, size_t state, PopExpr slope, PopExpr intercept)
{
    PopGraph *graph = planner->graph;
    PopExpr value = pop_div(graph, pop_neg(graph, intercept), slope);
    if (pop_degree_in(&value, 1, planner->found, planner->count) != POP_CONSTANT)
        value = pop_substituted(graph, value, planner->found, planner->values, planner->count);
    planner->states[planner->count] = state;
    planner->found[planner->count] = planner->unknowns[state];
    planner->values[planner->count++] = value;
}

static void plan_block(Planner *planner, const PopBlockOfEquations *block)
{
    size_t size = block->size;
    PopExpr *equations = POP_NEW(planner->arena, PopExpr, size);
    PopExpr *unknowns = POP_NEW(planner->arena, PopExpr, size);
    for (size_t k = 0; k < size; k++) {
        equations[k] = planner->equations[block->equations[k]];
        unknowns[k] = planner->unknowns[block->unknowns[k]];
    }
    PopPhase phase = {.kind = POP_PHASE_NEWTON, .states = block->unknowns, .size = size};
    phase.jacobian = pop_jacobian(planner->graph, equations, size, unknowns, size);
    if (pop_degree_in(equations, size, unknowns, size) == POP_LINEAR) {
        pop_drop_unknowns(planner->graph, equations, size, unknowns, size);
        phase.kind = POP_PHASE_LINEAR;
    }
    if (phase.kind == POP_PHASE_LINEAR && size == 1 && phase.jacobian.count == 1) {
        add_explicit(planner, block->unknowns[0], phase.jacobian.entries[0], equations[0]);
        return;
    }
    finish_explicit(planner);
    add_phase(planner, phase, equations);
}

/* Each equation gives its own new value from old ones. One walk shows that, where ordering the
 * equations takes a walk for each, which is slow if they share a large sum. */
static bool is_solved(const Planner *planner, const PopExpr *left, const PopExpr *right, size_t n)
{
    for (size_t i = 0; i < n; i++)
        if (left[i] != planner->unknowns[i])
            return false;
    return pop_degree_in(right, n, planner->unknowns, n) == POP_CONSTANT;
}

static PopStatus plan(PopGraph *graph, PopMethod *method, const PopExpr *left, const PopExpr *right,
                      PopError *error)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = method->layout.states;
    PopExpr *equations = POP_NEW(arena, PopExpr, n);
    method->residuals = POP_NEW(arena, PopExpr, n);
    for (size_t i = 0; i < n; i++) {
        method->residuals[i] = pop_binary(graph, POP_SUB, left[i], right[i]);
        equations[i] = pop_cleared(graph, left[i], right[i]);
    }
    Planner planner = {graph,
                       arena,
                       method,
                       equations,
                       pop_model_states(method->model, graph, 1),
                       POP_NEW(arena, size_t, n),
                       POP_NEW(arena, PopExpr, n),
                       POP_NEW(arena, PopExpr, n),
                       0};
    if (is_solved(&planner, left, right, n)) {
        for (; planner.count < n; planner.count++) {
            planner.states[planner.count] = planner.count;
            planner.values[planner.count] = right[planner.count];
        }
        finish_explicit(&planner);
        return POP_OK;
    }
    PopBlockOfEquations *blocks = NULL;
    size_t block_count = 0;
    if (!pop_order_equations(arena, equations, planner.unknowns, n, &blocks, &block_count))
        return POP_FAIL(error, POP_BAD_INPUT, "its equations do not determine every new value");
    for (size_t b = 0; b < block_count; b++)
        plan_block(&planner, &blocks[b]);
    finish_explicit(&planner);
    return POP_OK;
}

static PopStatus build(const PopProblem *problem, const PopScheme *scheme, PopMethod *method,
                       PopError *error)
{
    PopGraph *graph = problem->graph;
    const PopModel *model = problem->model;
    PopExpr *right = scheme->right;
    if (pop_has_event_options(model))
        return POP_FAIL(error, POP_BAD_INPUT,
                        "only the reference solver applies events with options, such as a delay "
                        "or a priority");
    if (!scheme->left)
        POP_TRY(pop_builtin_equations(pop_builtin_named(scheme->name), problem, &right, error));
    else if (problem->manufactured)
        right = pop_forced_right_sides(problem, scheme);
    method->events = pop_events_on_levels(graph, model, &method->layout);
    return plan(graph, method, scheme->left ? scheme->left : pop_model_states(model, graph, 1),
                right, error);
}

static void plan_past(const PopProblem *problem, const PopScheme *scheme, PopMethod *method)
{
    PopGraph *graph = problem->graph;
    const PopBuiltin *builtin = scheme->left ? NULL : pop_builtin_named(scheme->name);
    method->past = problem->manufactured
                       ? pop_past_plan(graph, problem->model, problem->manufactured)
                       : problem->past;
    /* A degree as high as the order serves slopes too. An odd one is centred on its step. */
    method->interpolation = (PopInterpolation){builtin ? (size_t)builtin->order | 1U : 5,
                                               !builtin || builtin->family != POP_RUNGE_KUTTA};
    method->needs_foresight = builtin && builtin->order > 3 && !method->past->lags.all_are_constant;
    size_t count = 0;
    size_t kept = 0;
    PopExpr *pasts =
        pop_pasts_of(pop_graph_arena(graph), method->residuals, method->layout.states, &count);
    for (size_t k = 0; k < count; k++)
        if (pop_track_of(pasts[k]).access == POP_AT_LEVEL)
            pasts[kept++] = pasts[k];
    method->level_lags = pop_lags_of(graph, problem->model, pasts, kept);
}

PopStatus pop_method_new(const PopProblem *problem, const PopScheme *scheme,
                         const PopMethod **method, PopError *error)
{
    PopMethod *made = POP_NEW(pop_graph_arena(problem->graph), PopMethod, 1);
    *made = (PopMethod){.model = problem->model, .name = scheme->name};
    made->layout = pop_model_layout(problem->model);
    made->layout.depth = scheme->depth;
    PopError cause;
    if (build(problem, scheme, made, &cause) != POP_OK)
        return POP_FAIL(error, POP_BAD_INPUT, "%.200s cannot be used: %.1500s", scheme->name,
                        cause.message);
    if (problem->model->delay)
        plan_past(problem, scheme, made);
    *method = made;
    return POP_OK;
}

static size_t cost_of(const PopProgram *program)
{
    enum { LOOK_BACK = 20, INTEGRAL = 4000 };
    size_t cost = program->count;
    for (size_t at = 0; at < program->count; at++)
        if (program->instructions[at].op == POP_PAST)
            cost += pop_track_is_integral(pop_track_of(program->instructions[at].node)) ? INTEGRAL
                                                                                        : LOOK_BACK;
    return cost;
}

size_t pop_method_cost(const PopMethod *method)
{
    size_t cost = method->events ? method->events->round->count : 0;
    for (size_t p = 0; p < method->phase_count; p++) {
        const PopPhase *phase = &method->phases[p];
        size_t once = cost_of(phase->program) +
                      (phase->kind == POP_PHASE_EXPLICIT ? 0 : 30 + phase->size * phase->size);
        cost += phase->kind == POP_PHASE_NEWTON ? 4 * once : once;
    }
    return cost;
}
