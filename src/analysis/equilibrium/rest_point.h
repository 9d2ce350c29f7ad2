/* Finds a state at which a model is at rest, from a guess. Conserved totals keep given values. */
#ifndef POP_ANALYSIS_EQUILIBRIUM_REST_POINT_H
#define POP_ANALYSIS_EQUILIBRIUM_REST_POINT_H

#include "analysis/equilibrium/invariants.h"
#include "solve/scheme/method.h"

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    PopLayout layout;
    /* What vanishes at rest, then the entries of its Jacobian. */
    const PopProgram *program;
    PopSparse jacobian;
    const PopInvariantPlan *invariants;
    /* With distributed delay: by how much another rule of quadrature changes each rate. */
    const PopProgram *quadrature_errors;
    /* Or on the place. */
    bool depends_on_time;
} PopRestPlan;

/* `map` is the model's own method, or NULL for differential equations. */
const PopRestPlan *pop_rest_plan(PopGraph *graph, const PopModel *model, const PopMethod *map);

/* A rate at rest may be this far from 0 by the error of a rule of quadrature. */
#define POP_QUADRATURE_NOISE 1e-18

/* Whether the model's integrals are known well enough to tell if a point is at rest. */
bool pop_rest_is_resolved(const PopRestPlan *plan, arb_srcptr slots, arb_srcptr point,
                          slong precision);

typedef struct {
    const PopRestPlan *plan;
    size_t size;
    PopArithmetic arithmetic;
    arb_ptr slots;
    PopFrame *frame;
    PopMachine *machine;
    PopTotals totals;
    arb_ptr amounts;
    double *outputs, *matrix, *residual, *step, *trial, *scales, *singular_values;
} PopRest;

/* `slots` holds the inputs. The totals are those of the initial values, or of `fallback` if the
 * initial values are not known. */
PopRest *pop_rest_new(PopArena *arena, const PopRestPlan *plan, arb_srcptr slots, slong precision,
                      const double *fallback);

/* Newton's method in doubles. `cautious` keeps it from leaping to a distant root. */
bool pop_rest_approach(PopRest *rest, double *x, int iterations, bool cautious);

typedef enum {
    POP_NO_ROOT,
    POP_SIMPLE_ROOT,
    /* The Jacobian is singular or does not exist there. */
    POP_DEGENERATE_ROOT
} PopRootKind;

/* Takes an approximate root to the full precision, with its estimated error as the radius. */
PopRootKind pop_rest_polish(PopRest *rest, const double *x, arb_ptr root);

#endif
