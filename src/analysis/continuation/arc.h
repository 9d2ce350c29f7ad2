/* Examines one step along a branch for special points. */
#ifndef POP_ANALYSIS_CONTINUATION_ARC_H
#define POP_ANALYSIS_CONTINUATION_ARC_H

#include "analysis/continuation/branch.h"

typedef struct {
    PopFamily *family;
    PopCourse course;
    PopLeg leg;
    /* How many points have been sought, and the largest modulus of a root so far. */
    size_t work;
    double root_size;
} PopSurvey;

/* Whether a point lies where it was expected, `reach` from a known one, and faces the same way.
 */
bool pop_continues(const PopBranchPoint *known, const PopBranchPoint *next, const double *guess,
                   double reach);

/* Adds the points and special points after `from`, up to `to`. False if the two do not seem to
 * lie on one smooth arc. */
bool pop_survey_step(PopSurvey *survey, const PopBranchPoint *from, const PopBranchPoint *to);

void pop_survey_add(PopSurvey *survey, PopSpecial special);

#endif
