#include "report/json.h"

#include "base/number.h"
#include "report/text/escape.h"
#include "report/text/summary.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT_VERSION = 1 };

json_t *pop_json_string(const char *text)
{
    if (!text)
        return json_null();
    PopArena *arena = pop_arena_new();
    json_t *string = json_string(pop_valid_utf8(arena, text));
    pop_arena_free(arena);
    return string;
}

json_t *pop_json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* Of the string, the number or the single other character that starts here. */
static size_t token_length(const char *token)
{
    if (isdigit((unsigned char)token[0]))
        return strspn(token, "0123456789.e+-");
    if (token[0] != '"')
        return 1;
    size_t length = 1;
    while (token[length] != '"')
        length += token[length] == '\\' ? 2 : 1;
    return length + 1;
}

void pop_json_dump(PopText *out, json_t *root)
{
    char *dumped = json_dumps(root, JSON_INDENT(2) | JSON_ENCODE_ANY);
    json_decref(root);
    /* Jansson fails here only when memory runs out, which arenas answer in the same way. */
    if (!dumped)
        abort();

    /* Jansson gives every real 17 digits, and would report a step of 0.10000000000000001. */
    for (const char *token = dumped; *token;) {
        size_t length = token_length(token);
        if (isdigit((unsigned char)token[0]) && strspn(token, "0123456789") < length) {
            PopNumberText shortest = pop_number_text(strtod(token, NULL));
            pop_text_format(out, "%s%s", shortest.text, strpbrk(shortest.text, ".e") ? "" : ".0");
        } else {
            pop_text_add_bytes(out, token, length);
        }
        token += length;
    }
    pop_text_add(out, "\n");
    free(dumped);
}

static json_t *witness_object(const PopFinding *finding)
{
    PopArena *arena = pop_arena_new();
    json_t *witness = json_object();
    for (size_t i = 0; i < finding->witness_count; i++)
        json_object_set_new(witness, pop_valid_utf8(arena, finding->witness[i].name),
                            pop_json_number(finding->witness[i].value));
    pop_arena_free(arena);
    return witness;
}

static json_t *values_array(const PopFinding *finding)
{
    json_t *values = json_array();
    for (size_t i = 0; i < finding->value_count; i++) {
        json_t *value = json_object();
        json_object_set_new(value, "name", pop_json_string(finding->values[i].name));
        json_object_set_new(value, "value", pop_json_number(finding->values[i].value));
        json_object_set_new(value, "error", pop_json_number(finding->values[i].error));
        json_array_append_new(values, value);
    }
    return values;
}

static json_t *claim_object(const PopFinding *finding)
{
    json_t *claim = json_object();
    json_object_set_new(claim, "name", pop_json_string(finding->name));
    json_object_set_new(claim, "line", json_integer((json_int_t)finding->line));
    json_object_set_new(claim, "verdict", json_string(pop_verdict_name(finding->verdict)));
    json_object_set_new(claim, "expected", json_string(pop_verdict_name(finding->expected)));
    json_object_set_new(claim, "as_expected", json_boolean(pop_finding_as_expected(finding)));
    json_object_set_new(claim, "newly_decided",
                        json_boolean(pop_finding_is_newly_decided(finding)));
    json_object_set_new(claim, "reason", pop_json_string(finding->reason));
    json_object_set_new(claim, "obstacle",
                        finding->obstacle ? pop_json_string(finding->obstacle) : json_null());
    json_object_set_new(claim, "witness", witness_object(finding));
    json_object_set_new(claim, "cases", json_integer((json_int_t)finding->cases_tried));
    json_object_set_new(claim, "margin", pop_json_number(finding->margin));
    json_object_set_new(claim, "values", values_array(finding));
    json_object_set_new(claim, "replay", pop_json_string(finding->replay));
    return claim;
}

static json_t *study_object(const PopStudyFindings *study)
{
    json_t *claims = json_array();
    for (size_t i = 0; i < study->finding_count; i++)
        json_array_append_new(claims, claim_object(&study->findings[i]));
    return json_pack("{s:o, s:o, s:o}", "file", pop_json_string(study->file), "title",
                     pop_json_string(study->title), "claims", claims);
}

json_t *pop_json_findings_document(const PopStudyFindings *studies, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, study_object(&studies[i]));
    return json_pack("{s:i, s:o}", "format", FORMAT_VERSION, "studies", list);
}

void pop_json_findings(PopText *out, const PopStudyFindings *studies, size_t count)
{
    pop_json_dump(out, pop_json_findings_document(studies, count));
}

json_t *pop_json_truth(PopTruth truth)
{
    return truth == POP_UNSURE ? json_null() : json_boolean(truth == POP_YES);
}
