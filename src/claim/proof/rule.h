/* What a call of a check function comes to, in formulas. */
#ifndef POP_CLAIM_PROOF_READING_H
#define POP_CLAIM_PROOF_READING_H

#include "claim/proof/setting.h"

typedef enum {
    POP_FOR_ALGEBRA,
    /* A scheme's denominator function is any positive number. */
    POP_WITH_SYMBOLS,
    /* Enclosures from the one case take the place of formulas. */
    POP_FROM_CASE,
    POP_FOR_BOXES
} PopForm;

typedef struct {
    PopSetting *setting;
    /* It knows the hypotheses, and takes in what the reading names. */
    PopHypotheses *known;
    const PopProbe *probe;
    /* Of a truth: which it is to be shown. */
    bool is_true;
    PopForm form;
} PopQuestion;

/* For a truth, a condition under which it is as asked; for a number, its value. NULL if there is
 * none. */
typedef PopExpr PopReading(const PopQuestion *question);

/* points.c */
PopReading pop_read_equilibrium, pop_read_stability, pop_read_root;

/* abscissa(E) < 0 and radius(E, s) > 1 are claims of stability. NULL for any other comparison. */
PopExpr pop_read_root_comparison(const PopQuestion *question, PopExpr comparison);

/* Declares the coordinates of the `near` points as constants. False unless Krawczyk's test shows
 * that each lies in the ball that the case has for it. */
bool pop_certify_near_points(PopSetting *setting);

/* count.c, runs.c, closed_form.c and truncation.c */
PopReading pop_read_equilibria, pop_read_run, pop_read_solves, pop_read_truncation;

/* The value of a call in the one case, as a constant or a truth. */
PopExpr pop_read_from_case(const PopQuestion *question);

/* translate.c. Whether every call that the condition reads may have a reading. */
bool pop_may_translate(const PopSetup *setup, PopExpr condition);

/* A condition in the free inputs under which the given one is `is_true`. */
PopExpr pop_translate(PopQuestion question, PopExpr condition);

#endif
