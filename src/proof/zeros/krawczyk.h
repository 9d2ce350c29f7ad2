/* Krawczyk's form of the interval Newton method. For a box X with centre m and any matrix Y, every
 * zero of f in X lies in K = m - Y f(m) + (I - Y f'(X))(X - m). If K is inside X, there is exactly
 * one. */
#ifndef POP_PROOF_ZEROS_KRAWCZYK_H
#define POP_PROOF_ZEROS_KRAWCZYK_H

#include "proof/sign/enclose.h"

typedef struct {
    PopExpr gap;
    unsigned signs;
} PopSignCondition;

typedef struct {
    PopEnclosure *equations;
    /* A part of the box in which one of these fails is passed over. */
    PopEnclosure *gaps;
    const PopSignCondition *conditions;
    /* The operations in balls that may be spent, and the precision of the zeros. */
    size_t budget;
    slong precision;
    arb_ptr *zeros;
    size_t zero_count;
    /* For each zero: a box in which it is the only one. */
    arb_ptr *territories;
    /* A box around all that could not be settled, or NULL. */
    PopInterval *unresolved;
} PopIsolation;

/* Adds the zeros in a box with finite ends, and perhaps some just outside it. */
void pop_isolate_zeros(PopArena *arena, PopIsolation *search, const PopInterval *box);

void pop_leave_unresolved(PopArena *arena, PopIsolation *search, const PopInterval *box);

/* Whether the box holds a zero whose coordinates are 0 wherever the box's are exactly that. The
 * equations that then vanish are left out, and the rest must have just one zero in the box. */
bool pop_box_holds_zero(const PopHypotheses *known, const PopExpr *equations,
                        const PopExpr *unknowns, size_t size, arb_srcptr box, slong precision);

#endif
