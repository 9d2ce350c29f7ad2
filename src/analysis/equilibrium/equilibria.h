/* Looks for all equilibria in the states' ranges, by Newton's method from many starts.
 * What it finds is there; that nothing else is there, it can only make likely. */
#ifndef POP_ANALYSIS_EQUILIBRIUM_EQUILIBRIA_H
#define POP_ANALYSIS_EQUILIBRIUM_EQUILIBRIA_H

#include "analysis/equilibrium/rest_point.h"

enum { POP_MOST_STATES_FOR_EQUILIBRIA = 40, POP_MOST_EQUILIBRIA = 300 };

typedef struct {
    arb_ptr x;
    PopRootKind kind;
    /* Its ball is proved to hold an equilibrium. */
    bool is_certified;
} PopEquilibrium;

typedef struct {
    /* The isolated ones, in order of their coordinates. */
    PopEquilibrium *items;
    size_t count;
    /* A point on a curve or surface of equilibria, or NULL. */
    arb_ptr on_continuum;
    size_t starts, total_count;
    /* No new equilibrium turned up in the second half of the starts. */
    bool is_saturated;
    /* After a certified search: there are no others; or else the regions that it left, in words. */
    bool is_complete;
    const char **unresolved;
    size_t unresolved_count;
    /* How many are surely isolated, and whether that is taken to be all or is only a bound. */
    size_t least;
    bool is_counted;
    /* The condition that they meet, or NULL; and how many more lie too near its edge to tell. */
    PopExpr condition;
    size_t on_edge;
    /* No point of a continuum is at hand, but there may be one. */
    bool may_have_continuum;
    /* They are a scheme's. */
    bool are_fixed_points;
} PopEquilibria;

void pop_sort_equilibria(PopEquilibria *found, size_t n);

/* With conserved totals, it looks where they have their initial values. It makes fewer starts
 * if they are costly. */
PopEquilibria pop_find_equilibria(PopArena *arena, const PopRestPlan *plan, arb_srcptr slots,
                                  slong precision, size_t starts);

#endif
