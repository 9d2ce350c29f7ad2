/* Whatever the run in doubles did not plainly pass is run again at high precision. */
#include "harness/positivity/monitor.h"

#include "eval/ball_machine.h"
#include "harness/solution/snapshot.h"
#include "solve/scheme/precise_run.h"

#include <math.h>

/* How many steps past a near tie are looked at, in a sampled case and in a listed one. */
enum { SAMPLED_TIE_STEPS = 12, LISTED_TIE_STEPS = 1000 };

typedef struct {
    const PopMonitor *monitor;
    PopCase *one;
    bool has_inexact_inputs;
    PopPreciseRun *run;
    PopArithmetic arithmetic;
    PopBallMachine *machine;
    /* The run has been lost to round-off, or has spent its budget, before it failed or ended. */
    bool is_cut_short;
    PopMonitorResult result;
} Recheck;

static const char *at_step(const Recheck *recheck, const char *clause)
{
    return pop_format(recheck->one->arena, "at step %zu %s", recheck->run->step, clause);
}

static void fail(Recheck *recheck, const char *breakdown)
{
    size_t n = recheck->one->setup->layout.states;
    PopMonitorResult *result = &recheck->result;
    result->held = POP_NO;
    result->breakdown = breakdown;
    result->step = recheck->run->step;
    arb_set(result->time, recheck->run->slots);
    for (size_t i = 0; i < n; i++)
        result->y[i] = pop_ball_value(recheck->run->y + i);
}

static void doubt(Recheck *recheck, const char *clause)
{
    if (!recheck->result.doubt)
        recheck->result.doubt = at_step(recheck, clause);
}

/* Returns whether the run can go on. */
static bool inspect_states(Recheck *recheck, bool trusts_ties)
{
    const PopPreciseRun *run = recheck->run;
    const PopModel *model = recheck->one->setup->model;
    if (run->has_failed) {
        doubt(recheck, POP_NO_STEP);
        recheck->result.is_final = true;
        return false;
    }
    for (size_t i = 0; i < model->state_count; i++) {
        if (arb_is_finite(run->y + i))
            continue;
        if (arb_is_exact(run->y + i) && (trusts_ties || !run->has_cancelled))
            fail(recheck,
                 pop_format(recheck->one->arena, "%s is undefined", pop_state_name(model, i)));
        else
            doubt(recheck, "the states cannot be computed");
        return false;
    }
    if (run->is_blurred)
        doubt(recheck, "round-off has grown as large as the solution");
    return !run->is_blurred;
}

static bool inspect(Recheck *recheck)
{
    const PopPreciseRun *run = recheck->run;
    bool trusts_ties = run->is_sharp && recheck->one->effort == POP_UTMOST;
    if (!inspect_states(recheck, trusts_ties))
        return false;
    recheck->arithmetic.tied = recheck->arithmetic.on_switch = false;
    if (run->fired)
        pop_ball_machine_prepare(recheck->machine);
    pop_ball_machine_run(recheck->machine);
    arb_srcptr truth = pop_ball_machine_output(recheck->machine, 0);
    bool is_tie = recheck->arithmetic.tied || (recheck->arithmetic.on_switch && run->has_cancelled);
    recheck->result.had_tie |= is_tie;
    if (arb_is_one(truth))
        return true;
    if (arb_is_zero(truth) && (!is_tie || trusts_ties || !recheck->monitor->uses_states)) {
        fail(recheck, NULL);
        return false;
    }
    doubt(recheck, pop_ball_is_undefined(truth)
                       ? "the condition is undefined"
                       : "the two sides of a comparison are too close to tell apart");
    return true;
}

static size_t steps_wanted(const Recheck *recheck, const PopScreening *screening)
{
    bool is_listed = recheck->one->step_budget >= POP_LISTED_STEPS;
    size_t extra = is_listed ? LISTED_TIE_STEPS : SAMPLED_TIE_STEPS;
    bool forgives = recheck->monitor->purpose == POP_MONITOR_CONSERVATION;
    if (recheck->has_inexact_inputs || screening->is_blurred ||
        (screening->failure != SIZE_MAX && !forgives))
        return screening->steps;
    size_t last = screening->failure != SIZE_MAX ? screening->failure + SAMPLED_TIE_STEPS
                                                 : screening->tie + extra;
    return last < screening->steps ? last : screening->steps;
}

static void run_again(Recheck *recheck, const PopScreening *screening)
{
    PopCase *one = recheck->one;
    PopMonitorResult *result = &recheck->result;
    PopArena *scratch = pop_arena_new();
    PopPreciseRun *run = pop_precise_run_new(scratch, &recheck->monitor->recipe, one->slots,
                                             one->inputs, one->precision);
    recheck->run = run;
    recheck->arithmetic = (PopArithmetic){
        .precision = one->precision, .trust_ties = !recheck->has_inexact_inputs, .past = one->past};
    recheck->machine =
        pop_ball_machine_new(scratch, recheck->monitor->exact, run->slots, &recheck->arithmetic);
    size_t wanted = steps_wanted(recheck, screening);
    size_t affordable = pop_precise_budget(recheck->monitor->recipe.method, one->effort);
    bool goes_on = inspect(recheck);
    while (goes_on && run->step < wanted && run->step < affordable &&
           !pop_precise_run_is_spent(run)) {
        pop_precise_run_step(run);
        goes_on = inspect(recheck);
    }
    bool only_ties =
        screening->failure == SIZE_MAX && !recheck->has_inexact_inputs && !screening->is_blurred;
    recheck->is_cut_short = result->held != POP_NO && run->step < wanted && !run->has_failed;
    bool missed_tie =
        run->step < screening->tie && recheck->monitor->purpose != POP_MONITOR_CONSERVATION;
    if (goes_on && run->step < wanted && (!only_ties || missed_tie)) {
        doubt(recheck, "the budget for a run at high precision is spent");
        result->is_final = !recheck->result.had_tie;
    }
    /* What failed only by a tie in doubles, and is not seen to fail here, has passed. */
    if (only_ties && run->is_blurred && result->held != POP_NO)
        result->doubt = NULL;
    if (result->held != POP_NO)
        result->held = result->doubt ? POP_UNSURE : POP_YES;
    pop_arena_free(scratch);
}

/* A failure too late to be reached at high precision stands if the condition is false, then or
 * soon after, for all states within the round-off that a disturbed twin shows. */
static void confirm_by_twin(Recheck *recheck, const PopScreening *screening)
{
    PopCase *one = recheck->one;
    PopMonitorResult *result = &recheck->result;
    arb_ptr truth = pop_balls_new(one->arena, 1);
    result->held = POP_UNSURE;
    result->is_final = true;
    result->doubt =
        pop_format(one->arena, "at step %zu it fails in doubles, but not beyond their round-off",
                   screening->failure);
    size_t tries[] = {screening->failure, screening->failure + 1 + screening->failure / 1000};
    for (size_t k = 0; k < POP_COUNT(tries) && result->held != POP_NO; k++) {
        result->step = tries[k] < screening->steps ? tries[k] : screening->steps;
        arb_set_ui(result->time, result->step);
        if (!one->setup->model->map)
            arb_mul(result->time, result->time, one->slots + pop_input_slot(POP_DT),
                    one->precision);
        PopSnapshot snapshot = pop_snapshot(&recheck->monitor->recipe, one, result->time);
        pop_balls_evaluate(truth, recheck->monitor->exact, snapshot.slots,
                           &(PopArithmetic){.precision = one->precision, .past = snapshot.past});
        if (snapshot.trouble && one->setup->past)
            result->doubt = snapshot.trouble;
        if (snapshot.trouble || !arb_is_zero(truth))
            continue;
        result->held = POP_NO;
        if (k == 0 && one->setup->past && screening->tie >= screening->failure)
            result->doubt = NULL;
        for (size_t i = 0; i < one->setup->layout.states; i++)
            result->y[i] = pop_ball_value(snapshot.y + i);
    }
}

/* In chaos no precision lasts, and a pass can rest only on runs that are as good as any other. */
static bool twin_passes_too(const Recheck *recheck, const PopScreening *screening)
{
    PopMonitorPurpose purpose = recheck->monitor->purpose;
    if (pop_gaps_hide_delay(screening->gaps) &&
        (purpose == POP_MONITOR_BOUND || purpose == POP_MONITOR_TIME))
        return false;
    PopScreening twin = pop_monitor_screen_twin(recheck->monitor, recheck->one);
    return twin.failure == SIZE_MAX && (purpose == POP_MONITOR_CONSERVATION ||
                                        (purpose == POP_MONITOR_POSITIVITY
                                             ? fmin(twin.margin, screening->margin) >= 0
                                             : pop_margins_agree(screening->margin, twin.margin)));
}

/* The run in doubles has passed, but its twin has drifted from it. */
static void confirm_pass(Recheck *recheck, const PopScreening *screening)
{
    const PopCase *one = recheck->one;
    PopMonitorResult *result = &recheck->result;
    bool twin_passes = !recheck->has_inexact_inputs && twin_passes_too(recheck, screening);
    if (twin_passes && one->step_budget < POP_LISTED_STEPS && screening->tie == SIZE_MAX)
        return;
    size_t budget = pop_precise_budget(recheck->monitor->recipe.method, one->effort);
    bool is_affordable = twin_passes ? screening->steps <= budget : budget > 0;
    if (is_affordable && one->effort < POP_CAREFUL) {
        /* The next effort has the same precision. */
        result->held = POP_UNSURE;
        result->doubt = POP_ROUGH_PASS;
        return;
    }
    if (is_affordable)
        run_again(recheck, screening);
    bool can_improve = is_affordable && one->effort < POP_UTMOST && !result->is_final;
    if (is_affordable && !recheck->is_cut_short)
        return;
    result->held = twin_passes && !can_improve ? POP_YES : POP_UNSURE;
    result->is_final = !can_improve;
    result->doubt = result->held == POP_YES ? NULL : POP_ROUGH_PASS;
}

PopMonitorResult pop_monitor_confirm(const PopMonitor *monitor, PopCase *one,
                                     const PopScreening *screening, bool has_inexact_inputs)
{
    Recheck recheck = {.monitor = monitor,
                       .one = one,
                       .has_inexact_inputs = has_inexact_inputs,
                       .result = {.held = POP_YES,
                                  .time = pop_balls_new(one->arena, 1),
                                  .y = POP_NEW(one->arena, double, one->setup->layout.states),
                                  .is_truncated = screening->is_truncated,
                                  .had_tie = screening->tie != SIZE_MAX,
                                  .margin = screening->margin}};
    if (one->effort == POP_QUICK && screening->failure != SIZE_MAX &&
        monitor->purpose != POP_MONITOR_TIME)
        recheck.result.held = POP_NO;
    else if (screening->failure != SIZE_MAX &&
             screening->failure > pop_precise_budget(monitor->recipe.method, one->effort))
        confirm_by_twin(&recheck, screening);
    else if (screening->failure == SIZE_MAX && screening->is_blurred && one->effort != POP_QUICK)
        confirm_pass(&recheck, screening);
    else if (screening->failure != SIZE_MAX || screening->tie != SIZE_MAX || has_inexact_inputs)
        run_again(&recheck, screening);
    PopMonitorResult *result = &recheck.result;
    if (result->held == POP_YES && screening->failure != SIZE_MAX)
        result->margin =
            monitor->purpose == POP_MONITOR_CONSERVATION ? (double)NAN : fmax(result->margin, 0);
    if (result->held == POP_YES && screening->is_truncated &&
        (one->step_budget >= POP_LISTED_STEPS || monitor->purpose == POP_MONITOR_TIME)) {
        result->held = POP_UNSURE;
        result->is_final = true;
        result->doubt =
            pop_format(one->arena, "the run ends at its budget of %zu steps", screening->steps);
    }
    return *result;
}
