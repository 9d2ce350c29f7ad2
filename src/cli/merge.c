#include "cli/shard.h"

#include "cli/publish.h"
#include "report/json_read.h"
#include "report/text/summary.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_LABEL = 400, BUFFER_BYTES = 1 << 16 };

typedef struct {
    const char *path, *job;
    Shard shard;
    /* A sweep's shard has a label and so many rows; one of `verify` is a document. */
    json_t *root;
    bool is_sweep;
    size_t rows;
    const char *header;
} Part;

static void release(void *json)
{
    json_decref(json);
}

/* Past any byte-order mark. */
static PopStatus open_part(Invocation *call, const char *path, FILE **file)
{
    char mark[3] = {0};
    *file = fopen(path, "rb");
    if (!*file)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "cannot read '%s': %s", path, strerror(errno));
    bool has_mark = fread(mark, 1, sizeof mark, *file) == sizeof mark &&
                    memcmp(mark, "\xef\xbb\xbf", sizeof mark) == 0;
    if (fseek(*file, has_mark ? (long)sizeof mark : 0, SEEK_SET) == 0)
        return POP_OK;
    (void)fclose(*file);
    return POP_FAIL(&call->error, POP_BAD_INPUT,
                    "'%s' is read twice, so it must be a file and not a pipe", path);
}

/* The next line that is not empty, without its carriage returns. False at the end of the file,
 * where `line` keeps what no newline has ended. */
static bool next_line(FILE *file, PopText *line)
{
    line->length = 0;
    for (int byte = getc(file); byte != EOF; byte = getc(file)) {
        if (byte == '\n' && line->length > 0)
            return true;
        if (byte != '\r' && byte != '\n')
            pop_text_add_bytes(line, &(char){(char)byte}, 1);
    }
    return false;
}

static size_t count_cells(const PopText *line)
{
    size_t count = 1;
    bool is_quoted = false;
    for (size_t k = 0; k < line->length; k++) {
        is_quoted ^= line->bytes[k] == '"';
        count += !is_quoted && line->bytes[k] == ',';
    }
    return count;
}

/* Finds the header of a sweep's shard and counts its rows. With `out`, prints the rows. */
static PopStatus pass_rows(Invocation *call, Part *part, PopText *out)
{
    FILE *file = NULL;
    POP_TRY(open_part(call, part->path, &file));
    PopStatus status = POP_OK;
    PopText line = {.arena = call->arena};
    bool has_label = next_line(file, &line);
    bool has_header = has_label && next_line(file, &line);
    size_t columns = count_cells(&line);
    part->header = has_header ? pop_format(call->arena, "%s", line.bytes) : NULL;
    for (part->rows = 0; status == POP_OK && has_header && next_line(file, &line); part->rows++) {
        if (count_cells(&line) != columns) {
            status = POP_FAIL(&call->error, POP_BAD_INPUT,
                              "row %zu of '%s' has %zu cells where its header has %zu; run that "
                              "shard again",
                              part->rows + 1, part->path, count_cells(&line), columns);
        } else if (out) {
            pop_text_add_bytes(out, line.bytes, line.length);
            pop_text_add(out, "\n");
            status = out->length > BUFFER_BYTES ? flush_output(call, out) : POP_OK;
        }
    }
    if (status == POP_OK && (ferror(file) || line.length > 0 || !has_header))
        status = POP_FAIL(&call->error, POP_BAD_INPUT, "'%s' %s", part->path,
                          ferror(file)      ? "cannot be read to its end"
                          : line.length > 0 ? "ends within a row; run that shard again"
                                            : "ends before its header; run that shard again");
    (void)fclose(file);
    return status;
}

static PopStatus read_part(Invocation *call, Part *part)
{
    FILE *file = NULL;
    char start[LONGEST_LABEL] = {0};
    POP_TRY(open_part(call, part->path, &file));
    long origin = ftell(file);
    part->is_sweep =
        fgets(start, sizeof start, file) && strncmp(start, SHARD_MARK, strlen(SHARD_MARK)) == 0;
    part->root = part->is_sweep ? json_loads(start + strlen(SHARD_MARK), 0, NULL)
                 : fseek(file, origin, SEEK_SET) == 0 ? json_loadf(file, 0, NULL)
                                                      : NULL;
    (void)fclose(file);
    pop_arena_defer(call->arena, release, part->root);
    json_t *label = part->is_sweep ? part->root : json_object_get(part->root, "shard");
    json_int_t numbers[4] = {0};
    if (json_unpack(label, "{s:I, s:I, s:I, s:s, s?I}", "format", &numbers[0], "number",
                    &numbers[1], "of", &numbers[2], "job", &part->job, "rows", &numbers[3]) != 0 ||
        numbers[1] < 1 || numbers[1] > numbers[2] || numbers[2] > MOST_SHARDS)
        return POP_FAIL(
            &call->error, POP_BAD_INPUT,
            "'%s' is %s; merge takes what 'sweep' or 'verify' prints with --shard K/N, as UTF-8",
            part->path, start[0] ? "not a whole shard" : "empty");
    if (numbers[0] != SHARD_FORMAT)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "'%s' has format %lld, which needs a later version of popcheck", part->path,
                        (long long)numbers[0]);
    part->shard = (Shard){(size_t)numbers[1], (size_t)numbers[2]};
    if (part->is_sweep)
        POP_TRY(pass_rows(call, part, NULL));
    if (part->is_sweep && part->rows != (size_t)numbers[3])
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "'%s' has %zu rows where shard %zu/%zu has %lld; run that shard again",
                        part->path, part->rows, part->shard.number, part->shard.count,
                        (long long)numbers[3]);
    return POP_OK;
}

static PopStatus put_in_order(Invocation *call, const Part *parts, size_t count,
                              const Part **ordered)
{
    size_t total = parts[0].shard.count;
    for (const Part *part = parts; part < parts + count; part++) {
        if (!pop_same(part->job, parts[0].job) || part->shard.count != total ||
            part->is_sweep != parts[0].is_sweep)
            return POP_FAIL(
                &call->error, POP_BAD_INPUT,
                "'%s' and '%s' are not of one job: their studies, arguments, N or versions differ",
                parts[0].path, part->path);
        if (part->is_sweep && !pop_same(part->header, parts[0].header))
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "'%s' and '%s' have different headers; merge takes shards as they "
                            "were printed",
                            parts[0].path, part->path);
        if (ordered[part->shard.number - 1])
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "shard %zu/%zu is repeated, in '%s' and '%s'", part->shard.number,
                            total, ordered[part->shard.number - 1]->path, part->path);
        ordered[part->shard.number - 1] = part;
    }
    PopText missing = {.arena = call->arena};
    for (size_t k = 0; k < total && missing.length < 200; k++) {
        if (!ordered[k]) {
            pop_text_separate(&missing, ", ");
            pop_text_format(&missing, "%zu/%zu", k + 1, total);
        }
    }
    if (missing.length > 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%zu shard%s missing: %s", total - count,
                        total - count == 1 ? " is" : "s are", missing.bytes);
    return POP_OK;
}

static PopStatus merge_rows(Invocation *call, const Part *const *parts, size_t count)
{
    if (given_option(call, MERGE_COMMAND.options))
        return POP_FAIL(
            &call->error, POP_BAD_INPUT,
            "--json, --junit and --strict are for the shards of 'verify', and these are a sweep's");
    PopText out = {.arena = call->arena};
    pop_text_format(&out, "%s\n", parts[0]->header);
    for (size_t k = 0; k < count; k++) {
        Part part = *parts[k];
        POP_TRY(pass_rows(call, &part, &out));
    }
    return flush_output(call, &out);
}

/* A label without times gives 0. */
static void read_times(const json_t *label, PopStudyFindings *studies, size_t count)
{
    const json_t *times = json_object_get(label, "milliseconds");
    for (size_t i = 0, at = 0; i < count; i++)
        for (size_t k = 0; k < studies[i].finding_count; k++)
            studies[i].findings[k].seconds = json_number_value(json_array_get(times, at++)) / 1000;
}

/* The claims were dealt to the shards in turn. */
static PopStatus merge_findings(Invocation *call, const Part *const *parts, size_t count,
                                Outcome *outcome)
{
    PopStudyFindings **shares = POP_NEW(call->arena, PopStudyFindings *, count);
    size_t study_count = json_array_size(json_object_get(parts[0]->root, "studies"));
    for (size_t k = 0; k < count; k++) {
        size_t own_count = 0;
        shares[k] = pop_json_read_findings(call->arena, parts[k]->root, &own_count);
        const json_t *label = json_object_get(parts[k]->root, "shard");
        json_int_t claims = json_integer_value(json_object_get(label, "claims"));
        if (!shares[k] || own_count != study_count ||
            pop_tally(shares[k], own_count).claims != (size_t)claims)
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "'%s' has lost some of its findings; run that shard again",
                            parts[k]->path);
        read_times(label, shares[k], own_count);
        outcome->as_json |= json_is_true(json_object_get(label, "json"));
        outcome->is_strict |= json_is_true(json_object_get(label, "strict"));
    }
    PopStudyFindings *studies = POP_COPY(call->arena, PopStudyFindings, shares[0], study_count);
    for (size_t i = 0, turn = 0; i < study_count; i++) {
        studies[i].findings = NULL;
        studies[i].finding_count = 0;
        for (; shares[turn][i].finding_count > 0; turn = (turn + 1) % count) {
            shares[turn][i].finding_count--;
            *POP_APPEND(call->arena, studies[i].findings, studies[i].finding_count) =
                *shares[turn][i].findings++;
        }
        for (size_t k = 0; k < count; k++)
            if (shares[k][i].finding_count > 0)
                return POP_FAIL(&call->error, POP_BAD_INPUT,
                                "'%s' has claims that are not of its share", parts[k]->path);
    }
    outcome->studies = studies;
    outcome->count = study_count;
    return publish_findings(call, outcome);
}

static PopStatus merge(Invocation *call, Outcome *outcome)
{
    size_t count = call->operands.count;
    POP_INVARIANT(count > 0);
    Part *parts = POP_NEW(call->arena, Part, count);
    for (size_t k = 0; k < count; k++) {
        parts[k].path = call->operands.items[k];
        POP_TRY(read_part(call, &parts[k]));
    }
    const Part **ordered = POP_NEW(call->arena, const Part *, parts[0].shard.count);
    POP_TRY(put_in_order(call, parts, count, ordered));
    return parts[0].is_sweep ? merge_rows(call, ordered, count)
                             : merge_findings(call, ordered, count, outcome);
}

static PopStatus run(Invocation *call)
{
    Outcome outcome = {.as_json = option_value(call, OPTION_JSON) != NULL,
                       .is_strict = option_value(call, OPTION_STRICT) != NULL};
    PopStatus status = merge(call, &outcome);
    return conclude(call, &outcome, status);
}

const Command MERGE_COMMAND = {
    "merge",
    1U << OPTION_JSON | 1U << OPTION_JUNIT | 1U << OPTION_STRICT,
    1,
    SIZE_MAX,
    "SHARD... [--json] [--junit FILE] [--strict]",
    "Prints what 'sweep' or 'verify' would have, from all its shards in any order.",
    "  --json            print the findings of 'verify' as JSON\n"
    "  --junit FILE      write them as JUnit XML too\n"
    "  --strict          fail a claim that expects 'undecided' and is decided\n"
    "\nExample:\n"
    "  popcheck verify studies --shard 1/2 > part1\n"
    "  popcheck verify studies --shard 2/2 > part2\n"
    "  popcheck merge part1 part2\n",
    run};
