/* Finds a `near` point: from its guess at the model's own parameters, then by natural-parameter
 * continuation to the parameters that are asked for, so that it stays the same equilibrium. */
#ifndef POP_ANALYSIS_EQUILIBRIUM_FOLLOW_H
#define POP_ANALYSIS_EQUILIBRIUM_FOLLOW_H

#include "analysis/equilibrium/rest_point.h"

/* `home` holds the model's own inputs, and `slots` those asked for; in both, the point's inputs
 * hold its guess. Returns NULL, or a clause that says why there is no such point. */
const char *pop_follow_point(const PopRestPlan *plan, const PopPoint *point, const double *home,
                             arb_srcptr slots, slong precision, arb_ptr root);

#endif
