/* The infected states at a point, and their Jacobian as F - V (van den Driessche and Watmough
 * 2002). For a map V is I - T, and F - V is the Jacobian less the identity. */
#ifndef POP_HARNESS_REPRODUCTION_SPLITTING_H
#define POP_HARNESS_REPRODUCTION_SPLITTING_H

#include "claim/probe.h"
#include "harness/reproduction/infections.h"

/* Infected states that act on each other: a strain, as a rule. The Jacobian is block triangular,
 * so what passes from one block to another changes neither the number nor the threshold. */
typedef struct {
    /* Places among the infected states: of all, and of those that get new infections within it. */
    size_t *members, *recipients;
    size_t size, recipient_count;
} PopStrain;

typedef struct PopSplitting PopSplitting;

struct PopSplitting {
    /* A clause that says why there is none; the rest is then not set. */
    const char *trouble;
    const PopGraph *graph;
    const PopModel *model;
    const PopPoint *point;
    PopInfections infections;
    /* For each state. One that is declared infected counts as vanishing, whatever it is. */
    bool *is_zero, *vanishes, *is_infected;
    /* The infected states, and F and V on them, row by row, in the states that do not vanish. */
    size_t *infected;
    size_t size;
    PopExpr *f, *v;
    PopStrain *strains;
    size_t strain_count;
    /* Entries of the Jacobian by which infection could return through an uninfected state. */
    size_t *returns;
    size_t return_count;
    /* F, V, the returns, the changes and the derivatives, in this order. */
    const PopProgram *program;
    /* With distributed delay: the same by another rule of quadrature. */
    const PopSplitting *checking;
};

/* `is_zero` tells which coordinates are 0, where the point has no formula; otherwise it is NULL. */
const PopSplitting *pop_splitting_new(PopGraph *graph, const PopSetup *setup, const PopPoint *point,
                                      const bool *is_zero);

bool pop_has_formula(const PopModel *model, const PopPoint *point);

static inline const char *pop_infected_name(const PopSplitting *splitting, size_t place)
{
    return pop_state_name(splitting->model, splitting->infected[place]);
}

/* "E, I" */
const char *pop_infected_text(PopArena *arena, const PopSplitting *splitting);

#endif
