#include "harness/convergence/check.h"

#include "analysis/spectrum/spectrum.h"
#include "base/number.h"
#include "base/vector.h"
#include "harness/convergence/checks.h"
#include "harness/solution/snapshot.h"
#include "solve/scheme/manufactured.h"
#include "solve/scheme/precise_run.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { CHECKPOINTS = 64, COARSENING = 8, MOST_FITS = 400, SHORTEST_FITTED = 256 };

/* The operations that one level may take, at each effort. */
static const double MOST_WORK[] = {3e7, 3e7, 1.5e8, 6e8};

PopStatus pop_refinement_plan(PopSetup *setup, const PopScheme *scheme, const PopSolution *solution,
                              bool manufactured, const PopRefinementPlan **plan, PopError *error)
{
    PopRefinementPlan *made = POP_NEW(setup->arena, PopRefinementPlan, 1);
    *made =
        (PopRefinementPlan){.closed_form = solution ? pop_closed_form_new(setup, solution) : NULL,
                            .is_manufactured = manufactured,
                            .is_written = scheme->left != NULL,
                            .flow = pop_setup_flow(setup)};
    if (!made->flow)
        return POP_FAIL(error, POP_BAD_INPUT, "the model is a map, so there is no step to shrink");
    if (manufactured && setup->model->event_count > 0)
        return POP_FAIL(error, POP_BAD_INPUT, "a solution cannot be manufactured across events");
    POP_TRY(pop_setup_recipe(setup, scheme, &made->recipe, error));
    made->truncation = pop_truncation_plan(setup->graph, made->recipe.method);
    if (scheme->depth > 1)
        made->step = pop_linear_plan(setup->graph, setup->model, made->recipe.method);
    made->recipe.closed_form = solution ? made->closed_form->values : NULL;
    *plan = made;
    if (!manufactured || !solution)
        return POP_OK;
    PopProblem problem = pop_setup_problem(setup);
    problem.manufactured = solution->values;
    problem.sources = pop_defects(setup->graph, setup->model, solution->values);
    return pop_method_new(&problem, scheme, &made->recipe.method, error);
}

typedef struct {
    const PopRefinementPlan *plan;
    const PopCase *one;
    PopRefinement *refinement;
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
} Refiner;

/* From the closed form, if there is no reference. */
static const char *read_truth(Refiner *refiner, PopReference *reference)
{
    const PopRefinementPlan *plan = refiner->plan;
    const PopCase *one = refiner->one;
    refiner->size = refiner->truth_error = 0;
    for (size_t c = 0; c < refiner->checkpoint_count; c++) {
        double time = pop_time_of_step(refiner->first_step, refiner->checkpoints[c]);
        double *truth = refiner->truth + c * refiner->n;
        double *errors = refiner->truth_errors + c * refiner->n;
        if (!reference)
            pop_closed_form_at(plan->closed_form->values, &one->setup->layout, one->inputs, time,
                               truth, errors);
        else if (!pop_reference_at(reference, time, truth, errors))
            return pop_format(one->arena, "there is nothing to compare with, since at t = %s %s",
                              pop_number_rounded(reference->fine->time, 6).text,
                              pop_progress_text(reference->fine->progress));
        /* A scheme makes an event a step late, so at the event itself it is never near. */
        bool is_at_event = reference && (!plan->flow->past || one->setup->model->event_count > 0) &&
                           (reference->fine->is_jump || pop_integration_near_jump(reference->fine));
        for (size_t i = 0; i < refiner->n; i++) {
            if (!isfinite(truth[i] + errors[i]))
                return "the solution to compare with is not known all the way to until";
            refiner->size = fmax(refiner->size, fabs(truth[i]));
            refiner->truth_error = fmax(refiner->truth_error, errors[i]);
            truth[i] = is_at_event ? (double)NAN : truth[i];
        }
    }
    return NULL;
}

static const char *find_truth(Refiner *refiner)
{
    const PopCase *one = refiner->one;
    refiner->may_stick = true;
    if (refiner->plan->closed_form)
        return read_truth(refiner, NULL);
    PopReference *reference =
        pop_case_reference(refiner->scratch, refiner->plan->flow, one,
                           pop_time_of_step(refiner->first_step, refiner->first_steps),
                           one->effort == POP_UTMOST ? POP_UTMOST : POP_CAREFUL);
    const char *trouble = read_truth(refiner, reference);
    refiner->may_stick = reference->has_stalled;
    if (!pop_precision_may_help(reference) || pop_reference_solution_ends(reference))
        return trouble;
    refiner->is_amplified = true;
    PopPrecisions precisions = pop_precisions(one->setup->graph, refiner->plan->flow, one->slots,
                                              one->inputs, reference->fine->settings.horizon,
                                              one->effort, one->step_budget >= POP_LISTED_STEPS);
    PopReference *better = NULL;
    while ((better = pop_precise_reference_new(refiner->scratch, &precisions))) {
        if (!read_truth(refiner, better))
            return NULL;
        if (!pop_precisions_go_on(&precisions, better))
            break;
    }
    return read_truth(refiner, pop_case_reference(refiner->scratch, refiner->plan->flow, one,
                                                  precisions.horizon, POP_CAREFUL));
}

static const char *begin(Refiner *refiner, size_t first_steps)
{
    size_t stride = (first_steps + CHECKPOINTS - 1) / CHECKPOINTS;
    refiner->first_steps = first_steps;
    refiner->checkpoint_count = (first_steps + stride - 1) / stride;
    for (size_t c = 0; c < refiner->checkpoint_count; c++)
        refiner->checkpoints[c] =
            c + 1 < refiner->checkpoint_count ? (c + 1) * stride : first_steps;
    refiner->refinement->count = 0;
    refiner->refinement->reached_floor = false;
    return find_truth(refiner);
}

/* Returns the work. A run that breaks down leaves NaN. */
static double run_level(const Refiner *refiner, size_t level, bool jitter, double *states)
{
    PopArena *scratch = pop_arena_new();
    PopRun *run = pop_run_new(scratch, &refiner->plan->recipe, refiner->inputs, jitter);
    bool is_sound = true;
    for (size_t c = 0; c < refiner->checkpoint_count; c++) {
        while (is_sound && run->step < refiner->checkpoints[c] << level)
            is_sound = pop_run_step(run);
        is_sound &= pop_all_finite(run->y, refiner->n);
        for (size_t i = 0; i < refiner->n; i++)
            states[c * refiner->n + i] = is_sound ? run->y[i] : (double)NAN;
    }
    double work = (double)pop_stepper_frame(run->stepper)->work;
    pop_arena_free(scratch);
    return work;
}

/* Over the checkpoints from `first` on, but for those at events. Infinite if `a` broke down. */
static double distance(const Refiner *refiner, const double *a, const double *b, size_t first,
                       double *mean)
{
    double largest = 0;
    double squares = 0;
    for (size_t at = first * refiner->n; at < refiner->checkpoint_count * refiner->n; at++) {
        if (isnan(refiner->truth[at]))
            continue;
        double gap = isnan(a[at] - b[at]) ? HUGE_VAL : fabs(a[at] - b[at]);
        largest = fmax(largest, gap);
        squares = hypot(squares, gap);
    }
    if (mean)
        *mean = squares / sqrt((double)refiner->checkpoint_count);
    return largest;
}

/* The same run at high precision. It leaves the states as they are unless it gets to the end. */
static bool run_level_precisely(const Refiner *refiner, size_t level)
{
    const PopCase *one = refiner->one;
    const PopRecipe *recipe = &refiner->plan->recipe;
    if (refiner->first_steps << level > pop_precise_budget(recipe->method, one->effort) / 16)
        return false;
    PopArena *scratch = pop_arena_new();
    size_t slot_count = pop_slot_count(&one->setup->layout);
    arb_ptr slots = pop_balls_new(scratch, slot_count);
    _arb_vec_set(slots, one->slots, (slong)slot_count);
    pop_ball_set_decimal(slots + pop_input_slot(POP_DT), refiner->inputs[POP_DT], one->precision);
    PopPreciseRun *run =
        pop_precise_run_new(scratch, recipe, slots, refiner->inputs, 2 * one->precision);
    bool is_sound = true;
    for (size_t c = 0; c < refiner->checkpoint_count; c++) {
        while (is_sound && run->step < refiner->checkpoints[c] << level)
            is_sound =
                pop_precise_run_step(run) && !run->is_blurred && !pop_precise_run_is_spent(run);
        for (size_t i = 0; i < refiner->n; i++) {
            refiner->twin[c * refiner->n + i] = pop_ball_value(run->y + i);
            is_sound &= pop_ball_error(run->y + i) <= DBL_EPSILON * refiner->size &&
                        arb_is_finite(run->y + i);
        }
    }
    if (is_sound)
        memcpy(refiner->states, refiner->twin,
               refiner->checkpoint_count * refiner->n * sizeof(double));
    pop_arena_free(scratch);
    return is_sound;
}

static void add_level(Refiner *refiner)
{
    PopRefinement *refinement = refiner->refinement;
    size_t index = refinement->count;
    PopLevel *level = &refinement->levels[index];
    PopLevelRun *row = &refinement->runs[index];
    memcpy(refiner->earlier, refiner->states,
           refiner->checkpoint_count * refiner->n * sizeof(double));
    row->steps = refiner->first_steps << index;
    level->step = refiner->inputs[POP_DT] = ldexp(refiner->first_step, -(int)index);
    row->work = run_level(refiner, index, false, refiner->states);
    bool is_precise = refiner->is_amplified && run_level_precisely(refiner, index);
    level->error = distance(refiner, refiner->states, refiner->truth, 0, &row->l2_error);
    row->final_error =
        distance(refiner, refiner->states, refiner->truth, refiner->checkpoint_count - 1, NULL);
    row->change =
        index > 0 ? distance(refiner, refiner->states, refiner->earlier, 0, NULL) : (double)NAN;
    level->noise = refiner->truth_error + DBL_EPSILON * refiner->size * sqrt((double)row->steps);
    /* Round-off is measured where it could matter: near the floor, or where errors stop falling. */
    bool has_stalled =
        index > 0 && level->error > 0.7 * level[-1].error && level->error < 1e-3 * refiner->size;
    bool has_stuck = index > 0 && level->error > 0.7 * level[-1].error && refiner->may_stick;
    if (!is_precise && (level->error < 1e-8 * refiner->size || has_stalled || has_stuck ||
                        refiner->is_amplified)) {
        run_level(refiner, index, true, refiner->twin);
        level->noise += distance(refiner, refiner->states, refiner->twin, 0, NULL) / 2;
    }
    pop_refinement_take_level(refinement);
}

/* With a vanishing step, a multistep scheme must not amplify a disturbance. */
static bool breaks_root_condition(const Refiner *refiner)
{
    const PopCase *one = refiner->one;
    if (!refiner->plan->step || !refiner->consistency.slots)
        return false;
    arb_ptr slots = pop_balls_new(refiner->scratch, pop_slot_count(&one->setup->layout));
    _arb_vec_set(slots, refiner->consistency.slots, (slong)pop_slot_count(&one->setup->layout));
    pop_ball_set_decimal(slots + pop_input_slot(POP_DT), 1e-30, one->precision);
    PopLinearPlan frozen = *refiner->plan->step;
    frozen.depends_on_time = frozen.has_timed_events = false;
    PopJacobian jacobian =
        pop_linearise(refiner->scratch, &frozen, slots,
                      slots + pop_state_slot(&one->setup->layout, 0, 0), one->precision);
    if (!jacobian.matrix)
        return false;
    PopSpectrum spectrum =
        pop_spectrum(refiner->scratch, jacobian.matrix, true, 0, true, one->precision);
    return arb_is_positive(spectrum.roots[0].excess) &&
           pop_ball_value(spectrum.roots[0].excess) > 1e-6;
}

static const char *cause_for_doubt(const Refiner *refiner)
{
    const PopRefinementPlan *plan = refiner->plan;
    if (plan->closed_form && !plan->is_manufactured) {
        const char *mismatch = pop_closed_form_start(plan->closed_form, refiner->one);
        if (mismatch)
            return mismatch;
        if (pop_closed_form_solves(plan->closed_form, refiner->one, &mismatch) == POP_NO)
            return pop_format(refiner->one->arena, "%s does not solve the model",
                              plan->closed_form->solution->name);
    }
    if (pop_is_consistent(&refiner->consistency) == POP_NO)
        return "the scheme is not consistent";
    return breaks_root_condition(refiner) ? "the scheme is not zero-stable" : NULL;
}

/* The longest step up to this one that divides every constant delay, if there is one not far below.
 */
static double fitted_to_delays(const Refiner *refiner, double step)
{
    const PopMethod *method = refiner->plan->recipe.method;
    if (!method->past)
        return step;
    const PopLags *lags = &method->past->lags;
    const double *delays =
        pop_constant_delays(refiner->scratch, method->model, lags, refiner->inputs);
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

static void refine(Refiner *refiner)
{
    PopRefinement *refinement = refiner->refinement;
    const PopCase *one = refiner->one;
    const char *cause = cause_for_doubt(refiner);
    const PopTruncation *truncation = &refiner->consistency.truncation;
    double expected_order = truncation->kind == POP_TRUNCATION_FOUND ? truncation->order : HUGE_VAL;
    double most_steps =
        fmax(MOST_WORK[one->effort] / (double)pop_method_cost(refiner->plan->recipe.method), 64);
    double until = one->inputs[POP_UNTIL];
    double least_steps = 2 * (double)refiner->plan->recipe.method->layout.depth - 1;
    /* A longer step than the study's may miss the times of switches that its own steps meet. */
    const PopFlow *flow = refiner->plan->flow;
    bool may_lengthen = flow->clock.count + flow->triggers.count == 0;
    refiner->first_step = fmin(one->inputs[POP_DT], until / least_steps);
    while (until / refiner->first_step > most_steps / (may_lengthen ? 64 : 8) + least_steps)
        refiner->first_step *= 2;
    refiner->first_step = fitted_to_delays(refiner, refiner->first_step);
    for (;;) {
        refinement->summary =
            begin(refiner, (size_t)pop_whole_steps(until, refiner->first_step, NULL));
        if (refinement->summary)
            return;
        do
            add_level(refiner);
        while (!pop_refinement_is_done(refinement, one, cause, expected_order) &&
               2 * (double)refinement->runs[refinement->count - 1].steps <= most_steps);
        /* A first step that is already near the floor leaves no room to see an order. */
        double longer = fmin(COARSENING * refiner->first_step, until / least_steps);
        if ((refinement->fit.settled && refinement->count >= POP_LEAST_LEVELS) ||
            !refinement->reached_floor || refinement->count > POP_LEAST_LEVELS ||
            longer == refiner->first_step || !may_lengthen)
            break;
        refiner->first_step = longer;
    }
    if (!refinement->summary)
        pop_refinement_summarise(refinement, one, cause);
}

const PopRefinement *pop_refine_step(const PopRefinementPlan *plan, const PopCase *one)
{
    PopArena *scratch = pop_arena_new();
    const PopLayout *layout = &one->setup->layout;
    size_t size = CHECKPOINTS * layout->states;
    double *numbers = POP_NEW(scratch, double, 5 * size);
    PopRefinement *refinement = POP_NEW(one->arena, PopRefinement, 1);
    *refinement =
        (PopRefinement){.name = plan->recipe.method->name,
                        .against = pop_refinement_target(
                            one->arena, plan->closed_form ? plan->closed_form->solution : NULL,
                            plan->is_manufactured),
                        .variable = "dt",
                        .outcome = POP_UNSETTLED};
    Refiner refiner = {.plan = plan,
                       .one = one,
                       .refinement = refinement,
                       .scratch = scratch,
                       .consistency = pop_consistency(pop_graph_new(scratch, one->setup->graph),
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
        pop_closed_form_at(plan->closed_form->values, layout, one->inputs, 0, refiner.truth,
                           refiner.truth_errors);
        for (size_t i = 0; i < layout->states; i++)
            refiner.inputs[one->setup->model->states[i].initial] = refiner.truth[i];
    }
    if (plan->is_manufactured && plan->is_written &&
        refiner.consistency.truncation.order > pop_highest_forced_order(one->setup->model))
        refinement->summary =
            "a source can be manufactured for a written scheme only up to order 4";
    else if (one->inputs[POP_UNTIL] == 0)
        refinement->summary = "until is 0";
    else
        refine(&refiner);
    pop_arena_free(scratch);
    return refinement;
}

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    const PopCall *call = probe->call;
    const PopRefinementPlan *plan = NULL;
    POP_TRY(
        pop_refinement_plan(setup, call->scheme, call->solution, call->manufactured, &plan, error));
    probe->plan = plan;
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    pop_answer_order(probe, one, pop_refine_step(probe->plan, one));
}

const PopCheckMethod POP_CHECK_ORDER = {.prepare = prepare,
                                        .answer = answer,
                                        .explain = pop_explain_orders,
                                        .samples_with_steps = 12,
                                        .samples_without = 12,
                                        .steps = POP_ON_REFINED_STEPS};
