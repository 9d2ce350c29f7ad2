#include "cli/cli.h"

#include "base/number.h"
#include "verdict/reasons.h"
#include "verdict/run_value.h"

#include <math.h>

/* A value with fewer good digits than this gets a warning. */
static const double GOOD_TO = 1e-6;

static PopStatus print_value(Invocation *call, const PopTest *test, PopAttempt *attempt,
                             PopText *out)
{
    PopResult result = pop_settle(attempt, test, POP_CAREFUL, POP_UTMOST);
    if (!test->check->is_condition && !result.is_final && result.one->effort < POP_UTMOST &&
        !attempt->trial->setup->model->space && pop_reads_run(attempt->trial, test) &&
        pop_ball_error(result.value) > GOOD_TO * fabs(pop_ball_value(result.value))) {
        PopResult better = pop_settle(attempt, test, POP_UTMOST, POP_UTMOST);
        result = pop_ball_error(better.value) < pop_ball_error(result.value) ? better : result;
    }
    const char *words = test->check->phrase.text;
    double value = pop_ball_value(result.value);
    double error = pop_ball_error(result.value);
    PopText account = {.arena = call->arena};
    pop_add_reasons(&account, test, &result);
    if (test->check->is_condition) {
        static const char *const truths[] = {
            [POP_NO] = "false", [POP_YES] = "true", [POP_UNSURE] = "undecided"};
        pop_text_format(out, "%s\n", truths[pop_ball_truth(result.value)]);
        if (pop_ball_truth(result.value) == POP_UNSURE && account.length > 0)
            print_warning(call, pop_format(call->arena, "%s: %s", words, account.bytes));
    } else if (pop_ball_is_vague(result.value)) {
        return POP_FAIL(&call->error, POP_FAILED, "%.300s cannot be computed%s%.1500s", words,
                        account.length > 0 ? ": " : "", pop_text_string(&account));
    } else {
        /* What cancels to hundreds of digits is 0, and not its rounding error. */
        bool is_zero = pop_ball_vanishes(result.value) && error < 1e-60;
        pop_text_format(out, "%s\n", pop_number_text(is_zero ? 0 : value).text);
        if (isnan(value))
            print_warning(call,
                          pop_format(call->arena, "%s has no value%s%s", words,
                                     account.length > 0 ? ": " : "", pop_text_string(&account)));
        else if (!is_zero && error > GOOD_TO * fabs(value))
            print_warning(call, pop_format(call->arena, "%s is known only as %s", words,
                                           pop_number_with_error(value, error).text));
    }
    return flush_output(call, out);
}

static PopStatus run(Invocation *call)
{
    PopSubject subject;
    POP_TRY(open_study(call, &subject));
    PopClaim query = {0};
    for (size_t i = 1; i < call->operands.count; i++)
        POP_TRY(pop_read_query(subject.reader, "expression", call->operands.items[i], false, &query,
                               &call->error));
    PopSetup *setup = NULL;
    POP_TRY(pop_subject_setup(call->arena, &subject, &query, &setup, &call->error));
    const PopTrial *trial = pop_trial_new(setup);
    PopAttempt attempt = pop_attempt(call->arena, trial, NULL, POP_LISTED_STEPS);
    PopText out = {.arena = call->arena};
    for (size_t i = 0; i < query.check_count; i++)
        POP_TRY(print_value(call, &trial->checks[i], &attempt, &out));
    return POP_OK;
}

const Command EVAL_COMMAND = {"eval",
                              0,
                              2,
                              SIZE_MAX,
                              "FILE EXPRESSION...",
                              "Prints one value a line: a number, or true, false or undecided.",
                              "\nExamples:\n"
                              "  popcheck eval sir.pop R0 'I(5)' 'S(20, rk4)' --set dt=0.001\n"
                              "  popcheck eval sir.pop 'stable(endemic)' 'first(I < 0.01)'\n",
                              run};
