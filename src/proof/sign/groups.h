/* Letters for groups of parameters, as a paper writes k1 = sigma + mu. A product of n such sums
 * then has one term and not 2^n. A group is opened only where a sign needs it. */
#ifndef POP_PROOF_SIGN_GROUPS_H
#define POP_PROOF_SIGN_GROUPS_H

#include "proof/sign/sign.h"

/* The same value, with a letter for each factor that is a short sum of parameters and has one
 * sign; or with none of those letters. */
PopFraction pop_fold_groups(PopHypotheses *known, PopFraction fraction);
PopFraction pop_open_groups(const PopHypotheses *known, PopFraction fraction);

typedef struct {
    bool folds_groups;
    /* For each fact that there was. */
    bool *is_hidden;
    size_t fact_count;
} PopPlainView;

/* For side conditions. No new groups are made, since terms must cancel; and a hypothesis as long as
 * R0 < 1 is only looked up, since it would lead each search astray. */
PopPlainView pop_take_plain_view(PopHypotheses *known);
void pop_leave_plain_view(PopHypotheses *known, PopPlainView view);

/* Rules of the search for a sign: a quick one, and one that searches on with all groups open. */
unsigned pop_signs_by_regrouping(PopHypotheses *known, PopPoly poly, PopSignQuery query);
unsigned pop_signs_by_opening(PopHypotheses *known, PopPoly poly, PopSignQuery query);

#endif
