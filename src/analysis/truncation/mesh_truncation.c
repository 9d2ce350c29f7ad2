#include "analysis/truncation/mesh_truncation.h"

#include "expr/algebra.h"
#include "expr/walk.h"

#include <math.h>

enum { DEEPEST_DT_POWER = 8, DEEPEST_DX_POWER = 8 };

const PopMeshTruncationPlan *pop_mesh_truncation_plan(PopGraph *graph, const PopMeshScheme *scheme)
{
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = scheme->model;
    size_t n = model->state_count;
    PopMeshTruncationPlan *plan = POP_NEW(arena, PopMeshTruncationPlan, 1);
    *plan = (PopMeshTruncationPlan){
        .model = model, .name = scheme->name, .residuals = scheme->residuals};
    if (scheme->stage_count > 1) {
        PopExpr *euler = pop_runge_kutta_step(pop_builtin_named("euler"),
                                              &(PopProblem){.graph = graph, .model = model},
                                              pop_model_step(model, graph));
        const PopExpr *unknowns = pop_model_states(model, graph, 1);
        for (size_t i = 0; i < n; i++)
            euler[i] = pop_sub(graph, unknowns[i], euler[i]);
        pop_discretise(model->space, graph, euler, n);
        plan->residuals = euler;
        plan->tableau_order = scheme->builtin->order;
    }
    size_t count = 0;
    const PopExpr *taps = pop_taps_of(arena, plan->residuals, n, &count);
    plan->response = pop_slope_response(graph, model, plan->residuals, taps, count);
    return plan;
}

/* A state at another level and node becomes its Taylor polynomial, with the terms dt^a dx^b dy^c
 * for which a*weight + b + c is at most `degree`. */
typedef struct {
    const PopModel *model;
    PopJets *jets;
    double weight, degree;
    /* What dt stands for. */
    PopExpr dt;
} Expansion;

/* lapse^k/k! */
static PopExpr taylor_factor(PopGraph *graph, PopExpr unit, int multiple, int k)
{
    PopExpr number = pop_integer(graph, 1);
    for (int j = 1; j <= k; j++)
        number = pop_mul(graph, number, pop_fraction(graph, multiple, j));
    return pop_mul(graph, number, pop_pow(graph, unit, pop_integer(graph, k)));
}

static PopExpr spacing_of(PopGraph *graph, const PopSpace *space, size_t axis)
{
    if (axis == 0 || space->dimensions == 1)
        return space->spacings[0];
    PopExpr lengths[] = {pop_space_length(space, graph, 0), pop_space_length(space, graph, 1)};
    return lengths[0] == lengths[1]
               ? space->spacings[0]
               : pop_mul(graph, pop_div(graph, lengths[1], lengths[0]), space->spacings[0]);
}

static PopExpr taylor_polynomial(PopGraph *graph, const Expansion *expansion, PopVariable tap)
{
    const PopSpace *space = expansion->model->space;
    PopExpr sum = pop_integer(graph, 0);
    for (int a = 0; a <= (tap.level != 0 ? DEEPEST_DT_POWER : 0); a++) {
        double room = fmin(expansion->degree - a * expansion->weight, 2.0 * DEEPEST_DX_POWER);
        for (int b = 0; b <= (tap.offsets[0] != 0 ? room : fmin(room, 0)); b++) {
            for (int c = 0; c <= (tap.offsets[1] != 0 ? room - b : 0); c++) {
                PopExpr factor = pop_mul(
                    graph, taylor_factor(graph, expansion->dt, tap.level, a),
                    pop_mul(graph,
                            taylor_factor(graph, spacing_of(graph, space, 0), tap.offsets[0], b),
                            taylor_factor(graph, spacing_of(graph, space, 1), tap.offsets[1], c)));
                /* The jet comes second, so that it is worked out only if its power is asked for. */
                sum = pop_add(
                    graph, sum,
                    pop_mul(graph, factor, pop_jet(expansion->jets, tap.index, (int[]){a, b, c})));
            }
        }
    }
    return sum;
}

static PopExpr expand_tap(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const Expansion *expansion = context;
    const PopSpace *space = expansion->model->space;
    if (node->op == POP_NAMED)
        return x[0];
    if (node == expansion->model->inputs[POP_DT].variable)
        return expansion->dt;
    if (node == space->spacings[1])
        return spacing_of(graph, space, 1);
    if (node == space->cells)
        return pop_div(graph, pop_space_length(space, graph, 0), space->spacings[0]);
    return node->op == POP_VARIABLE && node->variable.kind == POP_STATE
               ? taylor_polynomial(graph, expansion, node->variable)
               : NULL;
}

static PopExpr *expanded(PopGraph *graph, Expansion expansion, const PopExpr *exprs, size_t count)
{
    PopExpr *result = POP_COPY(pop_graph_arena(graph), PopExpr, exprs, count);
    pop_rewrite(graph, result, count, expand_tap, &expansion);
    return result;
}

/* The small quantity is `variable`, or its root. */
typedef struct {
    PopGraph *graph;
    PopExpr variable;
    int root;
} Small;

static PopExpr small_seed(PopSeriesEngine *engine, PopExpr variable, int power, void *context)
{
    (void)engine;
    const Small *small = context;
    return variable == small->variable ? pop_integer(small->graph, power == small->root) : NULL;
}

static PopSeriesEngine *engine_in(PopGraph *graph, PopJets *jets, PopExpr variable, int root)
{
    Small small = {graph, variable, root};
    return pop_jets_engine(jets, small_seed, POP_COPY(pop_graph_arena(graph), Small, &small, 1));
}

/* Divides each equation by its strongest response to the slope of a state. */
static bool scale_rows(PopGraph *graph, PopSeriesEngine *in_dt, const PopSparse *response,
                       const PopExpr *entries, PopExpr *rows, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        PopExpr strongest = NULL;
        int lowest = DEEPEST_DT_POWER;
        for (size_t turn = 0; turn < n; turn++) {
            PopExpr sum = pop_integer(graph, 0);
            for (size_t k = 0; k < response->count; k++)
                if (response->rows[k] == i && response->columns[k] == (i + turn) % n)
                    sum = pop_add(graph, sum, entries[k]);
            int power = pop_series_valuation(in_dt, sum, lowest);
            strongest = power < lowest ? sum : strongest;
            lowest = power;
        }
        if (!strongest)
            return false;
        rows[i] = pop_div(graph, rows[i], strongest);
    }
    return true;
}

PopErrorSeries pop_error_series(PopGraph *graph, const PopMeshTruncationPlan *plan, PopJets *jets)
{
    const PopModel *model = plan->model;
    size_t n = model->state_count;
    Expansion expansion = {model, jets, 2, 2 * POP_HIGHEST_DT_POWER + 4,
                           model->inputs[POP_DT].variable};
    PopSeriesEngine *in_dt = engine_in(graph, jets, expansion.dt, 1);
    PopSeriesEngine *in_dx = engine_in(graph, jets, model->space->spacings[0], 1);
    PopExpr *rows = expanded(graph, expansion, plan->residuals, n);
    PopErrorSeries series = {0};
    series.is_known = scale_rows(
        graph, in_dt, &plan->response,
        expanded(graph, expansion, plan->response.entries, plan->response.count), rows, n);
    int first = 0;
    for (size_t i = 0; i < n; i++)
        first = pop_series_valuation(in_dt, rows[i], first);
    /* A term matters only if it has a lower power of dx than all those with a lower power of dt. */
    int best = POP_HIGHEST_DX_POWER + 1;
    for (int a = first; a <= (plan->tableau_order ? 0 : POP_HIGHEST_DT_POWER) &&
                        series.count < POP_MOST_ERROR_TERMS - 1;
         a++) {
        int b = best;
        for (size_t i = 0; i < n; i++)
            b = pop_series_valuation(in_dx, pop_series_coefficient(in_dt, rows[i], a), b);
        if (b == best)
            continue;
        PopErrorTerm term = {a, best = b, POP_NEW(pop_graph_arena(graph), PopExpr, n)};
        for (size_t i = 0; i < n; i++)
            term.coefficients[i] =
                pop_series_coefficient(in_dx, pop_series_coefficient(in_dt, rows[i], a), b);
        /* Powers of a term that is already there, as (dt/dx^2)^2 is, never lead. */
        const PopErrorTerm *last = series.count > 0 ? &series.terms[series.count - 1] : NULL;
        if (!last || last->dt_power <= 0 || last->dx_power * a != b * last->dt_power)
            series.terms[series.count++] = term;
    }
    if (plan->tableau_order)
        series.terms[series.count++] = (PopErrorTerm){plan->tableau_order, 0, NULL};
    series.is_known &=
        !pop_series_failed(in_dt) && !pop_series_failed(in_dx) && !pop_jets_failed(jets);
    return series;
}

double pop_order_on_power(const PopErrorSeries *series, double power)
{
    double order = HUGE_VAL;
    for (size_t k = 0; k < series->count; k++)
        order = fmin(order, series->terms[k].dt_power * power + series->terms[k].dx_power);
    return order;
}

PopInterval pop_consistent_powers(const PopErrorSeries *series)
{
    PopInterval powers = {0, HUGE_VAL};
    for (size_t k = 0; k < series->count; k++) {
        double a = series->terms[k].dt_power;
        double b = series->terms[k].dx_power;
        if (a > 0)
            powers.low = fmax(powers.low, -b / a);
        else if (a < 0 || b <= 0)
            powers.high = fmin(powers.high, b > 0 ? -b / a : 0);
    }
    return powers;
}

static PopTruncation along_in_root(PopGraph *graph, const PopMeshTruncationPlan *plan,
                                   PopJets *jets, PopExpr path, int root)
{
    const PopModel *model = plan->model;
    size_t n = model->state_count;
    PopSeriesEngine *engine = engine_in(graph, jets, model->space->spacings[0], root);
    path = expanded(graph, (Expansion){.model = model, .dt = model->inputs[POP_DT].variable}, &path,
                    1)[0];
    double power = (double)pop_series_valuation(engine, path, 4 * DEEPEST_DX_POWER) / root;
    /* The differences divide by dt, and by dx up to four times. */
    Expansion expansion = {model, jets, fmax(power, 0), POP_HIGHEST_DX_POWER + fmax(power, 4),
                           path};
    double ceiling = fmin(POP_HIGHEST_DX_POWER,
                          fmax(power, 0.5) * (plan->tableau_order ? 1 : POP_HIGHEST_DT_POWER + 1));
    PopSparse response = plan->response;
    response.entries = expanded(graph, expansion, response.entries, response.count);
    PopTruncation truncation = pop_truncation_of(
        graph, engine, expanded(graph, expansion, plan->residuals, n), &response, n, root, ceiling);
    if (plan->tableau_order) {
        PopErrorSeries series = pop_error_series(graph, plan, jets);
        truncation.order = fmin(pop_order_on_power(&series, power), POP_HIGHEST_DX_POWER);
        truncation.coefficients = NULL;
    } else if (truncation.order == ceiling) {
        truncation.order = POP_HIGHEST_DX_POWER;
        truncation.coefficients = NULL;
    }
    if (pop_jets_failed(jets) || power < 0)
        truncation.kind = POP_TRUNCATION_UNKNOWN;
    return truncation;
}

PopTruncation pop_error_along(PopGraph *graph, const PopMeshTruncationPlan *plan, PopJets *jets,
                              PopExpr path)
{
    PopTruncation truncation = {.kind = POP_TRUNCATION_UNKNOWN};
    for (int root = 1; root <= 4 && truncation.kind == POP_TRUNCATION_UNKNOWN; root++)
        truncation = along_in_root(graph, plan, jets, path, root);
    return truncation;
}
