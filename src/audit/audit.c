#include "audit/auditor.h"

#include "base/number.h"

void pop_skip(PopAuditor *auditor, const char *sentence)
{
    PopAudit *audit = auditor->audit;
    for (size_t k = 0; k < audit->skipped_count; k++)
        if (pop_same(audit->skipped[k], sentence))
            return;
    *POP_APPEND(auditor->arena, audit->skipped, audit->skipped_count) = sentence;
}

PopInquiry *pop_inquire(PopAuditor *auditor, const char *function, PopInquiry inquiry)
{
    if (pop_reader_declares(auditor->subject->reader, function)) {
        pop_skip(
            auditor,
            pop_format(auditor->arena,
                       "What needs %s(...) is skipped, since the model has a name '%s' of its own.",
                       function, function));
        return NULL;
    }
    PopInquiry *kept = POP_COPY(auditor->arena, PopInquiry, &inquiry, 1);
    *POP_APPEND(auditor->arena, auditor->inquiries, auditor->inquiry_count) = kept;
    return kept;
}

const char *pop_state_text(const PopAuditor *auditor, const double *state, bool with_names)
{
    PopText text = {.arena = auditor->arena};
    for (size_t i = 0; i < auditor->model->state_count; i++) {
        pop_text_separate(&text, ", ");
        pop_text_format(&text, "%s%s%s", with_names ? pop_state_name(auditor->model, i) : "",
                        with_names ? " = " : "", pop_number_text(state[i]).text);
    }
    return with_names ? text.bytes : pop_format(auditor->arena, "(%s)", text.bytes);
}

static PopStatus choose_schemes(PopAuditor *auditor, PopClaim *query, PopError *error)
{
    static const char *const usual[] = {"euler", "rk4", "nsfd", "mprk22"};
    const PopStudy *study = auditor->subject->study;
    PopAuditOptions options = auditor->options;
    for (size_t k = 0; k < study->scheme_count && auditor->options.scheme_count == 0; k++)
        if (study->schemes[k]->left)
            *POP_APPEND(auditor->arena, options.schemes, options.scheme_count) =
                study->schemes[k]->name;
    bool takes_usual = options.scheme_count == 0 && !study->model.map;
    for (size_t k = 0; k < (takes_usual ? POP_COUNT(usual) : options.scheme_count); k++) {
        const char *name = takes_usual ? usual[k] : options.schemes[k];
        PopCall call = {0};
        bool is_repeated = takes_usual && pop_reader_declares(auditor->subject->reader, name);
        if (!is_repeated)
            POP_TRY(pop_reader_find_scheme(auditor->subject->reader, name, &call.scheme, error));
        for (size_t j = 0; j < query->call_count; j++)
            is_repeated |= query->calls[j].scheme == call.scheme;
        if (!is_repeated)
            *POP_APPEND(auditor->arena, query->calls, query->call_count) = call;
    }
    return POP_OK;
}

PopStatus pop_audit(PopArena *arena, const PopSubject *subject, PopAuditOptions options,
                    PopAudit *audit, PopError *error)
{
    *audit = (PopAudit){.study = subject->study};
    PopAuditor auditor = {.arena = arena,
                          .subject = subject,
                          .options = options,
                          .audit = audit,
                          .model = &subject->study->model};
    /* A call for each scheme makes the case need that scheme's parameters. */
    PopClaim *query = POP_NEW(arena, PopClaim, 1);
    POP_TRY(choose_schemes(&auditor, query, error));
    POP_TRY(pop_subject_setup(arena, subject, query, &auditor.setup, error));
    auditor.one = pop_case_new(arena, auditor.setup, (PopCaseKey){.step_budget = POP_LISTED_STEPS},
                               POP_ESTIMATED);
    if (auditor.one->defect)
        return POP_FAIL(error, POP_BAD_INPUT, "%s", auditor.one->defect);
    audit->dt = auditor.one->inputs[POP_DT];
    audit->until = auditor.one->inputs[POP_UNTIL];
    pop_audit_model(&auditor);
    for (size_t k = 0; k < query->call_count; k++)
        pop_audit_scheme(&auditor, query->calls[k].scheme);
    return pop_settle_inquiries(&auditor, error);
}
