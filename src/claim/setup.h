/* What the cases of one claim share: the scenario, and the model and schemes compiled for it.
 * Parts are compiled when first asked for, which must happen before threads share the bench. */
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
} PopBench;

/* `home` is the scenario of no claim and no settings. Neither the model nor its graph may change
 * while the bench is in use. Fails if the model is a map that cannot be stepped. */
POP_NODISCARD PopStatus pop_bench_new(PopArena *arena, const PopScenario *scenario,
                                      const PopScenario *home, PopBench **bench, PopError *error);

PopProblem pop_bench_problem(const PopBench *bench);
const PopFlow *pop_bench_flow(PopBench *bench);
const PopRestPlan *pop_bench_rest(PopBench *bench);

/* How to run a scheme, or the model if `scheme` is NULL. For differential equations the model's
 * recipe has no method: its flow is solved by the reference solver. */
POP_NODISCARD PopStatus pop_bench_recipe(PopBench *bench, const PopScheme *scheme,
                                         PopRecipe *recipe, PopError *error);

const PopProgram *pop_bench_program(const PopBench *bench, const PopExpr *outputs, size_t count);

#endif
