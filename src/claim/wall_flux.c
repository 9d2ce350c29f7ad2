#include "claim/wall_flux.h"

#include "expr/algebra.h"
#include "expr/derivative.h"
#include "expr/walk.h"
#include "study/space.h"

static PopExpr at_wall(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const PopSpace *space = context;
    if (node->op == POP_VARIABLE && node->variable.kind == POP_STATE)
        return space->walls[node->variable.index];
    return node->op == POP_POW ? pop_pow(graph, x[0], x[1]) : pop_simplified(graph, node->op, x);
}

static bool reads_given_state(const PopModel *model, PopExpr expr)
{
    for (size_t i = 0; i < model->state_count; i++)
        if (model->space->walls[i] && pop_contains(expr, model->states[i].variable))
            return true;
    return false;
}

/* A Laplacian with a factor that is 0 at the wall, as in u*laplace(u), does no harm. */
static bool needs_wall_laplacian(const PopSetup *setup, PopExpr integrand)
{
    PopWalk walk = pop_walk(setup->arena, &integrand, 1);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (node->op != POP_LAPLACE || !reads_given_state(setup->model, node))
            continue;
        PopExpr factor = pop_derivative(setup->graph, integrand, node);
        pop_rewrite(setup->graph, &factor, 1, at_wall, setup->model->space);
        if (!pop_is_zero(factor))
            return true;
    }
    return false;
}

const char *pop_wall_flux_refusal(const PopSetup *setup, PopExpr subject)
{
    if (!subject || !(subject->uses & POP_USES_LAPLACE))
        return NULL;
    PopWalk walk = pop_walk(setup->arena, &subject, 1);
    for (size_t at = 0; at < walk.count; at++)
        if (walk.nodes[at]->op == POP_TOTAL &&
            needs_wall_laplacian(setup, walk.nodes[at]->operands[0]))
            return "the total of a Laplacian holds the flux through a Dirichlet wall, which the "
                   "mesh does not give";
    return NULL;
}
