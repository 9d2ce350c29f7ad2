/* Which parts of a model's equations are new infections: those that it declares, or the default. */
#ifndef POP_HARNESS_REPRODUCTION_INFECTIONS_H
#define POP_HARNESS_REPRODUCTION_INFECTIONS_H

#include "claim/setup.h"

typedef enum {
    POP_AS_DECLARED,
    /* Gains that have as a factor a state that does not vanish at the point. */
    POP_BY_CONTACT,
    /* Where there are none: the gains of nonlinear terms, such as beta*I*(1 - I). */
    POP_BY_NONLINEARITY
} PopInfectionRule;

/* The equations for states that have always been what they are now, linearised where the vanishing
 * states are 0. Matrices go row by row over all states, and still hold the other states. */
typedef struct {
    /* The rates, or what a map adds to each state. */
    PopExpr *changes;
    /* Whether those are the dynamics too, and not only what decides the equilibria. */
    bool has_no_memory;
    /* Every derivative as it is written, for a test that each is defined. */
    PopExpr *derivatives;
    size_t derivative_count;
    /* Between two vanishing states the Jacobian is new_infections - transitions. */
    PopExpr *jacobian, *new_infections, *transitions;
    PopInfectionRule rule;
} PopInfections;

/* Returns a clause that says why there are none, or NULL. `nodes` is for Gauss's rule. */
const char *pop_find_infections(PopGraph *graph, const PopSetup *setup, const bool *vanishes,
                                size_t nodes, PopInfections *found);

#endif
