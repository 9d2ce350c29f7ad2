#include "analysis/attractor/orbit_ensemble.h"

#include "base/number.h"
#include "eval/formulas.h"
#include "eval/loop.h"
#include "expr/derivative.h"
#include "solve/scheme/run.h"

#include <math.h>
#include <string.h>

/* A tangent is scaled back after each stretch of steps. The first eighth of a run is left out. */
enum { STRETCH = 32, LEAST_STEPS = 4096, MOST_STEPS = 20000000, MOST_STATES = 100 };

struct PopOrbitEnsemblePlan {
    const PopModel *model;
    PopLayout layout;
    /* The new states, then the image of a tangent, which is in the extras. */
    PopLoopPlan *step;
    double orbits;
};

const PopOrbitEnsemblePlan *pop_orbit_ensemble_plan(PopGraph *graph, const PopMethod *method,
                                                    double orbits)
{
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = method->model;
    size_t n = model->state_count;
    if (!method->solved || method->layout.depth > 1 || method->past || model->event_count > 0 ||
        n > MOST_STATES)
        return NULL;
    PopExpr *outputs = POP_NEW(arena, PopExpr, 3 * n);
    PopExpr *tangent = outputs + 2 * n;
    for (size_t i = 0; i < n; i++) {
        outputs[i] = outputs[n + i] = method->solved[i];
        tangent[i] = pop_variable(graph, (PopVariable){.kind = POP_EXTRA, .index = i}, "extra");
        if (outputs[i]->uses & (POP_USES_SWITCH | POP_USES(POP_TIME)))
            return NULL;
    }
    pop_differentiate_along(graph, outputs + n, n, pop_model_states(model, graph, 0), tangent, n);
    PopOrbitEnsemblePlan *plan = POP_NEW(arena, PopOrbitEnsemblePlan, 1);
    *plan = (PopOrbitEnsemblePlan){model, method->layout, NULL, orbits};
    plan->layout.extras = n;
    plan->step = pop_loop_plan(arena, pop_program_new(arena, &plan->layout, outputs, 2 * n), NULL);
    return plan;
}

static size_t stretches_of(const PopOrbitEnsemblePlan *plan, double until, double dt)
{
    double steps = pop_whole_steps(until, plan->model->map ? 1 : dt, NULL);
    return (size_t)ceil(fmin(fmax(steps, LEAST_STEPS), MOST_STEPS) / STRETCH);
}

/* By a power of 2, which is exact and needs no logarithm. One that is 0 or not finite turns NaN. */
POP_FOR_EACH_PROCESSOR
static void rescale(double *const *tangent, size_t n, size_t lanes, double *restrict scales,
                    double *restrict powers)
{
    memset(scales, 0, lanes * sizeof *scales);
    for (size_t i = 0; i < n; i++)
        for (size_t lane = 0; lane < lanes; lane++)
            scales[lane] += fabs(tangent[i][lane]);
    for (size_t lane = 0; lane < lanes; lane++) {
        uint64_t bits = 0;
        memcpy(&bits, &scales[lane], sizeof bits);
        uint32_t exponent = (uint32_t)(bits >> 52U);
        powers[lane] += exponent - 100 < 1850 ? (double)(int32_t)exponent - 1023 : (double)NAN;
        bits = (uint64_t)(2046 - exponent) << 52U;
        memcpy(&scales[lane], &bits, sizeof bits);
    }
    for (size_t i = 0; i < n; i++)
        for (size_t lane = 0; lane < lanes; lane++)
            tangent[i][lane] *= scales[lane];
}

static double log_of_growth(double *const *tangent, size_t n, size_t lane, double power)
{
    double square = 0;
    for (size_t i = 0; i < n; i++)
        square += tangent[i][lane] * tangent[i][lane];
    return power * M_LN2 + log(square) / 2;
}

static bool stands_still(double *const *sides, size_t n, size_t lane)
{
    bool is_still = true;
    for (size_t i = 0; i < n; i++)
        is_still &= sides[i][lane] == sides[2 * n + i][lane];
    return is_still;
}

void pop_run_orbit_ensemble(const PopOrbitEnsemblePlan *plan, const PopFrame *cases,
                            double *exponents, bool *is_lost)
{
    PopArena *scratch = pop_arena_new();
    size_t n = plan->layout.states;
    size_t lanes = cases->lanes;
    size_t width = pop_whole_vectors(lanes);
    PopFrame *frame = pop_frame_new(scratch, &plan->layout, width);
    for (size_t slot = 0; slot < pop_input_slot(plan->layout.inputs); slot++)
        memcpy(pop_frame_slot(frame, slot), pop_frame_slot(cases, slot), lanes * sizeof(double));
    /* The states and the tangent go back and forth between two sides, each read by a loop of its
     * own. */
    double **sides = POP_NEW(scratch, double *, 4 * n);
    PopLoop *loops[] = {pop_loop_new(scratch, plan->step, frame),
                        pop_loop_new(scratch, plan->step, frame)};
    for (size_t at = 0; at < 4 * n; at++) {
        size_t i = at % n;
        bool is_state = at / n % 2 == 0;
        sides[at] = pop_aligned_doubles(scratch, width);
        pop_loop_bind(loops[at / (2 * n)],
                      is_state ? pop_state_slot(&plan->layout, 0, i)
                               : pop_extra_slot(&plan->layout, i),
                      sides[at]);
        for (size_t lane = 0; lane < lanes; lane++)
            sides[at][lane] =
                is_state
                    ? pop_frame_slot(cases, pop_input_slot(plan->model->states[i].initial))[lane]
                    : 0.5 + pop_scatter(1, i);
    }
    pop_loop_prepare(loops[0]);
    pop_loop_prepare(loops[1]);
    size_t *lengths = POP_NEW(scratch, size_t, lanes);
    double *scales = pop_aligned_doubles(scratch, 2 * width);
    double *powers = scales + width;
    size_t longest = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        lengths[lane] =
            is_lost[lane]
                ? 0
                : stretches_of(plan, pop_frame_slot(cases, pop_input_slot(POP_UNTIL))[lane],
                               pop_frame_slot(cases, pop_input_slot(POP_DT))[lane]);
        longest = lengths[lane] > longest ? lengths[lane] : longest;
    }
    pop_loop_foresee(plan->step, plan->orbits * STRETCH * (double)longest);
    for (size_t done = 1, next_look = 1; done <= longest; done++) {
        for (size_t step = 0; step < STRETCH; step++)
            pop_loop_run(loops[step % 2], width, sides + (step % 2 == 0 ? 2 * n : 0));
        rescale(sides + n, n, width, scales, powers);
        if (done < next_look)
            continue;
        next_look = SIZE_MAX;
        for (size_t lane = 0; lane < lanes; lane++) {
            size_t start = lengths[lane] / 8;
            size_t look = done < start ? start : done < lengths[lane] ? lengths[lane] : SIZE_MAX;
            next_look = look < next_look ? look : next_look;
            if (done == start)
                exponents[lane] = log_of_growth(sides + n, n, lane, powers[lane]);
            if (done != lengths[lane])
                continue;
            exponents[lane] = (log_of_growth(sides + n, n, lane, powers[lane]) - exponents[lane]) /
                              (double)(STRETCH * (done - start));
            for (size_t i = 0; i < n; i++)
                is_lost[lane] |= !(fabs(sides[i][lane]) < 1e100);
            is_lost[lane] |=
                !isfinite(exponents[lane]) || (exponents[lane] > 0 && stands_still(sides, n, lane));
        }
    }
    pop_arena_free(scratch);
}
