/* The reproduction harness: the threshold of an epidemic, and the branch that is born there. */
#ifndef POP_HARNESS_REPRODUCTION_CHECKS_H
#define POP_HARNESS_REPRODUCTION_CHECKS_H

#include "claim/proof/rule.h"

extern const PopCheckMethod POP_CHECK_REPRODUCTION, POP_CHECK_BACKWARD, POP_CHECK_FORWARD;

#endif
