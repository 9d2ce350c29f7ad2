/* Block triangular form: each group of equations can be solved from the groups before it. */
#ifndef POP_SOLVE_SCHEME_BLOCKS_H
#define POP_SOLVE_SCHEME_BLOCKS_H

#include "expr/expr.h"

typedef struct {
    /* As many equations as unknowns, by index; the unknowns in rising order. */
    size_t *equations, *unknowns;
    size_t size;
} PopBlockOfEquations;

/* The smallest such groups. False if the equations cannot be paired with the unknowns. */
bool pop_order_equations(PopArena *arena, const PopExpr *equations, const PopExpr *unknowns,
                         size_t count, PopBlockOfEquations **blocks, size_t *block_count);

#endif
