#include "harness/convergence/check.h"

#include "analysis/spectrum/spectrum.h"
#include "base/number.h"
#include "harness/solution/snapshot.h"
#include "solve/scheme/manufactured.h"
#include "solve/scheme/precise_run.h"
#include "verdict/checks.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { CHECKPOINTS = 64, COARSENING = 8, MOST_FITS = 400, SHORTEST_FITTED = 256 };

/* The operations that one level may take, at each effort. */
static const double MOST_WORK[] = {3e7, 3e7, 1.5e8, 6e8};

PopStatus pop_ladder_plan(PopBench *bench, const PopScheme *scheme, const PopSolution *solution,
                          bool manufactured, const PopLadderPlan **plan, PopError *error)
{
    PopLadderPlan *made = POP_NEW(bench->arena, PopLadderPlan, 1);
    *made = (PopLadderPlan){.closed_form = solution ? pop_closed_form_new(bench, solution) : NULL,
                            .is_manufactured = manufactured,
                            .is_written = scheme->left != NULL,
                            .flow = pop_bench_flow(bench)};
    if (!made->flow)
        return POP_FAIL(error, POP_BAD_INPUT, "the model is a map, so there is no step to shrink");
    if (manufactured && bench->model->event_count > 0)
        return POP_FAIL(error, POP_BAD_INPUT, "a solution cannot be manufactured across events");
    POP_TRY(pop_bench_recipe(bench, scheme, &made->recipe, error));
    made->truncation = pop_truncation_plan(bench->graph, made->recipe.method);
    if (scheme->depth > 1)
        made->step = pop_linear_plan(bench->graph, bench->model, made->recipe.method);
    made->recipe.closed_form = solution ? made->closed_form->values : NULL;
    *plan = made;
    if (!manufactured || !solution)
        return POP_OK;
    PopProblem problem = pop_bench_problem(bench);
    problem.manufactured = solution->values;
    problem.sources = pop_defects(bench->graph, bench->model, solution->values);
    return pop_method_new(&problem, scheme, &made->recipe.method, error);
}

typedef struct {
    const PopLadderPlan *plan;
    const PopCase *one;
    PopLadder *ladder;
    PopArena *scratch;
    PopConsistency consistency;
    size_t n, first_steps, checkpoint_count;
    double *inputs;
    /* At each checkpoint: its step on the first level, the true states, their errors, and the
     * states of this level, of the level before and of a disturbed twin. */
    size_t *checkpoints;
    double *truth, *truth_errors, *states, *earlier, *twin;
    double first_step, size, truth_error;
    /* The solution comes to rest within round-off, and a scheme may never leave there. */
    bool may_stick;
    /* The flow amplifies round-off so much that the reference solver has lost its digits. */
    bool is_amplified;
} Climb;

/* From the closed form, if there is no reference. */
static const char *read_truth(Climb *climb, PopReference *reference)
{
    const PopLadderPlan *plan = climb->plan;
    const PopCase *one = climb->one;
    climb->size = climb->truth_error = 0;
    for (size_t c = 0; c < climb->checkpoint_count; c++) {
        double time = pop_time_of_step(climb->first_step, climb->checkpoints[c]);
        double *truth = climb->truth + c * climb->n;
        double *errors = climb->truth_errors + c * climb->n;
        if (!reference)
            pop_closed_form_at(plan->closed_form->values, &one->bench->layout, one->inputs, time,
                               truth, errors);
        else if (!pop_reference_at(reference, time, truth, errors))
            return pop_format(one->arena, "there is nothing to compare with, since at t = %s %s",
                              pop_number_rounded(reference->fine->time, 6).text,
                              pop_progress_text(reference->fine->progress));
        /* A scheme makes an event a step late, so at the event itself it is never near. */
        bool is_at_event = reference && (!plan->flow->past || one->bench->model->event_count > 0) &&
                           (reference->fine->is_jump || pop_integration_near_jump(reference->fine));
        for (size_t i = 0; i < climb->n; i++) {
            if (!isfinite(truth[i] + errors[i]))
                return "the solution to compare with is not known all the way to until";
            climb->size = fmax(climb->size, fabs(truth[i]));
            climb->truth_error = fmax(climb->truth_error, errors[i]);
            truth[i] = is_at_event ? (double)NAN : truth[i];
        }
    }
    return NULL;
}

static const char *find_truth(Climb *climb)
{
    const PopCase *one = climb->one;
    climb->may_stick = true;
    if (climb->plan->closed_form)
        return read_truth(climb, NULL);
    PopReference *reference =
        pop_case_reference(climb->scratch, climb->plan->flow, one,
                           pop_time_of_step(climb->first_step, climb->first_steps),
                           one->effort == POP_UTMOST ? POP_UTMOST : POP_CAREFUL);
    const char *trouble = read_truth(climb, reference);
    climb->may_stick = reference->has_stalled;
    if (!pop_precision_may_help(reference) || pop_reference_solution_ends(reference))
        return trouble;
    climb->is_amplified = true;
    PopPrecisions precisions = pop_precisions(one->bench->graph, climb->plan->flow, one->slots,
                                              one->inputs, reference->fine->settings.horizon,
                                              one->effort, one->step_budget >= POP_LISTED_STEPS);
    PopReference *better = NULL;
    while ((better = pop_precise_reference_new(climb->scratch, &precisions))) {
        if (!read_truth(climb, better))
            return NULL;
        if (!pop_precisions_go_on(&precisions, better))
            break;
    }
    return read_truth(climb, pop_case_reference(climb->scratch, climb->plan->flow, one,
                                                precisions.horizon, POP_CAREFUL));
}

static const char *begin(Climb *climb, size_t first_steps)
{
    size_t stride = (first_steps + CHECKPOINTS - 1) / CHECKPOINTS;
    climb->first_steps = first_steps;
    climb->checkpoint_count = (first_steps + stride - 1) / stride;
    for (size_t c = 0; c < climb->checkpoint_count; c++)
        climb->checkpoints[c] = c + 1 < climb->checkpoint_count ? (c + 1) * stride : first_steps;
    climb->ladder->count = 0;
    climb->ladder->reached_floor = false;
    return find_truth(climb);
}

/* Returns the work. A run that breaks down leaves NaN. */
static double run_level(const Climb *climb, size_t level, bool jitter, double *states)
{
    PopArena *scratch = pop_arena_new();
    PopRun *run = pop_run_new(scratch, &climb->plan->recipe, climb->inputs, jitter);
    bool is_sound = true;
    for (size_t c = 0; c < climb->checkpoint_count; c++) {
        while (is_sound && run->step < climb->checkpoints[c] << level)
            is_sound = pop_run_step(run);
        for (size_t i = 0; i < climb->n; i++)
            is_sound &= isfinite(run->y[i]) != 0;
        for (size_t i = 0; i < climb->n; i++)
            states[c * climb->n + i] = is_sound ? run->y[i] : (double)NAN;
    }
    double work = (double)pop_stepper_frame(run->stepper)->work;
    pop_arena_free(scratch);
    return work;
}

/* Over the checkpoints from `first` on, but for those at events. Infinite if `a` broke down. */
static double distance(const Climb *climb, const double *a, const double *b, size_t first,
                       double *mean)
{
    double largest = 0;
    double squares = 0;
    for (size_t at = first * climb->n; at < climb->checkpoint_count * climb->n; at++) {
        if (isnan(climb->truth[at]))
            continue;
        double gap = isnan(a[at] - b[at]) ? HUGE_VAL : fabs(a[at] - b[at]);
        largest = fmax(largest, gap);
        squares = hypot(squares, gap);
    }
    if (mean)
        *mean = squares / sqrt((double)climb->checkpoint_count);
    return largest;
}

/* The same run at high precision. It leaves the states as they are unless it gets to the end. */
static bool run_level_precisely(const Climb *climb, size_t level)
{
    const PopCase *one = climb->one;
    const PopRecipe *recipe = &climb->plan->recipe;
    if (climb->first_steps << level > pop_precise_budget(recipe->method, one->effort) / 16)
        return false;
    PopArena *scratch = pop_arena_new();
    size_t slot_count = pop_slot_count(&one->bench->layout);
    arb_ptr slots = pop_balls_new(scratch, slot_count);
    _arb_vec_set(slots, one->slots, (slong)slot_count);
    pop_ball_set_decimal(slots + pop_input_slot(POP_DT), climb->inputs[POP_DT], one->precision);
    PopPreciseRun *run =
        pop_precise_run_new(scratch, recipe, slots, climb->inputs, 2 * one->precision);
    bool is_sound = true;
    for (size_t c = 0; c < climb->checkpoint_count; c++) {
        while (is_sound && run->step < climb->checkpoints[c] << level)
            is_sound =
                pop_precise_run_step(run) && !run->is_blurred && !pop_precise_run_is_spent(run);
        for (size_t i = 0; i < climb->n; i++) {
            climb->twin[c * climb->n + i] = pop_ball_value(run->y + i);
            is_sound &= pop_ball_error(run->y + i) <= DBL_EPSILON * climb->size &&
                        arb_is_finite(run->y + i);
        }
    }
    if (is_sound)
        memcpy(climb->states, climb->twin, climb->checkpoint_count * climb->n * sizeof(double));
    pop_arena_free(scratch);
    return is_sound;
}

static void add_level(Climb *climb)
{
    PopLadder *ladder = climb->ladder;
    size_t index = ladder->count;
    PopLevel *level = &ladder->levels[index];
    PopRung *rung = &ladder->rungs[index];
    memcpy(climb->earlier, climb->states, climb->checkpoint_count * climb->n * sizeof(double));
    rung->steps = climb->first_steps << index;
    level->step = climb->inputs[POP_DT] = ldexp(climb->first_step, -(int)index);
    rung->work = run_level(climb, index, false, climb->states);
    bool is_precise = climb->is_amplified && run_level_precisely(climb, index);
    level->error = distance(climb, climb->states, climb->truth, 0, &rung->l2_error);
    rung->final_error =
        distance(climb, climb->states, climb->truth, climb->checkpoint_count - 1, NULL);
    rung->change =
        index > 0 ? distance(climb, climb->states, climb->earlier, 0, NULL) : (double)NAN;
    level->noise = climb->truth_error + DBL_EPSILON * climb->size * sqrt((double)rung->steps);
    /* Round-off is measured where it could matter: near the floor, or where errors stop falling. */
    bool has_stalled =
        index > 0 && level->error > 0.7 * level[-1].error && level->error < 1e-3 * climb->size;
    bool has_stuck = index > 0 && level->error > 0.7 * level[-1].error && climb->may_stick;
    if (!is_precise &&
        (level->error < 1e-8 * climb->size || has_stalled || has_stuck || climb->is_amplified)) {
        run_level(climb, index, true, climb->twin);
        level->noise += distance(climb, climb->states, climb->twin, 0, NULL) / 2;
    }
    pop_ladder_take_level(ladder);
}

/* With a vanishing step, a multistep scheme must not amplify a disturbance. */
static bool breaks_root_condition(const Climb *climb)
{
    const PopCase *one = climb->one;
    if (!climb->plan->step || !climb->consistency.slots)
        return false;
    arb_ptr slots = pop_balls_new(climb->scratch, pop_slot_count(&one->bench->layout));
    _arb_vec_set(slots, climb->consistency.slots, (slong)pop_slot_count(&one->bench->layout));
    pop_ball_set_decimal(slots + pop_input_slot(POP_DT), 1e-30, one->precision);
    PopLinearPlan frozen = *climb->plan->step;
    frozen.depends_on_time = frozen.has_timed_events = false;
    PopJacobian jacobian =
        pop_linearise(climb->scratch, &frozen, slots,
                      slots + pop_state_slot(&one->bench->layout, 0, 0), one->precision);
    if (!jacobian.matrix)
        return false;
    PopSpectrum spectrum =
        pop_spectrum(climb->scratch, jacobian.matrix, true, 0, true, one->precision);
    return arb_is_positive(spectrum.roots[0].excess) &&
           pop_ball_value(spectrum.roots[0].excess) > 1e-6;
}

static const char *cause_for_doubt(const Climb *climb)
{
    const PopLadderPlan *plan = climb->plan;
    if (plan->closed_form && !plan->is_manufactured) {
        const char *mismatch = pop_closed_form_start(plan->closed_form, climb->one);
        if (mismatch)
            return mismatch;
        if (pop_closed_form_solves(plan->closed_form, climb->one, &mismatch) == POP_NO)
            return pop_format(climb->one->arena, "%s does not solve the model",
                              plan->closed_form->solution->name);
    }
    if (pop_is_consistent(&climb->consistency) == POP_NO)
        return "the scheme is not consistent";
    return breaks_root_condition(climb) ? "the scheme is not zero-stable" : NULL;
}

/* The longest step up to this one that divides every constant delay, if there is one not far below.
 */
static double fitted_to_delays(const Climb *climb, double step)
{
    const PopMethod *method = climb->plan->recipe.method;
    if (!method->past)
        return step;
    const PopLags *lags = &method->past->lags;
    const double *delays = pop_constant_delays(climb->scratch, method->model, lags, climb->inputs);
    double longest = 0;
    for (size_t k = 0; k < lags->times->output_count; k++)
        longest = fmax(longest, delays[k]);
    double fewest = ceil(longest / step * (1 - 1e-12));
    for (int more = 0; longest > step / SHORTEST_FITTED && more < MOST_FITS; more++) {
        bool divides = true;
        for (size_t k = 0; k < lags->times->output_count; k++)
            divides &=
                isnan(delays[k]) || pop_is_whole_count(delays[k] / longest * (fewest + more));
        if (divides)
            return longest / (fewest + more);
    }
    return step;
}

static void climb_down(Climb *climb)
{
    PopLadder *ladder = climb->ladder;
    const PopCase *one = climb->one;
    const char *cause = cause_for_doubt(climb);
    const PopTruncation *truncation = &climb->consistency.truncation;
    double expected_order = truncation->kind == POP_TRUNCATION_FOUND ? truncation->order : HUGE_VAL;
    double most_steps =
        fmax(MOST_WORK[one->effort] / (double)pop_method_cost(climb->plan->recipe.method), 64);
    double until = one->inputs[POP_UNTIL];
    double least_steps = 2 * (double)climb->plan->recipe.method->layout.depth - 1;
    /* A longer step than the study's may miss the times of switches that its own steps meet. */
    const PopFlow *flow = climb->plan->flow;
    bool may_lengthen = flow->clock.count + flow->triggers.count == 0;
    climb->first_step = fmin(one->inputs[POP_DT], until / least_steps);
    while (until / climb->first_step > most_steps / (may_lengthen ? 64 : 8) + least_steps)
        climb->first_step *= 2;
    climb->first_step = fitted_to_delays(climb, climb->first_step);
    for (;;) {
        ladder->summary = begin(climb, (size_t)pop_whole_steps(until, climb->first_step, NULL));
        if (ladder->summary)
            return;
        do
            add_level(climb);
        while (!pop_ladder_is_done(ladder, one, cause, expected_order) &&
               2 * (double)ladder->rungs[ladder->count - 1].steps <= most_steps);
        /* A first step that is already near the floor leaves no room to see an order. */
        double longer = fmin(COARSENING * climb->first_step, until / least_steps);
        if ((ladder->fit.settled && ladder->count >= POP_LEAST_LEVELS) || !ladder->reached_floor ||
            ladder->count > POP_LEAST_LEVELS || longer == climb->first_step || !may_lengthen)
            break;
        climb->first_step = longer;
    }
    if (!ladder->summary)
        pop_ladder_summarise(ladder, one, cause);
}

const PopLadder *pop_climb_ladder(const PopLadderPlan *plan, const PopCase *one)
{
    PopArena *scratch = pop_arena_new();
    const PopLayout *layout = &one->bench->layout;
    size_t size = CHECKPOINTS * layout->states;
    double *numbers = POP_NEW(scratch, double, 5 * size);
    PopLadder *ladder = POP_NEW(one->arena, PopLadder, 1);
    *ladder = (PopLadder){.name = plan->recipe.method->name,
                          .against = pop_ladder_target(
                              one->arena, plan->closed_form ? plan->closed_form->solution : NULL,
                              plan->is_manufactured),
                          .variable = "dt",
                          .outcome = POP_UNSETTLED};
    Climb climb = {.plan = plan,
                   .one = one,
                   .ladder = ladder,
                   .scratch = scratch,
                   .consistency = pop_consistency(pop_graph_new(scratch, one->bench->graph),
                                                  plan->truncation, one),
                   .n = layout->states,
                   .inputs = POP_COPY(scratch, double, one->inputs, layout->inputs),
                   .checkpoints = POP_NEW(scratch, size_t, CHECKPOINTS),
                   .truth = numbers,
                   .truth_errors = numbers + size,
                   .states = numbers + 2 * size,
                   .earlier = numbers + 3 * size,
                   .twin = numbers + 4 * size};
    if (plan->is_manufactured && plan->closed_form) {
        pop_closed_form_at(plan->closed_form->values, layout, one->inputs, 0, climb.truth,
                           climb.truth_errors);
        for (size_t i = 0; i < layout->states; i++)
            climb.inputs[one->bench->model->states[i].initial] = climb.truth[i];
    }
    if (plan->is_manufactured && plan->is_written &&
        climb.consistency.truncation.order > pop_highest_forced_order(one->bench->model))
        ladder->summary = "a source can be manufactured for a written scheme only up to order 4";
    else if (one->inputs[POP_UNTIL] == 0)
        ladder->summary = "until is 0";
    else
        climb_down(&climb);
    pop_arena_free(scratch);
    return ladder;
}

static PopStatus prepare(PopBench *bench, PopProbe *probe, PopError *error)
{
    const PopCall *call = probe->call;
    const PopLadderPlan *plan = NULL;
    POP_TRY(pop_ladder_plan(bench, call->scheme, call->solution, call->manufactured, &plan, error));
    probe->plan = plan;
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    pop_answer_order(probe, one, pop_climb_ladder(probe->plan, one));
}

const PopCheckMethod POP_CHECK_ORDER = {prepare, answer, NULL, pop_explain_orders, 12, 12, false};
