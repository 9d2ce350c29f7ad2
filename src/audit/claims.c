/* The audit's inquiries as a study. */
#include "audit/auditor.h"

#include "base/file.h"
#include "base/number.h"

#include <math.h>

static void add_quoted(PopText *out, const char *text)
{
    pop_text_add(out, "\"");
    for (; *text; text++)
        pop_text_format(out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    pop_text_add(out, "\"\n");
}

static void add_heading(const PopAuditor *auditor, const char *path, PopText *out)
{
    const PopAudit *audit = auditor->audit;
    pop_text_add(
        out, POP_AUDIT_HEADING
        "\n# A claim that is expected to be refuted records a fault that is known.\n\nimport ");
    add_quoted(out, pop_path_from(auditor->arena, path, audit->study->file));
    pop_text_add(out, "\nmodel\n");
    for (size_t k = 0; k < auditor->options.setting_count; k++)
        pop_text_format(out, "  with %s\n", auditor->options.settings[k]);
    for (size_t k = 0; k < audit->point_count; k++)
        pop_text_add(out, audit->points[k].declaration ? audit->points[k].declaration : "");
}

/* The first time, a number is only asked for; the second, it is pinned to what was found. NULL if
 * there is nothing to keep. */
static const char *check_of(PopArena *arena, const PopInquiry *inquiry)
{
    double value = inquiry->number.value;
    if (inquiry->finding && inquiry->finding->verdict == POP_UNDECIDED)
        return NULL;
    if (inquiry->kind == POP_ASKS_TRUTH)
        return inquiry->subject;
    if (!inquiry->finding)
        return pop_format(arena, "%s > -1000", inquiry->subject);
    if (isnan(value))
        return inquiry->kind == POP_ASKS_WHOLE_NUMBER
                   ? NULL
                   : pop_format(arena, "not exists(%s)", inquiry->subject);
    if (inquiry->kind == POP_ASKS_WHOLE_NUMBER)
        return pop_format(arena, "%s == %s", inquiry->subject, pop_number_text(value).text);
    if (inquiry->kind == POP_ASKS_ORDER)
        return pop_format(arena, "%s ~ %s +- %s", inquiry->subject,
                          pop_number_text(round(10 * value) / 10).text,
                          pop_number_rounded(fmax(0.1, 0.06 + 2 * inquiry->number.error), 2).text);
    return pop_format(arena, "%s ~ %s +- 0.001%%", inquiry->subject,
                      pop_number_rounded(value, 8).text);
}

static bool is_about_wrong_guess(const PopAudit *audit, const PopInquiry *inquiry)
{
    if (audit->total_count != 1 || !inquiry->finding || !pop_is_wrong_guess(&audit->totals[0]))
        return false;
    bool is_about_it = inquiry == audit->totals[0].inquiry;
    for (size_t k = 0; k < audit->scheme_count; k++)
        is_about_it |= inquiry == audit->schemes[k].conserves;
    return is_about_it;
}

/* With `failed`, the claims that did not come out as expected there are left out. */
static const char *study_text(const PopAuditor *auditor, const char *path,
                              const PopStudyFindings *failed)
{
    PopText out = {.arena = auditor->arena};
    add_heading(auditor, path, &out);
    for (size_t k = 0, written = 0; k < auditor->inquiry_count; k++) {
        const PopInquiry *inquiry = auditor->inquiries[k];
        const char *check = is_about_wrong_guess(auditor->audit, inquiry)
                                ? NULL
                                : check_of(auditor->arena, inquiry);
        const PopFinding *again = check && failed ? &failed->findings[written++] : NULL;
        if (!check || (again && !pop_verdict_meets(again->verdict, again->expected)))
            continue;
        pop_text_add(&out, "\nclaim ");
        add_quoted(&out, inquiry->name);
        pop_text_format(&out, "%s  check %s\n", inquiry->lines ? inquiry->lines : "", check);
        if (inquiry->finding && inquiry->kind == POP_ASKS_TRUTH &&
            inquiry->finding->verdict != POP_HOLDS)
            pop_text_format(&out, "  expect %s\n", pop_verdict_name(inquiry->finding->verdict));
    }
    return out.bytes;
}

static PopStatus verify_text(const PopAuditor *auditor, const char *path, const char *text,
                             bool with_evidence, PopStudyFindings **findings, PopError *error)
{
    PopSubject *subject = POP_NEW(auditor->arena, PopSubject, 1);
    POP_TRY(pop_subject_read(auditor->arena, path, text, subject, error));
    return pop_verify(
        auditor->arena, subject, 1,
        (PopVerifyOptions){.with_evidence = with_evidence, .progress = auditor->options.progress},
        findings, error);
}

PopStatus pop_settle_inquiries(PopAuditor *auditor, PopError *error)
{
    PopAudit *audit = auditor->audit;
    const char *path = auditor->options.claims_path
                           ? auditor->options.claims_path
                           : pop_format(auditor->arena, "%s (audit)", audit->study->file);
    PopStudyFindings *first = NULL;
    POP_TRY(verify_text(auditor, path, study_text(auditor, path, NULL), false, &first, error));
    for (size_t k = 0; k < auditor->inquiry_count; k++) {
        PopInquiry *inquiry = auditor->inquiries[k];
        inquiry->finding = &first->findings[k];
        inquiry->number.value = (double)NAN;
        for (size_t j = 0; j < inquiry->finding->value_count && pop_inquiry_holds(inquiry); j++)
            if (pop_same(inquiry->finding->values[j].name, inquiry->subject))
                inquiry->number = inquiry->finding->values[j];
    }
    if (!auditor->options.claims_path)
        return POP_OK;
    audit->claims = study_text(auditor, path, NULL);
    POP_TRY(verify_text(auditor, path, audit->claims, auditor->options.with_evidence,
                        &audit->findings, error));
    const char *passing = study_text(auditor, path, audit->findings);
    bool has_changed = !pop_same(passing, audit->claims);
    audit->claims = passing;
    return has_changed ? verify_text(auditor, path, passing, auditor->options.with_evidence,
                                     &audit->findings, error)
                       : POP_OK;
}
