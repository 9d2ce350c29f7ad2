/* The coefficients of GSL's rk8pd, the pair of Prince and Dormand. */
#ifndef POP_SOLVE_REFERENCE_TABLEAU_H
#define POP_SOLVE_REFERENCE_TABLEAU_H

#include <stdbool.h>

enum { POP_PAIR_STAGES = 13 };

typedef struct {
    /* The weights of each stage on those before it; then of the new state; then of its error. */
    double weights[POP_PAIR_STAGES + 2][POP_PAIR_STAGES];
    double times[POP_PAIR_STAGES];
} PopTableau;

/* False if GSL's stepper is not of that form. */
bool pop_read_tableau(PopTableau *tableau);

#endif
