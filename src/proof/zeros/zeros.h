/* All the isolated solutions of a system of equations within given ranges. */
#ifndef POP_PROOF_ZEROS_ZEROS_H
#define POP_PROOF_ZEROS_ZEROS_H

#include "proof/zeros/krawczyk.h"

typedef struct {
    /* By formula, and the condition on the parameters under which it is a solution; or NULL. */
    const PopExpr *values;
    PopExpr condition;
    /* Without free parameters: a ball that holds it and no other. */
    arb_ptr ball;
    /* It is not known to be isolated. Some region is then unresolved. */
    bool may_have_neighbours;
    /* During the search: it is on a sheet, and too near a condition's edge to tell on which side.
     */
    bool may_be_outside;
} PopZero;

typedef struct PopBranch PopBranch;

typedef struct {
    /* The unknowns are states, of which there are at most 64, with their signs declared. */
    const PopExpr *unknowns, *equations;
    size_t size;
    const PopSignCondition *ranges;
    size_t range_count;
    /* A solution counts only where these are defined. */
    const PopExpr *rates;
    slong precision;
    /* For the searches in balls. */
    size_t budget;
    PopZero *items;
    size_t count, branches;
    /* A bit for each unknown that has a power below 1 somewhere. */
    uint64_t rooted;
    /* Where there may be more, in words. */
    const char **unresolved;
    size_t unresolved_count;
    /* The branches with fewer equations than unknowns. Whether a solution on one is isolated is
     * tested at a tiny distance, which is no proof. */
    PopBranch *sheets;
    size_t sheet_count;
    /* A solution that is not isolated, or NULL. There may be such even so. */
    arb_ptr on_continuum;
    /* During that test: the value at which each unknown of a sheet is sampled. */
    const PopExpr *inner_values;
} PopZeros;

void pop_find_zeros(const PopHypotheses *known, PopZeros *zeros);

/* The rest is for the search's own parts. No solution belongs to two branches. */
struct PopBranch {
    const PopHypotheses *known;
    PopZeros *zeros;
    /* Every unknown in terms of those that are still open, which have a bit each. */
    PopExpr *values;
    uint64_t open;
    PopExpr *equations;
    size_t equation_count;
    /* Each is defined wherever those before it hold. */
    PopSignCondition *conditions;
    size_t condition_count;
    /* The rational values of the open unknowns have had branches of their own. */
    bool is_irrational;
    /* Intervals have had their short try. */
    bool is_tried;
    /* It is part of a sheet, and how often the equations of a loss of rank have been added. */
    bool is_on_sheet;
    size_t rank_losses;
};

void pop_solve_branch(PopBranch branch);

/* branch.c. An index past the last adds an equation, and NULL takes one away. */
PopBranch pop_branch_with_equation(PopBranch branch, size_t index, PopExpr equation);
PopBranch pop_branch_replaced(PopBranch branch, PopExpr node, PopExpr by);
PopBranch pop_branch_with_value(PopBranch branch, size_t unknown, PopExpr value);
PopBranch pop_branch_with_condition(PopBranch branch, PopExpr gap, unsigned signs,
                                    bool comes_first);

/* The same problem and budgets, with nothing found. */
PopZeros pop_zeros_afresh(const PopZeros *zeros);

/* What can be used of the branch's conditions. */
PopHypotheses *pop_branch_hypotheses(const PopBranch *branch);

/* face.c. Where an equation is plainly x^p g(x), no algebra is needed to divide it. False if
 * none is. */
bool pop_divide_at_face(PopBranch branch);

/* The square root of an unknown becomes the unknown, which is smooth at 0. It also sets `rooted`.
 */
PopBranch pop_branch_with_roots_as_unknowns(PopBranch branch);

/* found.c. `box` has a side for each open unknown, or is NULL. */
void pop_add_exact_zero(const PopBranch *branch);
void pop_add_enclosed_zero(const PopBranch *branch, arb_srcptr open_values);
void pop_give_up_branch(const PopBranch *branch, const PopInterval *box);
void pop_give_up_point(const PopBranch *whole, arb_srcptr point);

/* Expressions at a ball for each open unknown. NULL if they read a free parameter. */
arb_ptr pop_branch_balls(const PopBranch *branch, const PopExpr *values, size_t count,
                         arb_srcptr box);

/* continuum.c. The first takes a sheet down to its edges and singular points; the second
 * ends the search, by dropping the solutions that have neighbours. */
void pop_solve_sheet(PopBranch branch);
void pop_keep_isolated_zeros(PopBranch whole);

/* search.c. A short try, which adds nothing unless it succeeds. */
bool pop_intervals_settle_branch(PopBranch branch);

/* For a branch that algebra takes no further. */
void pop_search_branch(PopBranch branch);

#endif
