#include "report/json_read.h"

#include "base/text.h"

#include <math.h>

static double number_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : (double)NAN;
}

static bool read_verdict(const char *name, PopVerdict *verdict)
{
    for (*verdict = POP_PROVED; *verdict < POP_VERDICT_COUNT; ++*verdict)
        if (pop_same(name, pop_verdict_name(*verdict)))
            return true;
    return false;
}

static bool read_claim(PopArena *arena, json_t *claim, PopFinding *finding)
{
    const char *verdicts[2] = {NULL, NULL};
    json_int_t counts[2] = {0};
    json_t *witness = json_object_get(claim, "witness");
    json_t *values = json_object_get(claim, "values");
    if (json_unpack(claim, "{s:s, s:s, s:s, s:s, s:s, s:I, s:I}", "name", &finding->name, "reason",
                    &finding->reason, "replay", &finding->replay, "verdict", &verdicts[0],
                    "expected", &verdicts[1], "line", &counts[0], "cases", &counts[1]) != 0 ||
        !read_verdict(verdicts[0], &finding->verdict) ||
        !read_verdict(verdicts[1], &finding->expected))
        return false;
    finding->line = (size_t)counts[0];
    finding->cases_tried = (size_t)counts[1];
    finding->obstacle = json_string_value(json_object_get(claim, "obstacle"));
    finding->margin = number_of(json_object_get(claim, "margin"));
    for (void *at = json_object_iter(witness); at; at = json_object_iter_next(witness, at))
        *POP_APPEND(arena, finding->witness, finding->witness_count) =
            (PopQuantity){json_object_iter_key(at), number_of(json_object_iter_value(at)), 0};
    for (size_t k = 0; k < json_array_size(values); k++) {
        const json_t *value = json_array_get(values, k);
        *POP_APPEND(arena, finding->values, finding->value_count) = (PopQuantity){
            json_string_value(json_object_get(value, "name")),
            number_of(json_object_get(value, "value")), number_of(json_object_get(value, "error"))};
    }
    return true;
}

PopStudyFindings *pop_json_read_findings(PopArena *arena, json_t *root, size_t *count)
{
    const json_t *list = json_object_get(root, "studies");
    *count = json_array_size(list);
    PopStudyFindings *studies = POP_NEW(arena, PopStudyFindings, *count);
    for (size_t i = 0; i < *count; i++) {
        json_t *claims = NULL;
        if (json_unpack(json_array_get(list, i), "{s:s, s:s, s:o}", "file", &studies[i].file,
                        "title", &studies[i].title, "claims", &claims) != 0)
            return NULL;
        for (size_t k = 0; k < json_array_size(claims); k++)
            if (!read_claim(arena, json_array_get(claims, k),
                            POP_APPEND(arena, studies[i].findings, studies[i].finding_count)))
                return NULL;
    }
    return json_is_array(list) ? studies : NULL;
}
