/* A scheme made ready to run on one model: its equations, and the order in which they are solved.
 */
#ifndef POP_SOLVE_SCHEME_METHOD_H
#define POP_SOLVE_SCHEME_METHOD_H

#include "expr/derivative.h"
#include "solve/delay/past_levels.h"
#include "solve/events.h"
#include "solve/scheme/builtin.h"

#define POP_NO_STEP "no solution of the scheme's equations is found"

typedef enum {
    /* The program gives the new values. */
    POP_PHASE_EXPLICIT,
    /* The program gives the residuals, then the entries of their Jacobian. */
    POP_PHASE_NEWTON,
    /* The same, with the residuals taken where the unknowns are 0. */
    POP_PHASE_LINEAR
} PopPhaseKind;

/* One part of a step: it finds some states at level n+1. */
typedef struct {
    PopPhaseKind kind;
    size_t *states;
    size_t size;
    const PopProgram *program;
    PopSparse jacobian;
} PopPhase;

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    const char *name;
    PopLayout layout;
    /* left - right of each equation. */
    PopExpr *residuals;
    /* The new value of each state in the old ones, or NULL if some phase is implicit. */
    PopExpr *solved;
    PopPhase *phases;
    size_t phase_count;
    const PopEvents *events;
    /* With delay: how the past is read between levels, and the lags that must fall on levels. */
    const PopPastPlan *past;
    PopInterpolation interpolation;
    PopLags level_lags;
    /* Its order is so high that a delay which may vanish needs its first levels given. */
    bool needs_foresight;
} PopMethod;

/* Fails, saying why, if the scheme does not suit the model. */
POP_NODISCARD PopStatus pop_method_new(const PopProblem *problem, const PopScheme *scheme,
                                       const PopMethod **method, PopError *error);

/* About how many operations a step takes. */
size_t pop_method_cost(const PopMethod *method);

#endif
