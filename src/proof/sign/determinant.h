/* Exact determinants of small matrices. */
#ifndef POP_PROOF_SIGN_DETERMINANT_H
#define POP_PROOF_SIGN_DETERMINANT_H

#include "expr/fraction.h"

enum { POP_LARGEST_DETERMINANT = 8 };

/* The entries go row by row. The top is NULL for a larger matrix, or past the budget. */
PopFraction pop_determinant(PopRing *ring, const PopFraction *entries, size_t size);

/* The same as an expression, by cofactors, for a matrix of a few rows. */
PopExpr pop_determinant_expr(PopGraph *graph, const PopExpr *entries, size_t size);

#endif
