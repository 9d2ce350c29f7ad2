/* The ranges of some functions over a box, in balls. */
#ifndef POP_PROOF_SIGN_ENCLOSE_H
#define POP_PROOF_SIGN_ENCLOSE_H

#include "eval/ball_machine.h"
#include "eval/range.h"
#include "proof/sign/hypotheses.h"

typedef struct {
    const PopExpr *functions, *variables;
    size_t count, size;
    /* The box, which the caller sets; then each function at its centre and over all of it. */
    arb_ptr box, at_centre, ranges;
    /* The derivatives over the box. They hold only if no switch or singularity is within it. */
    arb_mat_struct *slopes;
    bool is_smooth;
    /* About the operations in balls so far. */
    size_t work;
    PopArithmetic arithmetic;
    PopSparse jacobian;
    PopBallMachine *values, *all;
    arb_ptr slots, spare;
    size_t *places;
    size_t cost;
} PopEnclosure;

/* NULL if a function reads anything but the variables and the declared constants. */
PopEnclosure *pop_enclosure_new(const PopHypotheses *known, const PopExpr *functions, size_t count,
                                const PopExpr *variables, size_t size);

/* Plain evaluation, narrowed by the mean value theorem. */
void pop_enclose(PopEnclosure *enclosure, slong precision);

/* Where to divide an interval: by ratio if it spans decades, and otherwise near its middle. */
double pop_dividing_point(PopInterval interval);

#endif
