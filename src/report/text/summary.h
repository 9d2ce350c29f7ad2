/* What every format says about findings in the same way. */
#ifndef POP_REPORT_TEXT_SUMMARY_H
#define POP_REPORT_TEXT_SUMMARY_H

#include "claim/finding.h"

typedef struct {
    size_t claims;
    size_t verdicts[POP_VERDICT_COUNT];
    size_t unexpected;
    /* Those that pass with a note. */
    size_t noted;
} PopTally;

PopTally pop_tally(const PopStudyFindings *studies, size_t count);

/* Whether it has a verdict where its study expects `undecided`: pytest's XPASS. */
bool pop_finding_is_newly_decided(const PopFinding *finding);

/* Whether it passes. One that is newly decided does, unless it is strict. */
bool pop_finding_as_expected(const PopFinding *finding);

/* What to say of one that passes though it is newly decided, and otherwise NULL. */
const char *pop_finding_note(PopArena *arena, const PopFinding *finding);

/* "beta = 15, dt = 0.1" as a clean line, in round-trip precision. */
const char *pop_witness_text(PopArena *arena, const PopFinding *finding);

/* The title, or the file's name if there is none. */
const char *pop_study_heading(const PopStudyFindings *study);

#endif
