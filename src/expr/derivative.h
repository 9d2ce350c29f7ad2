/* Exact derivatives. At a kink or a jump they are those of the branch that the point lies on. */
#ifndef POP_EXPR_DERIVATIVE_H
#define POP_EXPR_DERIVATIVE_H

#include "expr/expr.h"

/* f'(a) for a node f(a) whose operation is a smooth function of one argument. */
PopExpr pop_outer_derivative(PopGraph *graph, PopExpr node);

/* The rate of an operation, from those of its operands. */
PopExpr pop_chain_rule(PopGraph *graph, PopExpr node, const PopExpr rates[3]);

/* Replaces each root by its rate of change when each variable moves at its given rate. */
void pop_differentiate_along(PopGraph *graph, PopExpr *roots, size_t count,
                             const PopExpr *variables, const PopExpr *rates, size_t variable_count);

PopExpr pop_derivative(PopGraph *graph, PopExpr expr, PopExpr variable);

/* The entries of a matrix that are not zero as written, row by row. */
typedef struct {
    size_t count;
    size_t *rows, *columns;
    PopExpr *entries;
} PopSparse;

PopSparse pop_jacobian(PopGraph *graph, const PopExpr *functions, size_t function_count,
                       const PopExpr *variables, size_t variable_count);

#endif
