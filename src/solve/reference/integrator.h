/* The two integrators of the reference solver, behind one interface. */
#ifndef POP_SOLVE_REFERENCE_INTEGRATOR_H
#define POP_SOLVE_REFERENCE_INTEGRATOR_H

#include "solve/reference/field.h"

struct PopIntegrator {
    /* Forgets the past: the next step starts afresh, with about this length. */
    void (*restart)(PopIntegrator *self, double length);
    /* Takes one accepted step, not past `limit`, after pop_field_begin_step. If no step is short
     * enough it returns false, and leaves the time and the state as they were. */
    bool (*step)(PopIntegrator *self, double *time, double *y, double limit);
    /* The solution at a time within the last step. */
    void (*within)(PopIntegrator *self, double time, double *y);
};

/* GSL's Prince-Dormand pair of order 8, under relative error control. */
PopIntegrator *pop_explicit_integrator(PopArena *arena, PopField *field);

/* CVODE's backward differentiation formulas, with the exact Jacobian. NULL if it cannot be set up.
 */
PopIntegrator *pop_stiff_integrator(PopArena *arena, PopField *field);

/* The shortest step that the time can resolve. */
double pop_shortest_step(double time);

#endif
