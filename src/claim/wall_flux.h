/* A mesh has no Laplacian at a wall where a state's value is given, so a total over one would miss
 * the flux through that wall. */
#ifndef POP_CLAIM_WALL_FLUX_H
#define POP_CLAIM_WALL_FLUX_H

#include "claim/setup.h"

/* Why an expression in the states cannot be read off a mesh, or NULL. It may be NULL itself. */
const char *pop_wall_flux_refusal(const PopSetup *setup, PopExpr subject);

#endif
