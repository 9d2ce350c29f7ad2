#include "cli/publish.h"

#include "base/file.h"
#include "report/json.h"
#include "report/junit.h"
#include "report/terminal.h"
#include "report/text/summary.h"

void record_loss(Invocation *call, Outcome *outcome, const char *file)
{
    *POP_APPEND(call->arena, outcome->lost, outcome->lost_count) =
        (PopStudyFindings){.file = file, .error = POP_COPY(call->arena, PopError, &call->error, 1)};
}

void hold_to_expectations(Invocation *call, const Outcome *outcome)
{
    for (size_t i = 0; i < outcome->count; i++)
        for (size_t k = 0; k < outcome->studies[i].finding_count; k++)
            outcome->studies[i].findings[k].is_strict = outcome->is_strict;
    call->has_surprise = pop_tally(outcome->studies, outcome->count).unexpected > 0;
}

PopStatus publish_findings(Invocation *call, const Outcome *outcome)
{
    PopText text = {.arena = call->arena};
    hold_to_expectations(call, outcome);
    if (outcome->as_json) {
        pop_json_findings(&text, outcome->studies, outcome->count);
    } else {
        for (size_t i = 0; i < outcome->count; i++)
            pop_terminal_study(&text, &outcome->studies[i], wants_colour());
        pop_terminal_totals(&text, outcome->studies, outcome->count, wants_colour());
    }
    POP_TRY(flush_output(call, &text));
    if (pop_tally(outcome->studies, outcome->count).claims == 0)
        print_warning(call, "there are no claims, so nothing was verified");
    if (option_value(call, OPTION_REPORT))
        return write_report(call, outcome->studies, outcome->count);
    return POP_OK;
}

static PopStatus write_junit(const Invocation *call, const Outcome *outcome, PopError *error)
{
    size_t count = outcome->lost_count + outcome->count;
    PopStudyFindings *suites = POP_NEW(call->arena, PopStudyFindings, count);
    for (size_t i = 0; i < count; i++)
        suites[i] = i < outcome->count ? outcome->studies[i] : outcome->lost[i - outcome->count];
    PopText text = {.arena = call->arena};
    pop_junit_findings(&text, suites, count);
    return pop_file_write(option_value(call, OPTION_JUNIT), &text, error);
}

PopStatus conclude(Invocation *call, Outcome *outcome, PopStatus status)
{
    if (!option_value(call, OPTION_JUNIT))
        return status;
    if (status != POP_OK)
        record_loss(call, outcome, "popcheck");
    else if (outcome->lost_count > 0)
        status = POP_BAD_INPUT;
    PopStatus writing = write_junit(call, outcome, &call->error);
    if (writing != POP_OK)
        record_loss(call, outcome, "popcheck");
    /* The last error is left for `main` to print. */
    for (size_t i = 0; i < outcome->lost_count; i++) {
        if (i > 0)
            print_error(call);
        call->error = *outcome->lost[i].error;
    }
    return status != POP_OK ? status : writing;
}
