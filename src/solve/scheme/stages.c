#include "solve/scheme/stages.h"

#include "expr/algebra.h"
#include "expr/factor.h"
#include "expr/track.h"
#include "expr/walk.h"
#include "study/space.h"

PopExpr pop_row_weight(PopGraph *graph, const PopStageRow *row, size_t stage)
{
    PopRatio weight = row->weights[stage];
    return pop_fraction(graph, weight.numerator, weight.numerator == 0 ? 1 : weight.denominator);
}

PopExpr pop_row_fraction(PopGraph *graph, const PopStageRow *row)
{
    PopExpr fraction = pop_integer(graph, 0);
    for (size_t k = 0; k <= POP_MOST_STAGES; k++)
        fraction = pop_add(graph, fraction, pop_row_weight(graph, row, k));
    return fraction;
}

typedef struct {
    const PopStages *stages;
    const PopExpr *states;
    /* The stage's time, and how long after the old level that is. */
    PopExpr time, lapse;
} Stage;

/* A delay that ends within the step is read on the line from the old state to the stage, which
 * keeps an implicit scheme stable and a positive one positive. A line is of second order, so a
 * higher scheme takes it only for a delay of 0. */
static PopExpr read_within_step(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const Stage *stage = context;
    if (node->op != POP_PAST || pop_track_of(node).role != POP_OF_STATE ||
        pop_track_of(node).order > 0)
        return NULL;
    size_t state = pop_track_of(node).index;
    PopExpr delay = pop_sub(graph, stage->time, x[1]);
    PopExpr plain = pop_factored(graph, delay);
    PopExpr share = pop_div(graph, plain ? plain : delay, stage->lapse);
    PopExpr on_line =
        pop_add(graph, pop_mul(graph, share, stage->stages->states[0][state]),
                pop_mul(graph, pop_sub(graph, pop_integer(graph, 1), share), stage->states[state]));
    PopExpr is_within =
        pop_binary(graph, POP_LESS,
                   pop_unary(graph, POP_ABS, pop_add(graph, share, pop_decimal(graph, 1e-12))),
                   pop_decimal(graph, stage->stages->order <= 2 ? 1 - 1e-9 : 1e-9));
    return pop_if(graph, is_within, on_line, pop_apply(graph, POP_PAST, x[0], x[1], x[2]));
}

void pop_stages_add(PopStages *stages, const PopStageRow *row, PopExpr *states)
{
    PopGraph *graph = stages->problem->graph;
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = stages->problem->model;
    size_t n = model->state_count;
    PopExpr *from = POP_NEW(arena, PopExpr, n + 1);
    PopExpr *to = POP_NEW(arena, PopExpr, n + 1);
    for (size_t i = 0; i < n; i++) {
        from[i] = stages->states[0][i];
        to[i] = states[i];
    }
    from[n] = model->time;
    PopExpr lapse = pop_mul(graph, pop_row_fraction(graph, row), stages->step);
    to[n] = pop_add(graph, from[n], lapse);
    stages->states[stages->count] = states;
    stages->rates[stages->count] = POP_COPY(arena, PopExpr, stages->rates[0], stages->rate_count);
    pop_substitute(graph, stages->rates[stages->count++], stages->rate_count, from, to, n + 1);
    if (model->delay && !pop_is_zero(lapse))
        pop_rewrite(graph, stages->rates[stages->count - 1], stages->rate_count, read_within_step,
                    &(Stage){stages, states, to[n], lapse});
}

static PopStages first_stage(const PopProblem *problem, PopExpr step, size_t rate_count)
{
    return (PopStages){.problem = problem,
                       .step = step,
                       .states = {pop_model_states(problem->model, problem->graph, 0)},
                       .rates = {POP_NEW(pop_graph_arena(problem->graph), PopExpr, rate_count)},
                       .rate_count = rate_count,
                       .count = 1};
}

PopStages pop_stages_of_rates(const PopProblem *problem, PopExpr step)
{
    PopStages stages = first_stage(problem, step, problem->model->state_count);
    for (size_t i = 0; i < stages.rate_count; i++) {
        PopExpr rate = pop_model_rates(problem->model)[i];
        stages.rates[0][i] =
            problem->sources ? pop_add(problem->graph, rate, problem->sources[i]) : rate;
    }
    return stages;
}

PopExpr *pop_stages_combine(const PopStages *stages, const PopStageRow *row)
{
    PopGraph *graph = stages->problem->graph;
    PopExpr *result = POP_NEW(pop_graph_arena(graph), PopExpr, stages->rate_count);
    for (size_t i = 0; i < stages->rate_count; i++) {
        PopExpr slope = pop_integer(graph, 0);
        for (size_t j = 0; j < stages->count; j++)
            slope = pop_add(graph, slope,
                            pop_mul(graph, pop_row_weight(graph, row, j), stages->rates[j][i]));
        result[i] = pop_add(graph, stages->states[0][i], pop_mul(graph, stages->step, slope));
    }
    return result;
}

PopExpr pop_share_of(PopGraph *graph, PopExpr rate, PopExpr stock)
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
        return pop_share_of(graph, pop_term_value(graph, transfer.rate), state);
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

/* Each transfer has two rates: its own, then that per head. */
PopStatus pop_stages_of_transfers(const PopProblem *problem, PopSchemeFamily family,
                                  PopStages *stages, PopError *error)
{
    PopGraph *graph = problem->graph;
    PopTransfers transfers;
    POP_TRY(pop_split(graph, problem->model, problem->sources, problem->ranges, &transfers, error));
    if (family != POP_PATANKAR)
        transfers = untied(pop_graph_arena(graph), transfers);
    *stages = first_stage(problem, pop_model_step(problem->model, graph), 2 * transfers.count);
    stages->transfers = transfers;
    for (size_t k = 0; k < transfers.count; k++) {
        PopTransfer transfer = transfers.items[k];
        PopExpr *rates = &stages->rates[0][2 * k];
        rates[0] = pop_term_value(graph, transfer.rate);
        rates[1] = transfer.from == POP_OUTSIDE ? rates[0] : per_head(problem, family, transfer);
    }
    return POP_OK;
}

PopExpr *pop_stages_amounts(const PopStages *stages, const PopStageRow *row)
{
    PopGraph *graph = stages->problem->graph;
    PopExpr *amounts = POP_NEW(pop_graph_arena(graph), PopExpr, stages->transfers.count);
    for (size_t k = 0; k < stages->transfers.count; k++) {
        size_t from = stages->transfers.items[k].from;
        PopExpr sum = pop_integer(graph, 0);
        for (size_t j = 0; j < stages->count; j++) {
            PopExpr rate = stages->rates[j][2 * k];
            if (from != POP_OUTSIDE)
                rate = j == row->divisor
                           ? stages->rates[j][2 * k + 1]
                           : pop_share_of(graph, rate, stages->states[row->divisor][from]);
            sum = pop_add(graph, sum, pop_mul(graph, pop_row_weight(graph, row, j), rate));
        }
        amounts[k] = pop_mul(graph, stages->step, sum);
    }
    return amounts;
}
