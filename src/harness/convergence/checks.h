/* The error of a scheme, and its observed order. */
#ifndef POP_HARNESS_CONVERGENCE_CHECKS_H
#define POP_HARNESS_CONVERGENCE_CHECKS_H

#include "claim/probe.h"

extern const PopCheckMethod POP_CHECK_ERROR, POP_CHECK_ORDER, POP_MESH_ERROR, POP_MESH_ORDER;

#endif
