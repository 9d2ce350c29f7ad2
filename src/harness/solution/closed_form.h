/* Whether a closed form satisfies the model's equations. */
#ifndef POP_HARNESS_SOLUTION_CLOSED_FORM_H
#define POP_HARNESS_SOLUTION_CLOSED_FORM_H

#include "claim/case.h"

typedef struct PopClosedForm {
    const PopSolution *solution;
    const PopProgram *values, *defects;
    /* Expressions in time that are 0 where something switches: first the comparisons, then the
     * floors and denominators of the closed form. */
    const PopProgram *switches;
    size_t comparison_count;
    /* With delay: the same, with the model's history as its past. */
    const struct PopClosedForm *after_history;
} PopClosedForm;

const PopClosedForm *pop_closed_form_new(PopSetup *setup, const PopSolution *solution);

/* At times from 0 to `until`. Unless it is yes, `note` receives a clause that says why. */
PopTruth pop_closed_form_solves(const PopClosedForm *form, const PopCase *one, const char **note);

/* NULL if it starts at the model's initial values, and otherwise a clause that says it does not. */
const char *pop_closed_form_start(const PopClosedForm *form, const PopCase *one);

#endif
