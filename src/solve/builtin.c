#include "solve/builtin.h"

#include "base/text.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "solve/patankar.h"

/* The Patankar schemes are those of Kopecz and Meister: MPRK22(1), and MPRK43I(1, 1/2), whose
 * third row is the MPRK22 result that the last row divides by. */
static const PopBuiltin BUILTINS[] = {
    {"euler", POP_RUNGE_KUTTA, 1, 1, {{{{1, 1}}, 0}}},
    {"heun", POP_RUNGE_KUTTA, 2, 2, {{{{1, 1}}, 0}, {{{1, 2}, {1, 2}}, 0}}},
    {"ssprk3",
     POP_RUNGE_KUTTA,
     3,
     3,
     {{{{1, 1}}, 0}, {{{1, 4}, {1, 4}}, 0}, {{{1, 6}, {1, 6}, {2, 3}}, 0}}},
    {"rk4",
     POP_RUNGE_KUTTA,
     4,
     4,
     {{{{1, 2}}, 0},
      {{{0, 1}, {1, 2}}, 0},
      {{{0, 1}, {0, 1}, {1, 1}}, 0},
      {{{1, 6}, {1, 3}, {1, 3}, {1, 6}}, 0}}},
    {"implicit_euler", POP_RUNGE_KUTTA, 1, 1, {{{{0, 1}, {1, 1}}, 0}}},
    {"trapezoid", POP_RUNGE_KUTTA, 2, 1, {{{{1, 2}, {1, 2}}, 0}}},
    {"nsfd", POP_MICKENS, 1, 1, {{{{1, 1}}, 0}}},
    /* Without space there is no Laplacian, and this is nsfd. */
    {"upp", POP_MICKENS, 1, 1, {{{{1, 1}}, 0}}},
    {"mpe", POP_PATANKAR, 1, 1, {{{{1, 1}}, 0}}},
    {"mprk22", POP_PATANKAR, 2, 2, {{{{1, 1}}, 0}, {{{1, 2}, {1, 2}}, 1}}},
    {"mprk43",
     POP_PATANKAR,
     3,
     4,
     {{{{1, 1}}, 0}, {{{1, 4}, {1, 4}}, 1}, {{{1, 2}, {1, 2}}, 1}, {{{1, 6}, {1, 6}, {2, 3}}, 3}}},
};

const PopBuiltin *pop_builtin(size_t index)
{
    return index < POP_COUNT(BUILTINS) ? &BUILTINS[index] : NULL;
}

const char *pop_builtin_name(size_t index)
{
    return index < POP_COUNT(BUILTINS) ? BUILTINS[index].name : NULL;
}

const PopBuiltin *pop_builtin_named(const char *name)
{
    for (size_t i = 0; i < POP_COUNT(BUILTINS); i++)
        if (pop_same(BUILTINS[i].name, name))
            return &BUILTINS[i];
    return NULL;
}

static PopExpr weight_of(PopGraph *graph, const PopStageRow *row, size_t stage)
{
    PopRatio weight = row->weights[stage];
    return pop_fraction(graph, weight.numerator, weight.numerator == 0 ? 1 : weight.denominator);
}

/* Expressions in the states and the time, taken at the result of a row. */
static PopExpr *at_stage(const PopProblem *problem, const PopExpr *exprs, size_t count,
                         const PopStageRow *row, PopExpr step, const PopExpr *stage)
{
    PopGraph *graph = problem->graph;
    PopArena *arena = pop_graph_arena(graph);
    size_t n = problem->model->state_count;
    PopExpr *from = POP_NEW(arena, PopExpr, n + 1);
    PopExpr *to = POP_NEW(arena, PopExpr, n + 1);
    for (size_t i = 0; i < n; i++) {
        from[i] = problem->model->states[i].variable;
        to[i] = stage[i];
    }
    PopExpr fraction = pop_integer(graph, 0);
    for (size_t k = 0; k <= POP_MOST_STAGES; k++)
        fraction = pop_add(graph, fraction, weight_of(graph, row, k));
    from[n] = problem->model->time;
    to[n] = pop_add(graph, from[n], pop_mul(graph, fraction, step));
    PopExpr *values = POP_COPY(arena, PopExpr, exprs, count);
    pop_substitute(graph, values, count, from, to, n + 1);
    return values;
}

PopExpr *pop_runge_kutta_step(const PopBuiltin *builtin, const PopProblem *problem, PopExpr step)
{
    PopGraph *graph = problem->graph;
    const PopModel *model = problem->model;
    size_t n = model->state_count;
    PopExpr *slopes[POP_MOST_STAGES + 1] = {
        POP_COPY(pop_graph_arena(graph), PopExpr, model->rates, n)};
    for (size_t i = 0; problem->sources && i < n; i++)
        slopes[0][i] = pop_add(graph, slopes[0][i], problem->sources[i]);
    PopExpr *stage = NULL;
    for (size_t k = 0; k < builtin->row_count; k++) {
        const PopStageRow *row = &builtin->rows[k];
        bool is_implicit = row->weights[k + 1].numerator != 0;
        if (is_implicit)
            slopes[k + 1] =
                at_stage(problem, slopes[0], n, row, step, pop_model_states(model, graph, 1));
        stage = pop_model_states(model, graph, 0);
        for (size_t i = 0; i < n; i++) {
            PopExpr slope = pop_integer(graph, 0);
            for (size_t j = 0; j <= k + is_implicit; j++)
                slope =
                    pop_add(graph, slope, pop_mul(graph, weight_of(graph, row, j), slopes[j][i]));
            stage[i] = pop_add(graph, stage[i], pop_mul(graph, step, slope));
        }
        if (k + 1 < builtin->row_count)
            slopes[k + 1] = at_stage(problem, slopes[0], n, row, step, stage);
    }
    return stage;
}

/* Nothing flows out of a state that is empty. */
static PopExpr share_of(PopGraph *graph, PopExpr rate, PopExpr stock)
{
    PopExpr zero = pop_integer(graph, 0);
    return pop_if(graph, pop_binary(graph, POP_EQUAL, stock, zero), zero,
                  pop_div(graph, rate, stock));
}

/* A loss over its state, cancelled where it can be. In Mickens' scheme a loss that outlasts its
 * state, as sqrt(S) does, is infinite at 0 and keeps the state there. */
static PopExpr per_head(const PopProblem *problem, PopSchemeFamily family, PopTransfer transfer)
{
    PopGraph *graph = problem->graph;
    PopExpr state = problem->model->states[transfer.from].variable;
    if (family == POP_PATANKAR && pop_term_power(transfer.rate, state) < 1)
        return share_of(graph, pop_term_value(graph, transfer.rate), state);
    PopExpr value =
        pop_term_value(graph, pop_term_times(graph, transfer.rate, state, pop_integer(graph, -1)));
    return value->op == POP_DIV ? pop_ratio(graph, value->operands[0], value->operands[1]) : value;
}

/* Mickens' scheme does not tie a gain to the loss that it comes from. */
static PopTransfers untied(PopArena *arena, PopTransfers transfers)
{
    PopTransfers ends = {0};
    for (size_t k = 0; k < transfers.count; k++) {
        PopTransfer whole = transfers.items[k];
        if (whole.from != POP_OUTSIDE)
            *POP_APPEND(arena, ends.items, ends.count) =
                (PopTransfer){whole.from, POP_OUTSIDE, whole.rate};
        if (whole.to != POP_OUTSIDE)
            *POP_APPEND(arena, ends.items, ends.count) =
                (PopTransfer){POP_OUTSIDE, whole.to, whole.rate};
    }
    return ends;
}

/* For each stage so far: its states, then each transfer's rate followed by its rate per head. */
typedef struct {
    PopExpr *states[POP_MOST_STAGES + 1];
    PopExpr *rates[POP_MOST_STAGES + 1];
} Stages;

static PopExpr weighted_rate(PopGraph *graph, const Stages *stages, const PopStageRow *row,
                             size_t stage_count, size_t k, size_t from)
{
    PopExpr sum = pop_integer(graph, 0);
    for (size_t j = 0; j < stage_count; j++) {
        PopExpr rate = stages->rates[j][2 * k];
        if (from != POP_OUTSIDE)
            rate = j == row->divisor ? stages->rates[j][2 * k + 1]
                                     : share_of(graph, rate, stages->states[row->divisor][from]);
        sum = pop_add(graph, sum, pop_mul(graph, weight_of(graph, row, j), rate));
    }
    return sum;
}

static PopExpr *weighted_step(const PopBuiltin *builtin, const PopProblem *problem,
                              PopTransfers transfers)
{
    PopGraph *graph = problem->graph;
    PopArena *arena = pop_graph_arena(graph);
    PopExpr step = pop_model_step(problem->model, graph);
    Stages stages = {{pop_model_states(problem->model, graph, 0)},
                     {POP_NEW(arena, PopExpr, 2 * transfers.count)}};
    for (size_t k = 0; k < transfers.count; k++) {
        PopTransfer transfer = transfers.items[k];
        stages.rates[0][2 * k] = pop_term_value(graph, transfer.rate);
        stages.rates[0][2 * k + 1] = transfer.from == POP_OUTSIDE
                                         ? stages.rates[0][2 * k]
                                         : per_head(problem, builtin->family, transfer);
    }
    PopExpr *amounts = POP_NEW(arena, PopExpr, transfers.count);
    for (size_t r = 0;; r++) {
        const PopStageRow *row = &builtin->rows[r];
        for (size_t k = 0; k < transfers.count; k++)
            amounts[k] = pop_mul(
                graph, step, weighted_rate(graph, &stages, row, r + 1, k, transfers.items[k].from));
        PopExpr *stage = pop_patankar_solve(graph, problem->model->state_count, stages.states[0],
                                            transfers, amounts);
        if (!stage || r + 1 == builtin->row_count)
            return stage;
        stages.states[r + 1] = stage;
        stages.rates[r + 1] =
            at_stage(problem, stages.rates[0], 2 * transfers.count, row, step, stage);
    }
}

PopStatus pop_builtin_equations(const PopBuiltin *builtin, const PopProblem *problem,
                                PopExpr **right, PopError *error)
{
    if (problem->model->map)
        return POP_FAIL(error, POP_BAD_INPUT,
                        "it solves differential equations, and this is a map");
    if (builtin->family == POP_RUNGE_KUTTA) {
        *right =
            pop_runge_kutta_step(builtin, problem, pop_model_step(problem->model, problem->graph));
        return POP_OK;
    }
    PopTransfers transfers;
    POP_TRY(pop_split(problem->graph, problem->model, problem->sources, problem->ranges, &transfers,
                      error));
    if (builtin->family == POP_MICKENS)
        transfers = untied(pop_graph_arena(problem->graph), transfers);
    *right = weighted_step(builtin, problem, transfers);
    if (!*right)
        return POP_FAIL(error, POP_BAD_INPUT, "too many states are coupled by flows");
    return POP_OK;
}
