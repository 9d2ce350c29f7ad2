/* The characteristic polynomial, and the Routh-Hurwitz and Jury tests on its coefficients. */
#ifndef POP_ANALYSIS_SPECTRUM_CRITERIA_H
#define POP_ANALYSIS_SPECTRUM_CRITERIA_H

#include "eval/ball.h"

typedef struct {
    /* From the constant term up; the last is 1. */
    arb_ptr coefficients;
    size_t degree;
} PopPolynomial;

/* With `set_aside` factors lambda (for a map, lambda - 1) divided out. */
PopPolynomial pop_characteristic(PopArena *arena, const arb_mat_t matrix, bool is_map,
                                 size_t set_aside, slong precision);

typedef struct {
    const char *name;
    arb_ptr value;
} PopCriterion;

/* The roots all decay exactly if these are all positive: the Hurwitz determinants, or for a map
 * Jury's conditions. */
PopCriterion *pop_criteria(PopArena *arena, PopPolynomial polynomial, bool is_map, slong precision,
                           size_t *count);

#endif
