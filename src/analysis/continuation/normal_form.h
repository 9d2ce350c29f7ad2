/* The critical coefficient at a special point without delay, as in Kuznetsov, "Elements of Applied
 * Bifurcation Theory", with an eigenvector of length 1 over all the states that a step reads. */
#ifndef POP_ANALYSIS_CONTINUATION_NORMAL_FORM_H
#define POP_ANALYSIS_CONTINUATION_NORMAL_FORM_H

#include "analysis/continuation/special_point.h"

typedef struct {
    double value, error;
    /* A clause that says why there is none, or NULL. */
    const char *trouble;
} PopCoefficient;

PopCoefficient pop_normal_form(PopFamily *family, const PopSpecial *special);

/* "supercritical", "subcritical", "transcritical", "pitchfork", "degenerate" or NULL. */
const char *pop_criticality(const PopSpecial *special, PopCoefficient coefficient);

/* The frequency of a flow's root, or the angle of a multiplier. */
double pop_special_frequency(const PopFamily *family, const PopSpecial *special);

#endif
