/* The linear system of a Patankar stage, solved as expressions. */
#ifndef POP_SOLVE_SCHEME_PATANKAR_H
#define POP_SOLVE_SCHEME_PATANKAR_H

#include "solve/scheme/split.h"

/* Solves v_i = u_i + (what flows into i) - (what flows out of i), where a transfer k from state j
 * moves amounts[k]*v_j, and one from outside moves amounts[k]. NULL if the result is too large. */
PopExpr *pop_patankar_solve(PopGraph *graph, size_t states, const PopExpr *u,
                            PopTransfers transfers, const PopExpr *amounts);

#endif
