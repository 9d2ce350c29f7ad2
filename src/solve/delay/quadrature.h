/* Distributed delays: integrals over the past, taken piece by piece between its breaking points. */
#ifndef POP_SOLVE_DELAY_QUADRATURE_H
#define POP_SOLVE_DELAY_QUADRATURE_H

#include "solve/delay/past.h"

PopQuadrature *pop_quadrature_new(PopArena *arena, PopPast *past);

/* Whether one rule over the whole range follows each kernel. Accepts NULL. */
bool pop_kernels_are_smooth(PopQuadrature *quadrature);

/* One of the model's integrals, as it stands at a time. NaN if its kernel is too narrow to follow.
 */
double pop_integrate(PopQuadrature *quadrature, size_t index, double time);

#endif
