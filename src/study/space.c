#include "study/space.h"

#include "base/text.h"
#include "expr/algebra.h"
#include "expr/derivative.h"
#include "expr/walk.h"

#include <math.h>
#include <stdlib.h>

const PopExpr *pop_model_rates(const PopModel *model)
{
    return model->space ? model->space->rates : model->rates;
}

PopExpr pop_space_length(const PopSpace *space, PopGraph *graph, size_t axis)
{
    return pop_sub(graph, space->highs[axis], space->lows[axis]);
}

const char *pop_space_refusal(PopArena *arena, const PopModel *model, double cells)
{
    double nodes = pow(cells + 1, (double)model->space->dimensions);
    if (!(cells >= 2) || cells != floor(cells))
        return pop_format(arena, "cells must be a whole number from 2 up, but is %g", cells);
    if (nodes > POP_MOST_NODES || nodes * (double)model->state_count > POP_MOST_MESH_VALUES)
        return pop_format(arena,
                          "a mesh of %.10g nodes is past the limit of %d nodes and %d values",
                          nodes, POP_MOST_NODES, POP_MOST_MESH_VALUES);
    return NULL;
}

typedef struct {
    const PopSpace *space;
    size_t axis;
    int nodes;
} Shift;

static PopExpr shift(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)x;
    const Shift *by = context;
    if (node == by->space->places[by->axis])
        return (by->nodes > 0 ? pop_add : pop_sub)(
            graph, node,
            pop_mul(graph, pop_integer(graph, abs(by->nodes)), by->space->spacings[by->axis]));
    if (node->op != POP_VARIABLE || node->variable.kind != POP_STATE)
        return NULL;
    PopVariable variable = node->variable;
    variable.offsets[by->axis] += by->nodes;
    return pop_variable(graph, variable, node->name);
}

PopExpr pop_space_shift(const PopSpace *space, PopGraph *graph, PopExpr expr, size_t axis,
                        int nodes)
{
    pop_rewrite(graph, &expr, 1, shift, &(Shift){space, axis, nodes});
    return expr;
}

static PopExpr to_zero(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)context;
    if (node->op == POP_LAPLACE)
        return pop_integer(graph, 0);
    return node->uses & POP_USES_LAPLACE ? pop_simplified(graph, node->op, x) : NULL;
}

void pop_drop_laplacians(PopGraph *graph, PopExpr *roots, size_t count)
{
    pop_rewrite(graph, roots, count, to_zero, NULL);
}

typedef struct {
    const PopSpace *space;
    bool is_discrete;
} Laplacian;

static PopExpr second_difference(const PopSpace *space, PopGraph *graph, PopExpr u, size_t axis)
{
    PopExpr sides = pop_add(graph, pop_space_shift(space, graph, u, axis, 1),
                            pop_space_shift(space, graph, u, axis, -1));
    return pop_div(graph, pop_sub(graph, sides, pop_mul(graph, pop_integer(graph, 2), u)),
                   pop_pow(graph, space->spacings[axis], pop_integer(graph, 2)));
}

static PopExpr write_out(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const Laplacian *how = context;
    if (node->op != POP_LAPLACE)
        return NULL;
    PopExpr sum = pop_integer(graph, 0);
    for (size_t axis = 0; axis < how->space->dimensions; axis++) {
        PopExpr place = how->space->places[axis];
        sum = pop_add(graph, sum,
                      how->is_discrete
                          ? second_difference(how->space, graph, x[0], axis)
                          : pop_derivative(graph, pop_derivative(graph, x[0], place), place));
    }
    return sum;
}

void pop_discretise(const PopSpace *space, PopGraph *graph, PopExpr *roots, size_t count)
{
    pop_rewrite(graph, roots, count, write_out, &(Laplacian){space, true});
}

void pop_differentiate_laplacians(const PopSpace *space, PopGraph *graph, PopExpr *roots,
                                  size_t count)
{
    pop_rewrite(graph, roots, count, write_out, &(Laplacian){space, false});
}

static PopExpr hide_reduction(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)x, (void)context;
    return pop_op_reduces(node->op) ? pop_unary(graph, POP_PI, NULL) : NULL;
}

bool pop_is_pointwise(PopGraph *graph, PopExpr expr)
{
    pop_rewrite(graph, &expr, 1, hide_reduction, NULL);
    return pop_uses(expr, POP_STATE) || pop_uses(expr, POP_PLACE);
}

static PopExpr to_centre(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)x, (void)context;
    if (node->op != POP_VARIABLE)
        return NULL;
    PopVariable variable = node->variable;
    variable.offsets[0] = variable.offsets[1] = 0;
    return pop_variable(graph, variable, node->name);
}

void pop_centre_taps(PopGraph *graph, PopExpr *roots, size_t count)
{
    pop_rewrite(graph, roots, count, to_centre, NULL);
}
