#include "cli/cli.h"

#include "base/file.h"
#include "cli/publish.h"
#include "cli/shard.h"
#include "report/json.h"
#include "report/text/escape.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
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

static PopStatus find_files(Invocation *call, const char *path, Words *files)
{
    size_t before = files->count;
    if (pop_is_folder(path))
        POP_TRY(add_folder(call, path, files));
    else
        *POP_APPEND(call->arena, files->items, files->count) = path;
    if (files->count == before)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "there is no .pop file in '%s'", path);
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
static PopStatus publish_shard(Invocation *call, json_t *label, const Outcome *outcome)
{
    hold_to_expectations(call, outcome);
    json_t *times = json_array();
    for (size_t i = 0; i < outcome->count; i++)
        for (size_t k = 0; k < outcome->studies[i].finding_count; k++)
            json_array_append_new(
                times, json_integer(llround(1000 * outcome->studies[i].findings[k].seconds)));
    json_object_set_new(label, "claims", json_integer((json_int_t)json_array_size(times)));
    json_object_set_new(label, "json", json_boolean(outcome->as_json));
    json_object_set_new(label, "strict", json_boolean(outcome->is_strict));
    json_object_set_new(label, "milliseconds", times);
    json_t *document = pop_json_findings_document(outcome->studies, outcome->count);
    json_object_set_new(document, "shard", label);
    PopText text = {.arena = call->arena};
    pop_json_dump(&text, document);
    return flush_output(call, &text);
}

/* JUnit has a place for a file that is at fault, so with it the other files go on. */
static bool keeps_going(const Invocation *call)
{
    return option_value(call, OPTION_JUNIT) && !option_value(call, OPTION_LIST);
}

static PopStatus excuse(Invocation *call, Outcome *outcome, const char *path, PopStatus status)
{
    if (status == POP_OK || !keeps_going(call))
        return status;
    record_loss(call, outcome, path);
    return POP_OK;
}

static PopStatus read_subjects(Invocation *call, Outcome *outcome, PopSubject **subjects,
                               size_t *count)
{
    Words files = {0};
    for (size_t i = 0; i < call->operands.count; i++) {
        const char *path = call->operands.items[i];
        POP_TRY(excuse(call, outcome, path, find_files(call, path, &files)));
    }
    *subjects = POP_NEW(call->arena, PopSubject, files.count);
    for (size_t i = 0; i < files.count; i++) {
        PopStatus status = read_subject(call, files.items[i], &(*subjects)[*count]);
        POP_TRY(excuse(call, outcome, files.items[i], status));
        *count += status == POP_OK;
    }
    return POP_OK;
}

static PopStatus verify(Invocation *call, Shard shard, Outcome *outcome)
{
    PopSubject *subjects = NULL;
    size_t count = 0;
    POP_TRY(read_subjects(call, outcome, &subjects, &count));
    if (count == 0)
        return POP_OK;
    POP_TRY(select_subjects(call, subjects, &count));
    POP_TRY(apply_settings(call, subjects, count));
    if (option_value(call, OPTION_LIST))
        return list_claims(call, subjects, count);
    PopVerifyOptions options = {.only = option_value(call, OPTION_ONLY),
                                .with_evidence = option_value(call, OPTION_REPORT) != NULL,
                                .progress = show_progress,
                                .shard = shard.number,
                                .shard_count = shard.count,
                                .keeps_going = keeps_going(call)};
    PopStudyFindings *found = NULL;
    POP_TRY(pop_verify(call->arena, subjects, count, options, &found, &call->error));
    for (size_t i = 0; i < count; i++) {
        if (found[i].error)
            *POP_APPEND(call->arena, outcome->lost, outcome->lost_count) = found[i];
        else
            *POP_APPEND(call->arena, outcome->studies, outcome->count) = found[i];
    }
    if (shard.count > 0)
        return publish_shard(call, shard_label(call, shard, subjects, count), outcome);
    return outcome->count > 0 ? publish_findings(call, outcome) : POP_OK;
}

static PopStatus run(Invocation *call)
{
    Shard shard;
    POP_TRY(parse_shard(call, &shard));
    if (shard.count > 0 && (option_value(call, OPTION_REPORT) || option_value(call, OPTION_JUNIT) ||
                            option_value(call, OPTION_LIST)))
        return POP_FAIL(
            &call->error, POP_BAD_INPUT,
            "--shard does not go with --report, --junit or --list; 'merge' takes --junit");
    Outcome outcome = {.as_json = option_value(call, OPTION_JSON) != NULL,
                       .is_strict = option_value(call, OPTION_STRICT) != NULL};
    PopStatus status = verify(call, shard, &outcome);
    return option_value(call, OPTION_LIST) ? status : conclude(call, &outcome, status);
}

const Command VERIFY_COMMAND = {
    "verify",
    1U << OPTION_REPORT | 1U << OPTION_JSON | 1U << OPTION_JUNIT | 1U << OPTION_ONLY |
        1U << OPTION_LIST | 1U << OPTION_STRICT | 1U << OPTION_SHARD,
    1,
    SIZE_MAX,
    "PATH... [--report DIR] [--json] [--junit FILE] [--only NAME] [--list] [--strict] [--shard "
    "K/N]",
    "Answers each claim of the studies. A folder stands for the .pop files under it.",
    "  --report DIR      write an HTML report, with tables as CSV and LaTeX\n"
    "  --json            print the findings as JSON\n"
    "  --junit FILE      write them as JUnit XML too\n"
    "  --only NAME       verify the claim of this name alone\n"
    "  --list            print the claims' names and verify nothing\n"
    "  --strict          fail a claim that expects 'undecided' and is decided\n"
    "  --shard K/N       verify every Nth claim from the Kth, for 'popcheck merge'\n"
    "\nExamples:\n"
    "  popcheck verify studies --report report\n"
    "  popcheck verify sir.pop --only 'Euler stays positive' --set dt=0.1\n",
    run};
