/* diff(f, p), where f has no formula: a check function's value, or a coordinate that is searched
 * for. The reader differentiates the rest. */
#ifndef POP_HARNESS_SENSITIVITY_CHECKS_H
#define POP_HARNESS_SENSITIVITY_CHECKS_H

#include "claim/proof/rule.h"

extern const PopCheckMethod POP_CHECK_DIFF;

/* The probe's plan is the probe whose value is differentiated, or NULL for a coordinate. */
PopProofRule pop_diff_rule;

#endif
