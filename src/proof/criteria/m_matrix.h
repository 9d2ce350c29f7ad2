/* The tests by which a matrix with no positive entry off the diagonal is an M-matrix. */
#ifndef POP_PROOF_CRITERIA_M_MATRIX_H
#define POP_PROOF_CRITERIA_M_MATRIX_H

#include "proof/sign/hypotheses.h"

typedef struct {
    PopHypotheses *known;
    /* Row by row. */
    PopFraction *entries;
    size_t size;
    /* So many of the last states are added ones (border.h). */
    size_t borders;
} PopZMatrix;

/* The greatest common divisors of the tops and of the bottoms of those that are not 0. */
PopFraction pop_shared_factor(PopRing *ring, const PopFraction *values, size_t count);

/* Divides each row by the positive factor that its entries share, such as a step's dt/(1 + k dt).
 * False past the budget. */
bool pop_unscale_rows(PopZMatrix matrix);

/* Of all the columns, or of all the rows. */
bool pop_has_positive_sums(PopZMatrix matrix);

typedef struct {
    PopFraction value;
    /* Its terms show it. */
    bool is_positive;
} PopMinor;

/* From size 1 up, in an order of the states that puts off the doubtful ones, and with letters for
 * groups. NULL past the budget, or if one before the last is 0 in every order. */
const PopMinor *pop_leading_minors(PopZMatrix matrix);

#endif
