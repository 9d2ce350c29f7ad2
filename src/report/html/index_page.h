/* The front page of a report. */
#ifndef POP_REPORT_HTML_INDEX_PAGE_H
#define POP_REPORT_HTML_INDEX_PAGE_H

#include "claim/finding.h"

/* Study i is at names[i].html; the names need no escaping. `warning` may be NULL. */
void pop_index_page(PopText *out, const PopStudyFindings *studies, const char *const *names,
                    size_t count, const char *warning, bool has_benchmarks);

#endif
