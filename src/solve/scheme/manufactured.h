/* The method of manufactured solutions (Roache, J. Fluids Eng. 124, 2002): forces a model, or a
 * written scheme, so that a chosen function of time is its solution. */
#ifndef POP_SOLVE_SCHEME_MANUFACTURED_H
#define POP_SOLVE_SCHEME_MANUFACTURED_H

#include "solve/scheme/builtin.h"

/* The forcing below spoils a written scheme of higher order than this. */
int pop_highest_forced_order(const PopModel *model);

/* By how much a function of time misses each of the model's equations. For differential equations
 * these are the sources that make it exact. */
PopExpr *pop_defects(PopGraph *graph, const PopModel *model, const PopExpr *solution);

/* With delay, the above takes the closed form as its own past. This takes the model's history. */
PopExpr *pop_defects_after_history(PopGraph *graph, const PopModel *model, const PopExpr *solution);

/* A written scheme does not say where a source would go. So its equations are changed by what
 * makes the manufactured solution satisfy them as well as the model's own solution through the
 * same point does, which leaves the scheme's truncation error as it was. */
PopExpr *pop_forced_right_sides(const PopProblem *problem, const PopScheme *scheme);

#endif
