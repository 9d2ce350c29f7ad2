#include "report/text/summary.h"

#include "base/number.h"
#include "report/text/escape.h"

bool pop_finding_is_newly_decided(const PopFinding *finding)
{
    return finding->expected == POP_UNDECIDED && finding->verdict != POP_UNDECIDED;
}

static bool has_note(const PopFinding *finding)
{
    return pop_finding_is_newly_decided(finding) && !finding->is_strict;
}

PopTally pop_tally(const PopStudyFindings *studies, size_t count)
{
    PopTally tally = {0};
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < studies[i].finding_count; j++) {
            const PopFinding *finding = &studies[i].findings[j];
            tally.claims++;
            tally.verdicts[finding->verdict]++;
            tally.unexpected += !pop_finding_as_expected(finding);
            tally.noted += has_note(finding);
        }
    }
    return tally;
}

bool pop_finding_as_expected(const PopFinding *finding)
{
    return pop_verdict_meets(finding->verdict, finding->expected) || has_note(finding);
}

const char *pop_finding_note(PopArena *arena, const PopFinding *finding)
{
    if (!has_note(finding))
        return NULL;
    return pop_format(arena, "the study expects 'undecided', but it is decided; write 'expect %s'",
                      pop_verdict_name(finding->verdict));
}

const char *pop_witness_text(PopArena *arena, const PopFinding *finding)
{
    PopText text = {.arena = arena};
    for (size_t i = 0; i < finding->witness_count; i++) {
        pop_text_separate(&text, ", ");
        pop_text_format(&text, "%s = %s", pop_clean_line(arena, finding->witness[i].name),
                        pop_number_text(finding->witness[i].value).text);
    }
    return pop_text_string(&text);
}

const char *pop_study_heading(const PopStudyFindings *study)
{
    return study->title && study->title[0] ? study->title : study->file;
}
