/* Values of a run, where it ends, and closed forms. */
#ifndef POP_HARNESS_SOLUTION_CHECKS_H
#define POP_HARNESS_SOLUTION_CHECKS_H

#include "claim/proof/rule.h"

extern const PopCheckMethod POP_CHECK_VALUE, POP_CHECK_REACHES, POP_CHECK_SOLVES;
extern const PopCheckMethod POP_MESH_VALUE, POP_MESH_REACHES, POP_MESH_SOLVES;

PopProofRule pop_solves_rule;

#endif
