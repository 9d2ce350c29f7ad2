/* The floor that round-off puts under errors that come with no estimate of it. */
#ifndef POP_ANALYSIS_ORDER_ROUND_OFF_H
#define POP_ANALYSIS_ORDER_ROUND_OFF_H

#include "analysis/order/order_fit.h"

/* Returns the floor at the fine end, and sets the noise of each level by it; or 0 if there is none.
 * Errors that stall far above the round-off of doubles have none: that is what a fault looks like.
 */
double pop_find_round_off(PopLevel *levels, size_t count);

#endif
