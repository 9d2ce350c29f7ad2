/* Conditions that are true for an instant, in a form that a solver can find.
 *
 * mod(t, T) == 0 jumps away from its zero, and cos(x) == 1 or abs(x) == 0 only touches it, so none
 * of them shows as a change of sign. The periodic ones all say that some phase is a whole number.
 */
#ifndef POP_SOLVE_EQUALITIES_H
#define POP_SOLVE_EQUALITIES_H

#include "study/model.h"

/* How to say that a phase p is whole: p - floor(p) == 0, or sin(pi*p) == 0, which has no jump. */
typedef enum { POP_BY_FLOOR, POP_BY_SINE } PopWholeness;

/* An equivalent condition, in which such comparisons are plain equalities or speak of a phase. */
PopExpr pop_with_plain_equalities(PopGraph *graph, PopExpr condition, PopWholeness wholeness);

/* For a flow: if the condition reads the time, its clocks that no event sets are written in the
 * time too, so that no error of integration parts c == 1 from t == 1. */
PopExpr pop_with_clocks_in_time(PopGraph *graph, const PopModel *model, PopExpr condition);

/* A monitored condition, made ready for the levels of a scheme or a map, or else for a flow. */
PopExpr pop_as_monitored(PopGraph *graph, const PopModel *model, PopExpr condition, bool on_levels);

/* The p of p - floor(p) == 0, or NULL for any other node. */
PopExpr pop_whole_phase(PopExpr node);

/* For the levels of a scheme or a map, where 3*0.1 must be 0.3: the expression with round-off
 * forgiven in each comparison and floor that reads nothing but the time and clocks, which are
 * states that advance at a constant rate. */
PopExpr pop_on_exact_clocks(PopGraph *graph, const PopModel *model, PopExpr expr);
void pop_all_on_exact_clocks(PopGraph *graph, const PopModel *model, PopExpr *roots, size_t count);

#endif
