#include "solve/scheme/builtin.h"

#include "base/text.h"
#include "solve/scheme/patankar.h"
#include "solve/scheme/stages.h"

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
    {"upp", POP_MICKENS_CENTRED, 1, 1, {{{{1, 1}}, 0}}},
    {"mpe", POP_PATANKAR, 1, 1, {{{{1, 1}}, 0}}},
    {"mprk22", POP_PATANKAR, 2, 2, {{{{1, 1}}, 0}, {{{1, 2}, {1, 2}}, 1}}},
    {"mprk43",
     POP_PATANKAR,
     3,
     4,
     {{{{1, 1}}, 0}, {{{1, 4}, {1, 4}}, 1}, {{{1, 2}, {1, 2}}, 1}, {{{1, 6}, {1, 6}, {2, 3}}, 3}}},
};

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

PopExpr *pop_runge_kutta_step(const PopBuiltin *builtin, const PopProblem *problem, PopExpr step)
{
    PopStages stages = pop_stages_of_rates(problem, step);
    stages.order = builtin->order;
    for (const PopStageRow *row = builtin->rows;; row++) {
        if (row->weights[stages.count].numerator != 0)
            pop_stages_add(&stages, row, pop_model_states(problem->model, problem->graph, 1));
        PopExpr *stage = pop_stages_combine(&stages, row);
        if (row + 1 == builtin->rows + builtin->row_count)
            return stage;
        pop_stages_add(&stages, row, stage);
    }
}

static PopExpr *weighted_step(const PopBuiltin *builtin, PopStages *stages)
{
    const PopProblem *problem = stages->problem;
    for (const PopStageRow *row = builtin->rows;; row++) {
        PopExpr *stage =
            pop_patankar_solve(problem->graph, problem->model->state_count, stages->states[0],
                               stages->transfers, pop_stages_amounts(stages, row));
        if (!stage || row + 1 == builtin->rows + builtin->row_count)
            return stage;
        pop_stages_add(stages, row, stage);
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
    PopStages stages;
    POP_TRY(pop_stages_of_transfers(problem, builtin->family, &stages, error));
    stages.order = builtin->order;
    *right = weighted_step(builtin, &stages);
    if (!*right)
        return POP_FAIL(error, POP_BAD_INPUT, "too many states are coupled by flows");
    return POP_OK;
}
