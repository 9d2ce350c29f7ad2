/* Findings as JSON. docs/reports.md lists the keys. */
#ifndef POP_REPORT_JSON_H
#define POP_REPORT_JSON_H

#include "claim/finding.h"
#include "eval/ball.h"

#include <jansson.h>

json_t *pop_json_findings_document(const PopStudyFindings *studies, size_t count);
void pop_json_findings(PopText *out, const PopStudyFindings *studies, size_t count);

/* Appends the value, indented, and a newline. Each real is the shortest decimal that reads back
 * as it. Takes the reference to `root`. */
void pop_json_dump(PopText *out, json_t *root);

/* A new string with invalid UTF-8 replaced, or null for NULL. */
json_t *pop_json_string(const char *text);

/* A new real, or null if the value is not finite. */
json_t *pop_json_number(double value);

/* null if unsure. */
json_t *pop_json_truth(PopTruth truth);

#endif
