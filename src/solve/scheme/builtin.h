/* The built-in schemes. Each is data, from which equations are derived for a given model. */
#ifndef POP_SOLVE_SCHEME_BUILTIN_H
#define POP_SOLVE_SCHEME_BUILTIN_H

#include "solve/scheme/split.h"

#include "solve/delay/past.h"

enum { POP_MOST_STAGES = 4 };

typedef struct {
    int numerator, denominator;
} PopRatio;

/* One solve of a scheme: its weights on the rates at the stages so far. Stage 0 is the old state,
 * and row k makes stage k + 1; the last row makes the new state. */
typedef struct {
    PopRatio weights[POP_MOST_STAGES + 1];
    /* For a Patankar scheme: the stage by which each loss is divided. */
    size_t divisor;
} PopStageRow;

typedef enum {
    /* Only the last row may put a weight on its own result. */
    POP_RUNGE_KUTTA,
    POP_MICKENS,
    /* The same, with the centre of the Laplacian as one more loss. */
    POP_MICKENS_CENTRED,
    POP_PATANKAR
} PopSchemeFamily;

typedef struct {
    const char *name;
    PopSchemeFamily family;
    int order;
    size_t row_count;
    PopStageRow rows[POP_MOST_STAGES];
} PopBuiltin;

/* NULL past the last. */
const char *pop_builtin_name(size_t index);

/* NULL if there is none of this name. */
const PopBuiltin *pop_builtin_named(const char *name);

/* What a scheme is derived for. */
typedef struct {
    PopGraph *graph;
    const PopModel *model;
    /* The model's own, or NULL without delay. */
    const PopPastPlan *past;
    /* Of the inputs, for the signs of terms. */
    const PopInterval *ranges;
    /* Functions of time that are added to the rates, and the solution that they make exact;
     * or NULL for both. */
    const PopExpr *sources, *manufactured;
} PopProblem;

/* The right sides of the equations x[n+1] = ... */
POP_NODISCARD PopStatus pop_builtin_equations(const PopBuiltin *builtin, const PopProblem *problem,
                                              PopExpr **right, PopError *error);

/* One step of a Runge-Kutta scheme from level n, of any length. */
PopExpr *pop_runge_kutta_step(const PopBuiltin *builtin, const PopProblem *problem, PopExpr step);

#endif
