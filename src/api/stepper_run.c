/* What a user's stepper keeps along a run: the signs of the states, or a total. */
#include "api/black_box.h"

#include "base/number.h"
#include "claim/safe_step.h"
#include "harness/positivity/monitor.h"

#include <math.h>
#include <string.h>

enum { BISECTIONS = 20, LONGEST_TRIAL = 200000 };

/* Round-off in the user's code is not known, so only a drift this many times the usual refutes. */
static const double CLEARLY = 1000;

/* The first step that fails, with the states after it in `next`; or 0. */
static size_t first_failure(const PopBlackBox *box, double dt, double *next)
{
    double *y = pop_black_box_start(box);
    for (size_t step = 1; (double)step <= pop_black_box_steps(box, dt); step++) {
        bool is_positive = pop_black_box_step(box, (double)(step - 1) * dt, dt, y, next);
        for (size_t i = 0; i < box->n; i++)
            is_positive &= next[i] >= 0;
        if (!is_positive)
            return step;
        memcpy(y, next, box->n * sizeof *y);
    }
    return 0;
}

static PopTruth stays_positive(void *context, double dt)
{
    const PopBlackBox *box = context;
    if (pop_black_box_steps(box, dt) > LONGEST_TRIAL)
        return POP_UNSURE;
    return pop_truth(first_failure(box, dt, pop_black_box_start(box)) == 0);
}

static void test_positive(PopBlackBox *box)
{
    double dt = box->one->inputs[POP_DT];
    double *next = pop_black_box_start(box);
    size_t lowest = 0;
    bool starts_well = true;
    for (size_t i = 0; i < box->n; i++)
        starts_well &= next[i] >= 0;
    size_t failure = starts_well ? first_failure(box, dt, next) : 0;
    if (starts_well && failure == 0) {
        pop_black_box_conclude(box, POP_HOLDS,
                               pop_format(box->arena, "No state is negative in %.0f steps.",
                                          pop_black_box_steps(box, dt)));
        return;
    }
    for (size_t i = 1; i < box->n; i++)
        lowest = next[i] < next[lowest] || !isfinite(next[i]) ? i : lowest;
    PopText reason = {.arena = box->arena};
    if (next[lowest] >= 0 && isfinite(next[lowest]))
        pop_text_format(&reason, "The stepper fails at step %zu.", failure);
    else
        pop_text_format(&reason, "%s = %s at step %zu (t = %s).",
                        pop_state_name(box->setup->model, lowest),
                        pop_number_rounded(next[lowest], 9).text, failure,
                        pop_number_rounded((double)failure * dt, 9).text);
    PopStepSearch search = {.passes = stays_positive,
                            .context = box,
                            .unsafe = dt,
                            .until = box->one->inputs[POP_UNTIL],
                            .is_fine = true,
                            .bisections = BISECTIONS};
    double safe = starts_well ? pop_find_safe_step(search).low : (double)NAN;
    if (!isnan(safe)) {
        pop_text_format(&reason, " The largest safe step found is dt = %s.",
                        pop_number_rounded(safe, 6).text);
        pop_black_box_measure(box, "largest safe dt", safe, 1e-7 * safe);
    }
    pop_black_box_conclude(box, POP_REFUTED, reason.bytes);
}

const pop_finding *pop_stepper_positive(pop_study *study, pop_step_function *step, void *data)
{
    return pop_test_black_box(study, "the stepper's positivity",
                              (PopBlackBox){.step = step, .data = data, .test = test_positive});
}

static PopStatus read_total(const pop_study *study, PopBlackBox *box, PopError *error)
{
    return pop_read_query(study->subject.reader, "expression", box->subject, true, &box->query,
                          error);
}

static void test_conserves(PopBlackBox *box)
{
    PopExpr total = box->query.checks[0].phrase.expr;
    PopMeter meter =
        pop_black_box_meter(box, (PopExpr[]){total, pop_magnitude_of(box->setup->graph, total)}, 2);
    double *y = pop_black_box_start(box);
    double *next = pop_black_box_start(box);
    double dt = box->one->inputs[POP_DT];
    double first = 0;
    double largest[] = {0, 0};
    bool is_round_off = true;
    for (size_t step = 0; (double)step <= pop_black_box_steps(box, dt); step++) {
        bool is_defined =
            step == 0 || pop_black_box_step(box, (double)(step - 1) * dt, dt, y, next);
        memcpy(y, next, box->n * sizeof *y);
        const double *measures = pop_read_meter(box, &meter, (double)step * dt, y);
        first = step == 0 ? measures[0] : first;
        largest[0] = fmax(largest[0], fabs(measures[0] - first));
        largest[1] = fmax(largest[1], measures[1]);
        double allowed = pop_drift_allowance((double)step) * (largest[1] + fabs(first));
        is_round_off &= largest[0] <= allowed;
        if (is_defined && isfinite(measures[0]) && largest[0] <= CLEARLY * allowed)
            continue;
        pop_black_box_measure(box, "drift", largest[0], 0);
        pop_black_box_conclude(
            box, step == 0 ? POP_UNDECIDED : POP_REFUTED,
            pop_format(box->arena, "At step %zu, %s is %s; it started at %s.", step, box->subject,
                       is_defined && isfinite(measures[0]) ? pop_number_text(measures[0]).text
                                                           : "undefined",
                       pop_number_text(first).text));
        return;
    }
    pop_black_box_measure(box, "drift", largest[0], 0);
    pop_black_box_conclude(
        box, is_round_off ? POP_HOLDS : POP_UNDECIDED,
        pop_format(box->arena, "The largest drift of %s, %s, %s.", box->subject,
                   pop_number_rounded(largest[0], 2).text,
                   is_round_off
                       ? "is round-off"
                       : "is more than the usual round-off, but too small to rule that out"));
}

const pop_finding *pop_stepper_conserves(pop_study *study, pop_step_function *step, void *data,
                                         const char *expression)
{
    return pop_test_black_box(study, "the stepper's conservation",
                              (PopBlackBox){.step = step,
                                            .data = data,
                                            .subject = expression,
                                            .read = read_total,
                                            .test = test_conserves});
}
