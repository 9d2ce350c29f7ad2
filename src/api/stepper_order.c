/* The observed order of a user's stepper. */
#include "api/black_box.h"

#include "analysis/order/order_fit.h"
#include "base/number.h"
#include "solve/reference/reference.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_LEVELS = 24, MOST_TIMES = 32, STALLED_LEVELS = 5 };

static const double MOST_STEPS = 4e6;

typedef struct {
    PopBlackBox *box;
    /* The reference solution after every so many of the longest steps. */
    size_t stride, times;
    double *values;
    /* Errors are measured against each state's own largest value, or a large state would hide a
     * small one. */
    double *sizes;
    double noise;
} Refinement;

static bool take_reference(Refinement *refinement)
{
    PopBlackBox *box = refinement->box;
    double dt = box->one->inputs[POP_DT];
    size_t steps = (size_t)pop_black_box_steps(box, dt);
    refinement->stride = (steps + MOST_TIMES - 1) / MOST_TIMES;
    refinement->times = steps / refinement->stride;
    refinement->values = POP_NEW(box->arena, double, (refinement->times + 1) * box->n);
    double *errors = refinement->values + refinement->times * box->n;
    double *worst = POP_NEW(box->arena, double, box->n);
    refinement->sizes = pop_black_box_start(box);
    PopReference *reference = pop_reference_new(box->arena, pop_setup_flow(box->setup),
                                                box->one->inputs, (double)steps * dt, POP_CAREFUL);
    for (size_t k = 0; k < refinement->times; k++) {
        if (!pop_reference_at(reference, (double)((k + 1) * refinement->stride) * dt,
                              refinement->values + k * box->n, errors))
            return false;
        for (size_t i = 0; i < box->n; i++) {
            worst[i] = fmax(worst[i], errors[i]);
            refinement->sizes[i] =
                fmax(fabs(refinement->sizes[i]), fabs(refinement->values[k * box->n + i]));
        }
    }
    for (size_t i = 0; i < box->n; i++) {
        refinement->sizes[i] = refinement->sizes[i] > 1e6 * worst[i]
                                   ? refinement->sizes[i]
                                   : fmax(1, refinement->sizes[i]);
        refinement->noise = fmax(refinement->noise, worst[i] / refinement->sizes[i]);
    }
    return isfinite(refinement->noise);
}

static PopLevel take_level(const Refinement *refinement, size_t halvings)
{
    const PopBlackBox *box = refinement->box;
    size_t stride = refinement->stride << halvings;
    PopLevel level = {ldexp(box->one->inputs[POP_DT], -(int)halvings), 0,
                      refinement->noise +
                          DBL_EPSILON * (2 + 2 * sqrt((double)(stride * refinement->times)))};
    double *y = pop_black_box_start(box);
    double *next = pop_black_box_start(box);
    for (size_t step = 1; step <= stride * refinement->times; step++) {
        if (!pop_black_box_step(box, (double)(step - 1) * level.step, level.step, y, next))
            return (PopLevel){level.step, (double)NAN, level.noise};
        memcpy(y, next, box->n * sizeof *y);
        for (size_t i = 0; step % stride == 0 && i < box->n; i++)
            level.error = fmax(level.error,
                               fabs(y[i] - refinement->values[(step / stride - 1) * box->n + i]) /
                                   refinement->sizes[i]);
    }
    return level;
}

/* Over the last halvings the error has all but stopped changing. */
static bool has_stalled(const PopLevel *levels, size_t count)
{
    bool stalls = count > STALLED_LEVELS;
    for (size_t k = count - STALLED_LEVELS; stalls && k < count; k++)
        stalls = fabs(pop_pairwise_order(&levels[k])) < 0.01;
    return stalls && levels[count - 1].error > 1e6 * levels[count - 1].noise;
}

/* A step across a switch of the model has a rate between the two, rightly. */
static bool solves_another_model(PopBlackBox *box, const Refinement *refinement)
{
    const char *mismatch =
        pop_black_box_mismatch(box, refinement->values, refinement->times,
                               (double)refinement->stride * box->one->inputs[POP_DT]);
    if (!mismatch)
        return false;
    bool is_sure = fabs(box->order) > box->tolerance;
    for (size_t i = 0; i < box->n; i++)
        is_sure &= !(box->setup->model->rates[i]->uses & POP_USES_SWITCH);
    pop_black_box_measure(box, "order", is_sure ? 0 : (double)NAN, 0);
    pop_black_box_conclude(box, is_sure ? POP_REFUTED : POP_UNDECIDED,
                           pop_format(box->arena, "The stepper %s another model: %s.",
                                      is_sure ? "solves" : "may solve", mismatch));
    return true;
}

static const char *why_unsettled(const PopBlackBox *box, const PopLevel *last)
{
    if (!isfinite(last->error))
        return pop_format(box->arena, "The stepper fails or gives no number, down to dt = %s.",
                          pop_number_rounded(last->step, 4).text);
    return pop_format(
        box->arena, "The order has not settled at dt = %s, where the relative error is %s%s.",
        pop_number_rounded(last->step, 4).text, pop_number_rounded(last->error, 3).text,
        pop_level_is_usable(last) ? "; a shorter run allows shorter steps"
                                  : ". That is round-off: start from a longer dt");
}

static void test_order(PopBlackBox *box)
{
    Refinement refinement = {.box = box};
    if (!take_reference(&refinement)) {
        pop_black_box_conclude(
            box, POP_UNDECIDED,
            "The model's own solution is not known up to `until`; shorten the run.");
        return;
    }
    if (solves_another_model(box, &refinement))
        return;
    PopLevel levels[MOST_LEVELS];
    PopOrderFit fit = {0};
    size_t count = 0;
    for (; count == 0 || (count < MOST_LEVELS &&
                          (double)((refinement.stride * refinement.times) << count) <= MOST_STEPS);
         count++) {
        if (count > 0 &&
            ((fit.settled && fit.uncertainty < box->tolerance / 4) ||
             (isfinite(levels[count - 1].error) && !pop_level_is_usable(&levels[count - 1]))))
            break;
        levels[count] = take_level(&refinement, count);
        fit = pop_order_fit(levels, count + 1);
    }
    if (has_stalled(levels, count))
        fit = (PopOrderFit){.settled = true, .uncertainty = 0.01};
    pop_black_box_measure(box, "order", fit.settled ? fit.order : (double)NAN, fit.uncertainty);
    double miss = fabs(fit.order - box->order);
    if (!fit.settled)
        pop_black_box_conclude(box, POP_UNDECIDED, why_unsettled(box, &levels[count - 1]));
    else
        pop_black_box_conclude(
            box,
            miss + fit.uncertainty <= box->tolerance  ? POP_HOLDS
            : miss - fit.uncertainty > box->tolerance ? POP_REFUTED
                                                      : POP_UNDECIDED,
            pop_format(box->arena,
                       "The observed order is %s, down to dt = %s; %s +- %s is asked for.",
                       pop_number_with_error(fit.order, fit.uncertainty).text,
                       pop_number_rounded(levels[count - 1].step, 4).text,
                       pop_number_text(box->order).text, pop_number_text(box->tolerance).text));
}

static PopStatus read_tolerance(const pop_study *study, PopBlackBox *box, PopError *error)
{
    (void)study;
    if (!(box->tolerance > 0) || !isfinite(box->order))
        return POP_FAIL(error, POP_BAD_INPUT,
                        "the order must be a number, and its tolerance above 0");
    return POP_OK;
}

const pop_finding *pop_stepper_order(pop_study *study, pop_step_function *step, void *data,
                                     double order, double tolerance)
{
    return pop_test_black_box(study, "the stepper's order",
                              (PopBlackBox){.step = step,
                                            .data = data,
                                            .order = order,
                                            .tolerance = tolerance,
                                            .subject = "",
                                            .read = read_tolerance,
                                            .test = test_order});
}
