/* Follows the signs of a condition's gaps along the reference solution. Each change of sign is
 * located, so a failure is bracketed by the last time that surely passes and the first that surely
 * fails. */
#include "harness/positivity/gap_sampler.h"

#include "base/number.h"
#include "base/work.h"
#include "harness/solution/snapshot.h"

#include <math.h>
#include <string.h>

enum { BISECTIONS = 50, MOST_CHANGES_BETWEEN_SAMPLES = 32 };

/* A time with a larger relative error is worth more precision. */
static const double VAGUE = 1e-9;

typedef struct {
    const PopMonitor *monitor;
    PopCase *one;
    PopGapSampler *sampler;
    PopSample probe;
    size_t count;
    /* At `time`, and at the time being tried. */
    unsigned *signs, *trial;
    PopTruth *truths;
    double *values_before;
    double time;
    /* While the condition is unsure: the signs when it last surely held, and all seen since. */
    bool in_doubt;
    double last_sure;
    unsigned *sure_signs, *seen;
    /* The reading of the work meter up to which the run has been charged. */
    uint64_t charged;
    PopMonitorResult result;
} Follower;

/* Adds the work of reading the run to its own. False once its budget is spent. */
static bool charge(Follower *follower)
{
    PopReference *reference = follower->sampler->reference;
    reference->work += (double)(pop_work_done() - follower->charged);
    follower->charged = pop_work_done();
    if (reference->work > reference->most_work || pop_work_is_spent())
        reference->fine->progress = POP_OUT_OF_STEPS;
    return reference->fine->progress == POP_RUNNING;
}

static void measure(void *context, PopSample *sample)
{
    pop_gap_sampler_measure(((Follower *)context)->sampler, sample);
}

static PopTruth truth_of(const Follower *follower, const unsigned *signs)
{
    return pop_condition_truth(&follower->monitor->condition, signs, follower->truths);
}

static void fail(Follower *follower, const char *breakdown)
{
    PopMonitorResult *result = &follower->result;
    double width = follower->time - follower->last_sure;
    result->held = POP_NO;
    result->breakdown = breakdown;
    pop_ball_set(result->time, follower->last_sure + width / 2,
                 width > 0 ? width / 2 + 1e-15 * follower->time : 0);
    memcpy(result->y, pop_gap_sampler_states(follower->sampler),
           follower->one->setup->layout.states * sizeof(double));
}

/* A gap that went from one side to the other was 0 on the way, which may fail the condition. */
static bool fails_in_passing(const Follower *follower)
{
    for (size_t k = 0; k < follower->count; k++) {
        if ((follower->sure_signs[k] | follower->signs[k]) != (POP_NEGATIVE | POP_POSITIVE))
            continue;
        unsigned seen = follower->seen[k];
        follower->seen[k] = POP_ZERO;
        bool fails = truth_of(follower, follower->seen) == POP_NO;
        follower->seen[k] = seen;
        if (fails)
            return true;
    }
    return false;
}

/* A gap that arrives at a slide has not been beyond 0. */
static bool has_only_joined_slide(const Follower *follower)
{
    for (size_t k = 0; k < follower->monitor->condition.gap_count; k++)
        if (follower->seen[k] != follower->sure_signs[k] &&
            !pop_gap_sampler_slides_along(follower->sampler, k))
            return false;
    return follower->sampler->reference->fine->field->sliding != NULL;
}

static const char TOO_CLOSE[] = "the error of the solution exceeds the margin";

static void note_doubt(Follower *follower, const char *clause)
{
    if (!follower->result.doubt)
        follower->result.doubt =
            pop_format(follower->one->arena, "near t = %s %s",
                       pop_number_rounded(follower->last_sure, 6).text, clause);
}

/* Takes in the signs at the present time. Returns false once the condition has surely failed. */
static bool judge(Follower *follower)
{
    size_t bytes = follower->count * sizeof(unsigned);
    PopTruth truth = truth_of(follower, follower->signs);
    bool is_undefined = false;
    for (size_t k = 0; k < follower->monitor->condition.gap_count; k++) {
        is_undefined |= follower->signs[k] == 0;
        follower->seen[k] |= follower->signs[k];
        follower->result.had_tie |= (follower->signs[k] & POP_ZERO) && follower->time > 0;
    }
    if (truth == POP_UNSURE && is_undefined)
        note_doubt(follower, "the condition is undefined");
    else if (truth == POP_NO ||
             (truth == POP_YES && follower->in_doubt && fails_in_passing(follower)))
        fail(follower, NULL);
    else if (truth == POP_YES && follower->in_doubt && !has_only_joined_slide(follower))
        note_doubt(follower, TOO_CLOSE);
    follower->in_doubt = truth == POP_UNSURE;
    if (truth == POP_YES) {
        follower->last_sure = follower->time;
        memcpy(follower->sure_signs, follower->signs, bytes);
        memcpy(follower->seen, follower->signs, bytes);
    }
    return follower->result.held != POP_NO;
}

static bool differs_at(Follower *follower, double time, const unsigned *before)
{
    follower->probe.time = time;
    pop_gap_sampler_measure(follower->sampler, &follower->probe);
    pop_gap_sampler_signs(follower->sampler, &follower->probe, before, follower->trial);
    return memcmp(follower->trial, follower->signs, follower->count * sizeof(unsigned)) != 0;
}

static bool move_to(Follower *follower, double time)
{
    follower->time = time;
    memcpy(follower->signs, follower->trial, follower->count * sizeof(unsigned));
    double margin = pop_gap_sampler_margin(follower->sampler);
    if (margin < follower->result.margin && time > 0)
        follower->result.margin = margin;
    return judge(follower);
}

/* Whether the change could matter: a gap that leaves 0 for the side it was bound for does not. */
static bool is_worth_locating(const Follower *follower)
{
    for (size_t k = 0; k < follower->count; k++)
        if ((follower->signs[k] & follower->trial[k]) == 0 && follower->signs[k] != POP_ZERO)
            return true;
    return truth_of(follower, follower->trial) != truth_of(follower, follower->signs);
}

static bool visit(void *context, const PopSample *sample)
{
    Follower *follower = context;
    if (!charge(follower))
        return false;
    for (int changes = 0; changes < MOST_CHANGES_BETWEEN_SAMPLES; changes++) {
        if (!differs_at(follower, sample->time, follower->signs) || !is_worth_locating(follower))
            return move_to(follower, sample->time);
        double same = follower->time;
        double changed = sample->time;
        for (int i = 0; i < BISECTIONS; i++) {
            double middle = same + (changed - same) / 2;
            *(differs_at(follower, middle, follower->signs) ? &changed : &same) = middle;
        }
        if (!follower->in_doubt)
            follower->last_sure = same;
        differs_at(follower, changed, follower->signs);
        if (!move_to(follower, changed))
            return false;
    }
    differs_at(follower, sample->time, follower->signs);
    return move_to(follower, sample->time);
}

/* A jump passes through no values in between. What was known of a gap's side carries over only if
 * the jump has left the gap where it was. */
static bool take_jump(Follower *follower, const PopIntegration *run)
{
    const PopMonitor *monitor = follower->monitor;
    PopSample *probe = &follower->probe;
    /* What sets off an event has reached its threshold. */
    for (size_t k = 0; k < monitor->condition.gap_count && run->last_triggered_jump == run->time;
         k++)
        if (monitor->event_sides[k] && follower->signs[k] == (monitor->event_sides[k] | POP_ZERO))
            follower->signs[k] = POP_ZERO;
    if (follower->in_doubt && truth_of(follower, follower->signs) == POP_NO) {
        follower->time += pop_reference_jump_error(follower->sampler->reference);
        return judge(follower);
    }
    memcpy(follower->values_before, probe->values, follower->count * sizeof(double));
    pop_gap_sampler_refresh(follower->sampler);
    pop_gap_sampler_measure(follower->sampler, probe);
    for (size_t k = 0; k < monitor->condition.gap_count; k++) {
        bool has_stayed = fabs(probe->values[k] - follower->values_before[k]) <= probe->errors[k];
        follower->sure_signs[k] =
            has_stayed && !monitor->event_sides[k] ? follower->signs[k] : POP_ANY_SIGN;
    }
    differs_at(follower, run->time, follower->sure_signs);
    if (!follower->in_doubt)
        follower->last_sure = run->time - pop_reference_jump_error(follower->sampler->reference);
    memcpy(follower->sure_signs, follower->trial, follower->count * sizeof(unsigned));
    if (move_to(follower, run->time))
        return true;
    pop_ball_set(follower->result.time, run->time, run->time - follower->last_sure);
    return false;
}

static void end_early(Follower *follower, PopReference *reference)
{
    const PopIntegration *run = reference->fine;
    if (pop_reference_solution_ends(reference)) {
        follower->time = fmax(run->time, reference->check->time) * (1 + 1e-9);
        follower->last_sure = fmin(follower->last_sure, reference->check->time) * (1 - 1e-9);
        fail(follower, pop_progress_text(run->progress));
    } else {
        follower->result.doubt =
            pop_format(follower->one->arena, "at t = %s %s", pop_number_rounded(run->time, 6).text,
                       pop_progress_text(run->progress));
        follower->result.is_final = run->progress > POP_UNDEFINED;
    }
}

/* Runs that have parted tell nothing more, unless the flow itself keeps to the condition. */
static bool is_lost(const Follower *follower)
{
    return follower->sampler->reference->has_parted && follower->in_doubt;
}

static PopMonitorResult follow(PopArena *scratch, const PopMonitor *monitor, PopCase *one,
                               PopReference *reference)
{
    size_t count = monitor->sampled_count;
    double until = one->inputs[POP_UNTIL];
    unsigned *signs = POP_NEW(scratch, unsigned, 4 * count);
    Follower follower = {.monitor = monitor,
                         .one = one,
                         .sampler = pop_gap_sampler_new(scratch, monitor, one, reference),
                         .probe = pop_sample_new(scratch, count),
                         .count = count,
                         .values_before = POP_NEW(scratch, double, count),
                         .signs = signs,
                         .trial = signs + count,
                         .sure_signs = signs + 2 * count,
                         .seen = signs + 3 * count,
                         .truths = POP_NEW(scratch, PopTruth, monitor->condition.clause_count),
                         .result = {.held = POP_YES,
                                    .time = pop_balls_new(one->arena, 1),
                                    .y = POP_NEW(one->arena, double, one->setup->layout.states),
                                    .margin = HUGE_VAL}};
    PopScanner *scanner =
        pop_scanner_new(scratch, (PopScanned){count, measure, visit, &follower, NULL});
    pop_gap_sampler_measure(follower.sampler, &follower.probe);
    pop_gap_sampler_first_signs(follower.sampler, follower.signs);
    bool goes_on = judge(&follower);
    const PopIntegration *run = reference->fine;
    while (goes_on && !is_lost(&follower) && pop_reference_advance(reference, until)) {
        follower.charged = pop_work_done();
        if (run->is_jump)
            take_jump(&follower, run);
        else
            pop_scan(scanner, run->from, run->time);
        goes_on = follower.result.held != POP_NO;
        if (goes_on)
            charge(&follower);
    }
    if (goes_on && run->progress != POP_RUNNING)
        end_early(&follower, reference);
    else if (goes_on && follower.in_doubt)
        note_doubt(&follower, TOO_CLOSE);
    if (follower.result.held != POP_NO && follower.result.doubt)
        follower.result.held = POP_UNSURE;
    return follower.result;
}

static bool leaves_doubt(const PopMonitor *monitor, const PopMonitorResult *result)
{
    if (monitor->purpose != POP_MONITOR_TIME || result->held != POP_NO)
        return result->held == POP_UNSURE;
    return !result->breakdown &&
           (result->doubt || pop_ball_error(result->time) > VAGUE * pop_ball_value(result->time));
}

PopMonitorResult pop_monitor_model(const PopMonitor *monitor, PopCase *one)
{
    PopArena *scratch = pop_arena_new();
    PopReference *reference =
        pop_case_reference(scratch, monitor->recipe.flow, one, one->inputs[POP_UNTIL],
                           one->effort == POP_QUICK ? POP_ESTIMATED : one->effort);
    PopMonitorResult result = follow(scratch, monitor, one, reference);
    PopPrecisions precisions = pop_case_precisions(one, reference);
    bool goes_on = leaves_doubt(monitor, &result);
    while (goes_on) {
        pop_arena_free(scratch);
        scratch = pop_arena_new();
        reference = pop_precise_reference_new(scratch, &precisions);
        if (!reference)
            break;
        PopMonitorResult better = follow(scratch, monitor, one, reference);
        if (better.held == POP_YES || (better.held == POP_NO && (!better.doubt || result.doubt)))
            result = better;
        /* A gap that comes very close to 0 needs bits, even if the runs keep together. */
        goes_on = (pop_precisions_go_on(&precisions, reference) || precisions.tries == 1) &&
                  leaves_doubt(monitor, &result);
    }
    pop_arena_free(scratch);
    return result;
}
