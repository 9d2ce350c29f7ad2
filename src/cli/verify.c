#include "cli/cli.h"

#include "base/file.h"
#include "cli/shard.h"
#include "report/escape.h"
#include "report/json.h"
#include "report/junit.h"
#include "report/summary.h"
#include "report/terminal.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Links to folders are not followed, so the walk ends. */
static PopStatus add_folder(Invocation *call, const char *folder, Words *files)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "cannot read '%s': %s", folder,
                        strerror(errno));
    PopStatus status = POP_OK;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const char *suffix = strrchr(name, '.');
        const char *path = pop_format(call->arena, "%s%s%s", folder,
                                      folder[strlen(folder) - 1] == '/' ? "" : "/", name);
        struct stat facts;
        if (name[0] != '.' && status == POP_OK && lstat(path, &facts) == 0) {
            if (S_ISDIR(facts.st_mode))
                status = add_folder(call, path, files);
            else if (suffix && pop_same(suffix, ".pop"))
                *POP_APPEND(call->arena, files->items, files->count) = path;
        }
        free(entries[i]);
    }
    free(entries);
    return status;
}

static PopStatus find_files(Invocation *call, Words *files)
{
    for (size_t i = 0; i < call->operands.count; i++) {
        const char *path = call->operands.items[i];
        size_t before = files->count;
        if (pop_is_folder(path))
            POP_TRY(add_folder(call, path, files));
        else
            *POP_APPEND(call->arena, files->items, files->count) = path;
        if (files->count == before)
            return POP_FAIL(&call->error, POP_BAD_INPUT, "there is no .pop file in '%s'", path);
    }
    return POP_OK;
}

/* A setting applies to the studies that have its name, and some study must. */
static PopStatus apply_settings(Invocation *call, PopSubject *subjects, size_t count)
{
    for (size_t k = 0; k < call->options[OPTION_SET].count; k++) {
        bool is_taken = false;
        for (size_t i = 0; i < count; i++)
            is_taken |= pop_subject_set(&subjects[i], call->options[OPTION_SET].items[k],
                                        &call->error) == POP_OK;
        if (!is_taken)
            return POP_BAD_INPUT;
    }
    return POP_OK;
}

static bool is_selected(const Invocation *call, const PopClaim *claim)
{
    const char *only = option_value(call, OPTION_ONLY);
    return !only || pop_same(only, claim->name);
}

/* With --only, studies without that claim are left out. */
static PopStatus select_subjects(Invocation *call, PopSubject *subjects, size_t *count)
{
    PopSuggestion suggestion = {.word = option_value(call, OPTION_ONLY)};
    size_t kept = 0;
    for (size_t i = 0; suggestion.word && i < *count; i++) {
        const PopStudy *study = subjects[i].study;
        bool has_it = false;
        for (size_t k = 0; k < study->claim_count; k++) {
            has_it |= is_selected(call, &study->claims[k]);
            pop_suggestion_offer(&suggestion, study->claims[k].name);
            if (!suggestion.best && strstr(study->claims[k].name, suggestion.word))
                suggestion.best = study->claims[k].name;
        }
        subjects[kept] = subjects[i];
        kept += has_it;
    }
    if (suggestion.word && kept == 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "no claim is named '%s'; %s", suggestion.word,
                        suggestion.best
                            ? pop_format(call->arena, "did you mean '%s'?", suggestion.best)
                            : "--list shows the names");
    *count = suggestion.word ? kept : *count;
    return POP_OK;
}

static json_t *claim_listing(const PopClaim *claim)
{
    json_t *harnesses = json_array();
    for (size_t k = 0; k < claim->call_count; k++) {
        bool is_new = true;
        for (size_t j = 0; j < k; j++)
            is_new &=
                !pop_same(claim->calls[j].function->harness, claim->calls[k].function->harness);
        if (is_new)
            json_array_append_new(harnesses, json_string(claim->calls[k].function->harness));
    }
    return json_pack("{s:o, s:s, s:o}", "name", pop_json_string(claim->name), "expected",
                     pop_verdict_name(claim->expected), "harnesses", harnesses);
}

static PopStatus list_claims(Invocation *call, const PopSubject *subjects, size_t count)
{
    PopText names = {.arena = call->arena};
    json_t *studies = json_array();
    for (size_t i = 0; i < count; i++) {
        const PopStudy *study = subjects[i].study;
        json_t *claims = json_array();
        for (const PopClaim *claim = study->claims; claim < study->claims + study->claim_count;
             claim++) {
            if (!is_selected(call, claim))
                continue;
            json_array_append_new(claims, claim_listing(claim));
            if (count > 1)
                pop_text_format(&names, "%s\t", pop_clean_line(call->arena, study->file));
            pop_text_format(&names, "%s\n", pop_clean_line(call->arena, claim->name));
        }
        json_array_append_new(studies, json_pack("{s:o, s:o}", "file", pop_json_string(study->file),
                                                 "claims", claims));
    }
    PopText json = {.arena = call->arena};
    pop_json_dump(&json, json_pack("{s:i, s:o}", "format", 1, "studies", studies));
    return flush_output(call, option_value(call, OPTION_JSON) ? &json : &names);
}

/* It is JSON whatever is asked for, and notes what `merge` is to print. */
static PopStatus publish_shard(Invocation *call, json_t *label, const PopStudyFindings *findings,
                               size_t count)
{
    PopText text = {.arena = call->arena};
    PopTally tally = pop_tally(findings, count);
    json_t *document = pop_json_findings_document(findings, count);
    json_object_set_new(label, "claims", json_integer((json_int_t)tally.claims));
    json_object_set_new(label, "json", json_boolean(option_value(call, OPTION_JSON)));
    json_object_set_new(document, "shard", label);
    pop_json_dump(&text, document);
    call->has_surprise = tally.unexpected > 0;
    return flush_output(call, &text);
}

PopStatus publish_findings(Invocation *call, const PopStudyFindings *findings, size_t count,
                           bool as_json)
{
    PopText text = {.arena = call->arena};
    if (as_json) {
        pop_json_findings(&text, findings, count);
    } else {
        for (size_t i = 0; i < count; i++)
            pop_terminal_study(&text, &findings[i], wants_colour());
        pop_terminal_totals(&text, findings, count, wants_colour());
    }
    POP_TRY(flush_output(call, &text));
    PopTally tally = pop_tally(findings, count);
    call->has_surprise = tally.unexpected > 0;
    if (tally.claims == 0)
        print_warning(call, "there are no claims, so nothing was verified");
    if (option_value(call, OPTION_REPORT))
        POP_TRY(write_report(call, findings, count));
    if (!option_value(call, OPTION_JUNIT))
        return POP_OK;
    pop_junit_findings(&text, findings, count);
    return pop_file_write(option_value(call, OPTION_JUNIT), &text, &call->error);
}

static PopStatus run(Invocation *call)
{
    Words files = {0};
    Shard shard;
    POP_TRY(parse_shard(call, &shard));
    if (shard.count > 0 && (option_value(call, OPTION_REPORT) || option_value(call, OPTION_JUNIT) ||
                            option_value(call, OPTION_LIST)))
        return POP_FAIL(
            &call->error, POP_BAD_INPUT,
            "--shard does not go with --report, --junit or --list; 'merge' takes --junit");
    POP_TRY(find_files(call, &files));
    size_t count = files.count;
    PopSubject *subjects = POP_NEW(call->arena, PopSubject, count);
    for (size_t i = 0; i < count; i++)
        POP_TRY(read_subject(call, files.items[i], &subjects[i]));
    POP_TRY(select_subjects(call, subjects, &count));
    POP_TRY(apply_settings(call, subjects, count));
    if (option_value(call, OPTION_LIST))
        return list_claims(call, subjects, count);
    PopVerifyOptions options = {option_value(call, OPTION_ONLY),
                                option_value(call, OPTION_REPORT) != NULL, show_progress,
                                shard.number, shard.count};
    PopStudyFindings *findings = NULL;
    POP_TRY(pop_verify(call->arena, subjects, count, options, &findings, &call->error));
    if (shard.count > 0)
        return publish_shard(call, shard_label(call, shard, subjects, count), findings, count);
    return publish_findings(call, findings, count, option_value(call, OPTION_JSON) != NULL);
}

const Command VERIFY_COMMAND = {
    "verify",
    1U << OPTION_REPORT | 1U << OPTION_JSON | 1U << OPTION_JUNIT | 1U << OPTION_ONLY |
        1U << OPTION_LIST | 1U << OPTION_SHARD,
    1,
    SIZE_MAX,
    "PATH... [--report DIR] [--json] [--junit FILE] [--only NAME] [--list] [--shard K/N]",
    "Answers each claim of the studies. A folder stands for the .pop files under it.",
    "  --report DIR      write an HTML report, with tables as CSV and LaTeX\n"
    "  --json            print the findings as JSON\n"
    "  --junit FILE      write them as JUnit XML too\n"
    "  --only NAME       verify the claim of this name alone\n"
    "  --list            print the claims' names and verify nothing\n"
    "  --shard K/N       verify every Nth claim from the Kth, for 'popcheck merge'\n"
    "\nExamples:\n"
    "  popcheck verify studies --report report\n"
    "  popcheck verify sir.pop --only 'Euler stays positive' --set dt=0.1\n",
    run};
