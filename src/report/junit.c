#include "report/junit.h"

#include "report/text/escape.h"
#include "report/text/summary.h"

#include <string.h>

static const char *account_of(PopArena *arena, const PopFinding *finding)
{
    PopText text = {.arena = arena};
    pop_text_add(&text, pop_verdict_name(finding->verdict));
    if (finding->reason)
        pop_text_format(&text, ": %s", finding->reason);
    const char *note = pop_finding_note(arena, finding);
    if (note)
        pop_text_format(&text, "\nnote: %s", note);
    if (finding->witness_count > 0)
        pop_text_format(&text, "\nwitness: %s", pop_witness_text(arena, finding));
    if (finding->replay)
        pop_text_format(&text, "\nreplay: %s", finding->replay);
    return pop_markup(arena, pop_text_string(&text));
}

static void add_case(PopText *out, PopArena *arena, const char *file, const PopFinding *finding)
{
    const char *verdict = pop_verdict_name(finding->verdict);
    pop_text_format(
        out, "    <testcase name=\"%s\" classname=\"%s\" file=\"%s\" line=\"%zu\" time=\"%.3f\">\n",
        pop_markup(arena, finding->name), file, file, finding->line, finding->seconds);
    if (pop_finding_as_expected(finding))
        pop_text_format(out, "      <system-out>%s</system-out>\n", account_of(arena, finding));
    else
        pop_text_format(
            out, "      <failure type=\"%s\" message=\"%s, but expected %s\">%s</failure>\n",
            verdict, verdict, pop_verdict_name(finding->expected), account_of(arena, finding));
    pop_text_add(out, "    </testcase>\n");
}

static void add_error(PopText *out, PopArena *arena, const char *file, const char *message)
{
    pop_text_format(
        out,
        "    <testcase name=\"can be verified\" classname=\"%s\" file=\"%s\" time=\"0.000\">\n"
        "      <error type=\"error\" message=\"%s\">%s</error>\n"
        "    </testcase>\n",
        file, file, pop_markup(arena, pop_substring(arena, message, strcspn(message, "\n"))),
        pop_markup(arena, message));
}

static void open_suite(PopText *out, const char *start, const char *name,
                       const PopStudyFindings *studies, size_t count)
{
    PopTally tally = pop_tally(studies, count);
    size_t errors = 0;
    double seconds = 0;
    for (size_t i = 0; i < count; i++) {
        errors += studies[i].error != NULL;
        for (size_t j = 0; j < studies[i].finding_count; j++)
            seconds += studies[i].findings[j].seconds;
    }
    pop_text_format(out,
                    "%s name=\"%s\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" time=\"%.3f\">\n",
                    start, name, tally.claims + errors, tally.unexpected, errors, seconds);
}

void pop_junit_findings(PopText *out, const PopStudyFindings *studies, size_t count)
{
    PopArena *arena = pop_arena_new();
    pop_text_add(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    open_suite(out, "<testsuites", "popcheck", studies, count);
    for (size_t i = 0; i < count; i++) {
        const char *file = pop_markup(arena, studies[i].file);
        open_suite(out, "  <testsuite", file, &studies[i], 1);
        if (studies[i].error)
            add_error(out, arena, file, studies[i].error->message);
        for (size_t j = 0; j < studies[i].finding_count; j++)
            add_case(out, arena, file, &studies[i].findings[j]);
        pop_text_add(out, "  </testsuite>\n");
    }
    pop_text_add(out, "</testsuites>\n");
    pop_arena_free(arena);
}
