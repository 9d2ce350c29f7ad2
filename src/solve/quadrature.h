/* Distributed delays: integrals over the past, taken piece by piece between its breaking points. */
#ifndef POP_SOLVE_QUADRATURE_H
#define POP_SOLVE_QUADRATURE_H

#include "solve/past.h"

PopQuadrature *pop_quadrature_new(PopArena *arena, PopPast *past);

/* One of the model's integrals, as it stands at a time. */
double pop_integrate(PopQuadrature *quadrature, size_t index, double time);

#endif
