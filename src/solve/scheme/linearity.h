/* How equations depend on their unknowns. */
#ifndef POP_SOLVE_SCHEME_LINEARITY_H
#define POP_SOLVE_SCHEME_LINEARITY_H

#include "expr/expr.h"

typedef enum { POP_CONSTANT, POP_LINEAR, POP_NONLINEAR } PopDegree;

PopDegree pop_degree_in(const PopExpr *roots, size_t count, const PopExpr *unknowns,
                        size_t unknown_count);

/* Sets the unknowns to 0 and drops their terms whole: a factor that is infinite goes with them. */
void pop_drop_unknowns(PopGraph *graph, PopExpr *roots, size_t count, const PopExpr *unknowns,
                       size_t unknown_count);

/* left - right. (x[n+1] - x[n])/phi = f is taken as x[n+1] - x[n] = phi*f, as its authors would. */
PopExpr pop_cleared(PopGraph *graph, PopExpr left, PopExpr right);

#endif
