/* The built-in schemes with diffusion. Each stage is a field of its own, so that it has neighbours
 * and boundary values. */
#include "solve/mesh/scheme.h"

#include "expr/algebra.h"
#include "expr/print.h"
#include "expr/walk.h"
#include "solve/scheme/stages.h"

PopStatus pop_diffusivities(const PopProblem *problem, PopExpr **diffusivities, PopError *error)
{
    PopGraph *graph = problem->graph;
    const PopModel *model = problem->model;
    *diffusivities = POP_NEW(pop_graph_arena(graph), PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        PopExpr rate = model->space->rates[i];
        PopExpr own = pop_unary(graph, POP_LAPLACE, model->states[i].variable);
        PopExpr stand_in = pop_variable(graph, (PopVariable){.kind = POP_EXTRA}, "extra");
        pop_drop_names(graph, &rate, 1);
        rate = pop_substituted(graph, rate, &own, &stand_in, 1);
        PopExpr coefficient = (*diffusivities)[i] = pop_derivative(graph, rate, stand_in);
        if ((rate->uses & POP_USES_LAPLACE) ||
            (coefficient->uses & ~(POP_USES(POP_INPUT) | POP_USES(POP_PLACE) | POP_USES_SWITCH)) ||
            (!pop_uses(coefficient, POP_PLACE) && pop_sign_of(coefficient, problem->ranges) <= 0))
            return POP_FAIL(error, POP_BAD_INPUT,
                            "the diffusion in %.100s' = %.900s is not D*laplace(%.100s) with a D "
                            "that is constant in time and not negative",
                            pop_state_name(model, i),
                            pop_expr_text(pop_graph_arena(graph), model->space->rates[i], false),
                            pop_state_name(model, i));
    }
    return POP_OK;
}

/* What diffusion brings to a node in a step: from the old state, or its own share of the new one.
 */
typedef struct {
    PopExpr supply, loss_per_head;
} Diffusion;

static Diffusion mickens_diffusion(const PopStages *stages, size_t i, PopExpr diffusivity)
{
    PopGraph *graph = stages->problem->graph;
    const PopModel *model = stages->problem->model;
    PopExpr zero = pop_integer(graph, 0);
    Diffusion diffusion = {zero, zero};
    for (size_t axis = 0; axis < model->space->dimensions; axis++) {
        PopExpr state = model->states[i].variable;
        PopExpr g = pop_div(graph, pop_mul(graph, stages->step, diffusivity),
                            pop_pow(graph, model->space->spacings[axis], pop_integer(graph, 2)));
        PopExpr sides = pop_add(graph, pop_space_shift(model->space, graph, state, axis, 1),
                                pop_space_shift(model->space, graph, state, axis, -1));
        diffusion.supply = pop_add(graph, diffusion.supply, pop_mul(graph, g, sides));
        diffusion.loss_per_head =
            pop_add(graph, diffusion.loss_per_head, pop_mul(graph, pop_integer(graph, 2), g));
    }
    return diffusion;
}

/* The flow from a node to its neighbour is weighted as any other flow out of it is. */
static Diffusion patankar_diffusion(const PopStages *stages, const PopStageRow *row, size_t i,
                                    PopExpr diffusivity, PopExpr unknown)
{
    PopGraph *graph = stages->problem->graph;
    PopExpr weight = pop_integer(graph, 0);
    for (size_t j = 0; j < stages->count; j++) {
        PopExpr share = j == row->divisor ? pop_integer(graph, 1)
                                          : pop_share_of(graph, stages->states[j][i],
                                                         stages->states[row->divisor][i]);
        weight = pop_add(graph, weight, pop_mul(graph, pop_row_weight(graph, row, j), share));
    }
    PopExpr spread = pop_unary(graph, POP_LAPLACE, pop_mul(graph, weight, unknown));
    return (Diffusion){pop_mul(graph, pop_mul(graph, stages->step, diffusivity), spread),
                       pop_integer(graph, 0)};
}

/* The terms of a sum that hold a Laplacian, less what is left of them without it. */
static PopExpr diffusive_part(PopGraph *graph, PopExpr rate)
{
    rate = pop_unnamed(rate);
    if (!(rate->uses & POP_USES_LAPLACE))
        return pop_integer(graph, 0);
    if (rate->op == POP_ADD || rate->op == POP_SUB)
        return pop_simplified(graph, rate->op,
                              (PopExpr[3]){diffusive_part(graph, rate->operands[0]),
                                           diffusive_part(graph, rate->operands[1])});
    PopExpr reaction = rate;
    pop_drop_laplacians(graph, &reaction, 1);
    return pop_sub(graph, rate, reaction);
}

static Diffusion explicit_diffusion(const PopStages *stages, size_t i)
{
    PopGraph *graph = stages->problem->graph;
    return (Diffusion){pop_mul(graph, stages->step,
                               diffusive_part(graph, stages->problem->model->space->rates[i])),
                       pop_integer(graph, 0)};
}

static void weighted_stage(const PopBuiltin *builtin, const PopStages *stages,
                           const PopStageRow *row, const PopExpr *diffusivities,
                           PopMeshStage *stage)
{
    PopGraph *graph = stages->problem->graph;
    size_t n = stages->problem->model->state_count;
    const PopExpr *unknowns = POP_COPY(pop_graph_arena(graph), PopExpr, stage->left, n);
    stage->right = POP_NEW(pop_graph_arena(graph), PopExpr, n);
    for (size_t i = 0; i < n; i++) {
        Diffusion diffusion =
            !stages->problem->model->space
                ? (Diffusion){pop_integer(graph, 0), pop_integer(graph, 0)}
            : !diffusivities ? explicit_diffusion(stages, i)
            : builtin->family == POP_PATANKAR
                ? patankar_diffusion(stages, row, i, diffusivities[i], unknowns[i])
                : mickens_diffusion(stages, i, diffusivities[i]);
        stage->left[i] = pop_add(graph, pop_integer(graph, 1), diffusion.loss_per_head);
        stage->right[i] = pop_add(graph, stages->states[0][i], diffusion.supply);
    }
    const PopExpr *amounts = pop_stages_amounts(stages, row);
    for (size_t k = 0; k < stages->transfers.count; k++) {
        PopTransfer transfer = stages->transfers.items[k];
        if (transfer.from != POP_OUTSIDE)
            stage->left[transfer.from] = pop_add(graph, stage->left[transfer.from], amounts[k]);
        if (transfer.to != POP_OUTSIDE)
            stage->right[transfer.to] = pop_add(
                graph, stage->right[transfer.to],
                transfer.from == POP_OUTSIDE ? amounts[k]
                                             : pop_mul(graph, amounts[k], unknowns[transfer.from]));
    }
    for (size_t i = 0; i < n; i++)
        stage->left[i] = pop_mul(graph, stage->left[i], unknowns[i]);
}

PopStatus pop_builtin_stages(const PopBuiltin *builtin, const PopProblem *problem,
                             PopMeshStage *stages, PopError *error)
{
    PopGraph *graph = problem->graph;
    PopStages known = pop_stages_of_rates(problem, pop_model_step(problem->model, graph));
    PopExpr *diffusivities = NULL;
    if (builtin->family != POP_RUNGE_KUTTA)
        POP_TRY(pop_stages_of_transfers(problem, builtin->family, &known, error));
    if (problem->model->space &&
        (builtin->family == POP_MICKENS_CENTRED || builtin->family == POP_PATANKAR))
        POP_TRY(pop_diffusivities(problem, &diffusivities, error));
    for (size_t r = 0; r < builtin->row_count; r++) {
        const PopStageRow *row = &builtin->rows[r];
        int level = r + 1 == builtin->row_count ? 1 : POP_FIRST_STAGE_LEVEL + (int)r;
        stages[r] = (PopMeshStage){level, pop_row_fraction(graph, row)->value,
                                   pop_model_states(problem->model, graph, level), NULL};
        bool is_implicit = row->weights[known.count].numerator != 0;
        if (is_implicit)
            pop_stages_add(&known, row, stages[r].left);
        if (builtin->family == POP_RUNGE_KUTTA)
            stages[r].right = pop_stages_combine(&known, row);
        else
            weighted_stage(builtin, &known, row, diffusivities, &stages[r]);
        if (level != 1)
            pop_stages_add(&known, row, pop_model_states(problem->model, graph, level));
    }
    return POP_OK;
}
