/* Exact simplification, by way of FLINT's polynomials. */
#ifndef POP_EXPR_FACTOR_H
#define POP_EXPR_FACTOR_H

#include "expr/expr.h"

/* The expression as a ratio of factored polynomials in lowest terms. Whatever is not rational,
 * such as exp(x), counts as one more variable. NULL if the polynomials grow past a budget. */
PopExpr pop_factored(PopGraph *graph, PopExpr expr);

#endif
