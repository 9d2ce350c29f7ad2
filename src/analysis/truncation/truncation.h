/* The local truncation error of a scheme, by Taylor series.
 *
 * The model's solution through a point is put into the scheme's equations R = 0. With M the
 * response of R to a change in the solution's slope, the error is M^-1 R: what is left over once
 * the equations are scaled and combined to read x' - f(x) + ... So it does not depend on how they
 * were scaled or arranged. */
#ifndef POP_ANALYSIS_TRUNCATION_TRUNCATION_H
#define POP_ANALYSIS_TRUNCATION_TRUNCATION_H

#include "eval/series.h"
#include "solve/scheme/method.h"

/* An error with no term below this power of dt is taken to be 0. */
enum { POP_EXACT_ORDER = 12 };

typedef struct {
    const PopMethod *method;
    PopSparse response;
} PopTruncationPlan;

const PopTruncationPlan *pop_truncation_plan(PopGraph *graph, const PopMethod *method);

typedef struct {
    enum {
        POP_TRUNCATION_FOUND,
        /* Some equation does not respond to the slope, so it approximates no derivative. */
        POP_TRUNCATION_NO_DERIVATIVE,
        POP_TRUNCATION_UNKNOWN
    } kind;
    /* The power of dt in the leading term; 0 or less for an inconsistent scheme. */
    double order;
    /* For each state, the coefficient of that term in the time and the states, and its value. */
    PopExpr *coefficients;
    arb_ptr values;
} PopTruncation;

/* `slots` holds the time, the inputs and the states at level 0. Terms of order `ceiling` and above
 * are not looked for: if there is none below, the order is given as `ceiling`. */
PopTruncation pop_truncation_at(PopGraph *graph, const PopTruncationPlan *plan, arb_srcptr slots,
                                slong precision, double ceiling);

/* The parts of the above, for a scheme on a mesh. M, from the variables of the states at all
 * levels; an entry may appear more than once, to be summed. */
PopSparse pop_slope_response(PopGraph *graph, const PopModel *model, const PopExpr *residuals,
                             const PopExpr *variables, size_t count);

/* The leading term of M^-1 R, with an engine whose small quantity is the given root of the step. */
PopTruncation pop_truncation_of(PopGraph *graph, PopSeriesEngine *engine, const PopExpr *residuals,
                                const PopSparse *response, size_t n, int root, double ceiling);

#endif
