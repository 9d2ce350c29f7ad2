/* The reproduction number as a formula in the study's names. V is inverted on the graph, so that
 * the sums on its diagonal are never multiplied out. */
#ifndef POP_HARNESS_REPRODUCTION_FORMULA_H
#define POP_HARNESS_REPRODUCTION_FORMULA_H

#include "harness/reproduction/splitting.h"

typedef struct {
    /* The next-generation matrix on the strain's recipients, row by row. */
    PopExpr *next;
    size_t size;
    /* Its spectral radius to the power `degree`, where that is rational; or NULL. */
    PopExpr power;
    long degree;
    /* Where it has two eigenvalues other than 0, their sum and their product; or NULL. */
    PopExpr trace, product;
    /* NULL if it has no closed form. */
    PopExpr radius;
} PopStrainFormula;

typedef struct {
    /* F and V at the point. */
    PopExpr *f, *v;
    /* All are positive just if V is a nonsingular M-matrix. */
    PopExpr *pivots;
    size_t pivot_count;
    /* Of the strains that get new infections. */
    PopStrainFormula *strains;
    size_t strain_count;
    /* NULL if some strain has no closed form. */
    PopExpr number;
    /* For each state: its coordinate, under its name if it is long. */
    PopExpr *coordinates;
} PopThresholdFormula;

/* NULL for more infected states than a proof takes. It holds where the assumptions do. */
const PopThresholdFormula *pop_threshold_formula(PopGraph *graph, const PopSplitting *splitting);

/* Gaussian elimination with pivots on the diagonal, in the order of least fill (Markowitz). The
 * unknowns are right only if no pivot is 0. */
typedef struct {
    size_t size;
    size_t *order;
    PopExpr *factors, *pivots;
} PopElimination;

/* The pivots are NULL if some unknown has none. Given the sums of the columns, which it spoils,
 * each pivot is formed from them (Grassmann, Taksar and Heyman 1985): for compartments no step then
 * subtracts, so that signs are plain to see. */
PopElimination pop_eliminate(PopGraph *graph, const PopExpr *matrix, size_t size, PopExpr *sums);

/* Replaces the right side by the solution. */
void pop_back_substitute(PopGraph *graph, const PopElimination *elimination, PopExpr *side);

#endif
