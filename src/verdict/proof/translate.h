/* Turns a condition with check functions into a formula that implies it. */
#ifndef POP_VERDICT_PROOF_TRANSLATE_H
#define POP_VERDICT_PROOF_TRANSLATE_H

#include "harness/eigenvalue/proof_where.h"

/* Declares the coordinates of the `near` points as constants. False unless Krawczyk's test shows
 * that each lies in the ball that the case has for it. */
bool pop_certify_near_points(PopSetting *setting);

/* Whether every call that the condition reads has a rule. */
bool pop_may_translate(const PopSetup *setup, PopExpr condition);

/* A condition in the free inputs under which the given one is `is_true`. */
PopExpr pop_translate(PopQuestion question, PopContext context, PopExpr condition);

#endif
