/* The convergence that a table from another solver shows. */
#ifndef POP_HARNESS_CONVERGENCE_TABULATED_H
#define POP_HARNESS_CONVERGENCE_TABULATED_H

#include "claim/evidence.h"
#include "read/table/table.h"

typedef struct {
    /* One for each series; NULL if no order is expected. */
    const double *orders;
    double tolerance;
} PopOrderGate;

/* Adds a table and a note for each series, and the plots. Returns whether all pass the gate. */
bool pop_show_error_table(const PopErrorTable *table, const PopOrderGate *gate,
                          PopEvidence *evidence);

#endif
