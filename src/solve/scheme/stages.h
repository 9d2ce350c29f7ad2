/* The stages of a built-in scheme, and the model's rates at each. */
#ifndef POP_SOLVE_SCHEME_STAGES_H
#define POP_SOLVE_SCHEME_STAGES_H

#include "solve/scheme/builtin.h"

typedef struct {
    const PopProblem *problem;
    PopExpr step;
    /* Of the scheme; it matters with delay only. */
    int order;
    /* Stage 0 is the old state. */
    PopExpr *states[POP_MOST_STAGES + 1], *rates[POP_MOST_STAGES + 1];
    size_t rate_count, count;
    PopTransfers transfers;
} PopStages;

PopExpr pop_row_weight(PopGraph *graph, const PopStageRow *row, size_t stage);

/* The share of the step at which a row's result stands. */
PopExpr pop_row_fraction(PopGraph *graph, const PopStageRow *row);

/* Takes in the result of a row. */
void pop_stages_add(PopStages *stages, const PopStageRow *row, PopExpr *states);

/* For a Runge-Kutta scheme; and the old state plus the step times a row's weighted rates. */
PopStages pop_stages_of_rates(const PopProblem *problem, PopExpr step);
PopExpr *pop_stages_combine(const PopStages *stages, const PopStageRow *row);

/* For the other families; and what each transfer moves in a row, as pop_patankar_solve takes it. */
POP_NODISCARD PopStatus pop_stages_of_transfers(const PopProblem *problem, PopSchemeFamily family,
                                                PopStages *stages, PopError *error);
PopExpr *pop_stages_amounts(const PopStages *stages, const PopStageRow *row);

/* rate/stock, but nothing flows out of a state that is empty. */
PopExpr pop_share_of(PopGraph *graph, PopExpr rate, PopExpr stock);

#endif
