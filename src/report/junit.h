/* Findings as JUnit XML: a suite for each study and a test for each claim.
 * A test fails when its verdict is not the expected one. A study with an error is one test, which
 * has that error. */
#ifndef POP_REPORT_JUNIT_H
#define POP_REPORT_JUNIT_H

#include "claim/finding.h"

void pop_junit_findings(PopText *out, const PopStudyFindings *studies, size_t count);

#endif
