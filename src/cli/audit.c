#include "cli/audit.h"

#include "base/file.h"
#include "report/terminal.h"
#include "report/text/escape.h"

#include <string.h>
#include <sys/stat.h>

/* Only what an audit wrote is written over. */
static PopStatus check_target(Invocation *call, const char *path)
{
    struct stat facts;
    PopText old = {.arena = call->arena};
    if (!pop_is_folder(pop_path_beside(call->arena, path, ".")))
        return POP_FAIL(&call->error, POP_FAILED, "cannot write '%s': its folder does not exist",
                        path);
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size == 0)
        return POP_OK;
    if (pop_file_read(path, (size_t)facts.st_size + 1, &old, &call->error) == POP_OK &&
        strncmp(old.bytes, POP_AUDIT_HEADING, strlen(POP_AUDIT_HEADING)) == 0 &&
        !pop_same(pop_path_from(call->arena, path, call->operands.items[0]),
                  pop_path_from(call->arena, path, path)))
        return POP_OK;
    return POP_FAIL(
        &call->error, POP_BAD_INPUT,
        "'%s' exists, and is the model or not an audit's; give --write-claims another name", path);
}

static PopStatus write_pages(Invocation *call, const PopAudit *audit, const PopEvidence *summary)
{
    PopStudyFindings page = *audit->findings;
    page.lead = *summary;
    page.title = pop_format(call->arena, "Audit: %s", audit->study->model.title);
    page.remark = NULL;
    return write_report(call, &page, 1);
}

static PopStatus run(Invocation *call)
{
    PopSubject subject;
    POP_TRY(open_study(call, &subject));
    const char *report = option_value(call, OPTION_REPORT);
    Words schemes = option_value(call, OPTION_SCHEME)
                        ? split_list(call->arena, option_value(call, OPTION_SCHEME), ',')
                        : (Words){0};
    PopAuditOptions options = {option_value(call, OPTION_WRITE_CLAIMS),
                               schemes.items,
                               schemes.count,
                               call->options[OPTION_SET].items,
                               call->options[OPTION_SET].count,
                               report != NULL,
                               show_progress};
    /* The replay commands of a report need the claims in a file. */
    if (report) {
        POP_TRY(pop_folder_create(report, &call->error));
        options.claims_path = options.claims_path ? options.claims_path
                                                  : pop_format(call->arena, "%s/audit.pop", report);
    }
    if (options.claims_path)
        POP_TRY(check_target(call, options.claims_path));
    PopAudit audit;
    POP_TRY(pop_audit(call->arena, &subject, options, &audit, &call->error));
    PopEvidence summary = {.arena = call->arena};
    PopText out = {.arena = call->arena};
    pop_summarise_audit(&audit, &summary);
    if (option_value(call, OPTION_JSON)) {
        add_audit_json(&out, &audit);
    } else {
        pop_text_format(&out, "%s\n\n", pop_clean_line(call->arena, audit.study->model.title));
        pop_terminal_evidence(&out, &summary);
    }
    POP_TRY(flush_output(call, &out));
    if (options.claims_path) {
        pop_text_add(&out, audit.claims);
        POP_TRY(pop_file_write(options.claims_path, &out, &call->error));
    }
    return report ? write_pages(call, &audit, &summary) : POP_OK;
}

const Command AUDIT_COMMAND = {
    "audit",
    1U << OPTION_REPORT | 1U << OPTION_JSON | 1U << OPTION_SCHEME | 1U << OPTION_WRITE_CLAIMS,
    1,
    1,
    "FILE [--scheme a,b] [--report DIR] [--json] [--write-claims FILE]",
    "Tells what the harnesses find in a model and its schemes. It needs no claims.",
    "  --scheme a,b      audit these schemes, and not the file's own or a few built-in ones\n"
    "  --report DIR      write an HTML report, with the evidence for each finding\n"
    "  --json            print the findings as JSON\n"
    "  --write-claims FILE\n"
    "                    save them as a study that passes, for use as regression tests\n"
    "\nExamples:\n"
    "  popcheck audit sir.pop\n"
    "  popcheck audit sir.pop --scheme euler,nsfd --write-claims sir-claims.pop\n",
    run};
