/* Conditions that a run keeps, and the time at which it first meets one. */
#ifndef POP_HARNESS_POSITIVITY_CHECKS_H
#define POP_HARNESS_POSITIVITY_CHECKS_H

#include "claim/proof/rule.h"

extern const PopCheckMethod POP_CHECK_POSITIVE, POP_CHECK_ALWAYS, POP_CHECK_FIRST;
extern const PopCheckMethod POP_MESH_POSITIVE, POP_MESH_ALWAYS, POP_MESH_FIRST;

PopProofRule pop_invariance_rule;

#endif
