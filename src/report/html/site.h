/* The HTML report. docs/reports.md lists the files. */
#ifndef POP_REPORT_HTML_SITE_H
#define POP_REPORT_HTML_SITE_H

#include "claim/finding.h"

/* Creates the folder and writes index.html, a page for each study, and its tables and plots.
 * Each file is written whole or not at all, and the index last.
 * If gnuplot is missing or fails, the report says so and *warning is a static string for the user;
 * otherwise it is NULL. */
POP_NODISCARD PopStatus pop_report_write(const char *folder, const PopStudyFindings *studies,
                                         size_t count, const char **warning, PopError *error);

#endif
