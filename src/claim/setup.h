/* What the cases of one claim share: the scenario, and the model and schemes compiled for it.
 * Parts are compiled when first asked for, which must happen before threads share the setup. */
#ifndef POP_CLAIM_SETUP_H
#define POP_CLAIM_SETUP_H

#include "analysis/equilibrium/rest_point.h"
#include "solve/mesh/run.h"
#include "solve/scheme/run.h"
#include "study/scenario.h"

typedef struct PopProbe PopProbe;

typedef struct {
    const PopScheme *scheme;
    /* Without space, and with it. */
    const PopMethod *method;
    const PopMeshScheme *on_mesh;
} PopCompiledScheme;

typedef struct {
    PopArena *arena;
    PopGraph *graph;
    const PopModel *model;
    const PopScenario *scenario;
    PopLayout layout;
    /* The model's own inputs, from which `near` points are followed. */
    const double *home;

    /* NULL without delay. */
    const PopPastPlan *past;
    const PopFlow *flow;
    const PopLinesPlan *lines;
    const PopRestPlan *rest;
    PopCompiledScheme *schemes;
    size_t scheme_count;
    /* One for each call of the claim. */
    PopProbe *probes;
    /* One for each point with `where` that the claim can use. */
    PopProbe *finders;
    size_t finder_count;
} PopSetup;

/* `home` is the scenario of no claim and no settings. Neither the model nor its graph may change
 * while the setup is in use. Fails if the model is a map that cannot be stepped. */
POP_NODISCARD PopStatus pop_setup_new(PopArena *arena, const PopScenario *scenario,
                                      const PopScenario *home, PopSetup **setup, PopError *error);

PopProblem pop_setup_problem(const PopSetup *setup);
const PopFlow *pop_setup_flow(PopSetup *setup);
const PopRestPlan *pop_setup_rest_points(PopSetup *setup);

/* How to run a scheme, or the model if `scheme` is NULL. For differential equations the model's
 * recipe has no method: its flow is solved by the reference solver. */
POP_NODISCARD PopStatus pop_setup_recipe(PopSetup *setup, const PopScheme *scheme,
                                         PopRecipe *recipe, PopError *error);

const PopProgram *pop_setup_program(const PopSetup *setup, const PopExpr *outputs, size_t count);

#endif
