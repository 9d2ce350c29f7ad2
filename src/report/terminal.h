/* Findings as text for a terminal. No control character of a user's text gets through.
 * `colour` adds ANSI colours; they never say anything that the words do not. */
#ifndef POP_REPORT_TERMINAL_H
#define POP_REPORT_TERMINAL_H

#include "claim/finding.h"

/* The file and title, each claim, and an empty line. */
void pop_terminal_study(PopText *out, const PopStudyFindings *study, bool colour);

/* The count of verdicts. With several studies, also where the unexpected ones are. */
void pop_terminal_totals(PopText *out, const PopStudyFindings *studies, size_t count, bool colour);

/* Notes, formulas and tables, with empty lines between them. Plots are left out. */
void pop_terminal_evidence(PopText *out, const PopEvidence *evidence);

#endif
