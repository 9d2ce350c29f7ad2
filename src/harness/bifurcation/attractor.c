#include "harness/bifurcation/attractor.h"

#include "base/number.h"
#include "base/threads.h"

#include <math.h>

/* A step of so many operations is taken as often as the lengths below say; a dearer one less often.
 */
enum { CHEAP_STEP = 400 };

static const size_t MAP_LENGTHS[] = {1000, 30000, 300000, 3000000};
static const size_t FLOW_LENGTHS[] = {1500, 12000, 100000, 300000};

PopStatus pop_attractor_plan(PopSetup *setup, const PopScheme *scheme,
                             const PopAttractorPlan **plan, PopError *error)
{
    PopRecipe recipe;
    PopAttractorPlan made = {0};
    POP_TRY(pop_setup_recipe(setup, scheme, &recipe, error));
    /* Such an orbit is more than its states, so neither a return nor a neighbour tells anything. */
    if (pop_has_event_options(setup->model))
        return POP_FAIL(error, POP_BAD_INPUT,
                        "attractors are not followed through events with options, such as a delay "
                        "or a priority");
    made.motion = pop_motion_plan(setup->graph, setup->model, recipe);
    if (!recipe.method)
        POP_TRY(pop_stability_plan(setup, NULL, &made.stability, error));
    *plan = POP_COPY(setup->arena, PopAttractorPlan, &made, 1);
    return POP_OK;
}

typedef struct {
    const PopAttractorPlan *plan;
    /* With an arena of its own. */
    PopCase one;
    PopOrbitRequest request;
    PopStability at_rest;
    PopOrbit orbit;
} Runner;

static double growth_at_rest(void *context, const double *x)
{
    Runner *runner = context;
    const PopCase *one = &runner->one;
    size_t n = one->setup->layout.states;
    runner->at_rest = (PopStability){0};
    for (size_t e = 0; e < one->setup->model->event_count; e++)
        for (size_t k = 0; k < one->setup->model->events[e].count; k++)
            if (!pop_uses(one->setup->model->events[e].targets[k], POP_STATE))
                return (double)NAN;
    PopRest *rest = pop_rest_new(one->arena, one->setup->rest, one->slots, one->precision, x);
    double *near = POP_COPY(one->arena, double, x, n);
    arb_ptr root = pop_balls_new(one->arena, n);
    if (!pop_rest_approach(rest, near, 30, true) ||
        pop_rest_polish(rest, near, root) == POP_NO_ROOT)
        return (double)NAN;
    for (size_t i = 0; i < n; i++)
        if (!(fabs(pop_ball_value(root + i) - x[i]) <= 1e-5 * fabs(x[i]) + 1e-11))
            return (double)NAN;
    runner->at_rest = pop_stability(runner->plan->stability, one, root, POP_NEED_LEADER);
    const PopStability *stability = &runner->at_rest;
    if (!stability->jacobian.matrix || stability->spectrum.count == 0 ||
        (stability->inertia.growing == 0 && stability->inertia.unclear > 0))
        return (double)NAN;
    return pop_ball_value(stability->spectrum.roots[0].real);
}

/* The real parts of the roots, with a 0 for each conserved total. */
static void take_roots(Runner *runner)
{
    PopOrbit *orbit = &runner->orbit;
    const PopSpectrum *spectrum = &runner->at_rest.spectrum;
    if (!runner->at_rest.jacobian.matrix || spectrum->count == 0) {
        orbit->exponent_count = 0;
        orbit->exponent_trouble = "the run comes to rest where linearisation does not apply";
        return;
    }
    size_t count = spectrum->count + spectrum->set_aside;
    orbit->exponents = POP_NEW(runner->one.arena, PopExponent, count);
    orbit->exponent_count = runner->at_rest.delay ? 1 : count;
    orbit->has_averages = false;
    for (size_t k = 0; k < spectrum->count; k++) {
        arb_srcptr real = spectrum->roots[k].real;
        double value = pop_ball_value(real);
        orbit->exponents[k + (value < 0 ? spectrum->set_aside : 0)] =
            (PopExponent){value, pop_ball_error(real) + 4e-16 * fabs(value), false};
    }
}

static void run(void *context, size_t item)
{
    Runner *runner = (Runner *)context + item;
    const PopMotionPlan *motion = runner->plan->motion;
    runner->orbit =
        pop_follow_orbit(runner->one.arena, motion, runner->one.inputs, runner->request);
    if (runner->orbit.kind == POP_ORBIT_RESTS && !motion->depends_on_time)
        take_roots(runner);
}

static PopOrbitRequest request_for(const PopMotionPlan *plan, const PopCase *one, size_t exponents)
{
    const PopMethod *method = plan->recipe.method;
    size_t cost = (method ? pop_method_cost(method) : plan->recipe.flow->rates->count * 4) +
                  exponents * exponents * plan->size;
    size_t length = (method ? MAP_LENGTHS : FLOW_LENGTHS)[one->effort];
    /* A step with delay also fits a polynomial, at ten times its own cost. */
    cost *= plan->model->delay && !method ? 40 : 1;
    if (cost > CHEAP_STEP)
        length = 1000 + (length - 1000) * CHEAP_STEP / cost;
    double until = one->inputs[POP_UNTIL];
    return (PopOrbitRequest){
        .until =
            method ? pop_whole_steps(until, pop_stride(plan->model, one->inputs), NULL) : until,
        .length = length,
        .patience = length * (one->effort == POP_UTMOST             ? 2
                              : one->effort == POP_QUICK && !method ? 16
                                                                    : 4),
        .exponents = exponents,
        .growth_at_rest = growth_at_rest};
}

static void reconcile(PopArena *arena, PopOrbit *orbit, const PopOrbit *twin)
{
    bool are_bounded = orbit->kind >= POP_ORBIT_RESTS && twin->kind >= POP_ORBIT_RESTS;
    bool is_unsettled = orbit->kind == POP_ORBIT_WANDERS || twin->kind == POP_ORBIT_WANDERS;
    double gap = fabs(orbit->period - twin->period);
    if (orbit->kind == twin->kind ? orbit->kind == POP_ORBIT_CYCLES && gap > 1e-5 * orbit->period
                                  : !(are_bounded && is_unsettled)) {
        const char *trouble = orbit->kind == POP_ORBIT_UNKNOWN  ? orbit->trouble
                              : twin->kind == POP_ORBIT_UNKNOWN ? twin->trouble
                                                                : NULL;
        orbit->trouble = trouble ? trouble : "two runs that differ by round-off end differently";
        orbit->kind = POP_ORBIT_UNKNOWN;
        orbit->exponent_count = 0;
        return;
    }
    orbit->period_error += 2 * gap;
    orbit->kind = orbit->kind == twin->kind ? orbit->kind : POP_ORBIT_WANDERS;
    orbit->least_period =
        twin->least_period < orbit->least_period ? twin->least_period : orbit->least_period;
    if (twin->exponent_count < orbit->exponent_count) {
        orbit->exponent_count = twin->exponent_count;
        orbit->exponent_trouble = twin->exponent_trouble;
    }
    PopExponent *both = POP_NEW(arena, PopExponent, orbit->exponent_count);
    for (size_t k = 0; k < orbit->exponent_count; k++)
        both[k] = pop_exponent_of_both(orbit->exponents[k], twin->exponents[k],
                                       orbit->has_averages && twin->has_averages);
    orbit->exponents = both;
}

PopOrbit pop_find_attractor(const PopAttractorPlan *plan, const PopCase *one, size_t exponents)
{
    Runner runners[2];
    size_t count = one->effort == POP_QUICK ? 1 : 2;
    for (size_t k = 0; k < count; k++) {
        runners[k] = (Runner){
            .plan = plan, .one = *one, .request = request_for(plan->motion, one, exponents)};
        runners[k].one.arena = pop_arena_child(one->arena);
        runners[k].request.is_twin = k == 1;
        runners[k].request.context = &runners[k];
    }
    pop_parallel_for(count, run, runners);
    if (count == 2)
        reconcile(one->arena, &runners[0].orbit, &runners[1].orbit);
    return runners[0].orbit;
}

const char *pop_attractor_text(PopArena *arena, const PopAttractorPlan *plan, const PopOrbit *orbit)
{
    bool has_steps = plan->motion->recipe.method != NULL;
    const char *when = has_steps
                           ? pop_format(arena, "step %.0f", orbit->time)
                           : pop_format(arena, "t = %s", pop_number_rounded(orbit->time, 6).text);
    switch (orbit->kind) {
    case POP_ORBIT_RESTS: return pop_format(arena, "the run is at rest by %s", when);
    case POP_ORBIT_CYCLES:
        return has_steps && orbit->period == 1
                   ? pop_format(arena, "the run is at a fixed point by %s", when)
                   : pop_format(arena, "the run is on a cycle of period %s by %s",
                                pop_number_rounded(orbit->period, 8).text, when);
    case POP_ORBIT_IS_CHAOTIC:
        return pop_format(
            arena, "the run is chaotic up to %s, with the exponent %s", when,
            pop_number_with_error(orbit->exponents[0].value, orbit->exponents[0].error).text);
    case POP_ORBIT_WANDERS:
        return pop_format(arena, "up to %s the run neither repeats nor is clearly chaotic%s", when,
                          orbit->least_period > 1
                              ? pop_format(arena,
                                           ", as on an invariant circle; any period is at "
                                           "least %zu",
                                           orbit->least_period)
                              : "");
    default: return pop_format(arena, "%s, by %s", orbit->trouble, when);
    }
}
