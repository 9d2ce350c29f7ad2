/* Findings, read back from their JSON. */
#ifndef POP_REPORT_JSON_READ_H
#define POP_REPORT_JSON_READ_H

#include "claim/finding.h"

#include <jansson.h>

/* Without evidence. The strings are the document's. NULL if it is not of that form. */
PopStudyFindings *pop_json_read_findings(PopArena *arena, json_t *root, size_t *count);

#endif
