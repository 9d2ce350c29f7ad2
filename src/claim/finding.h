/* The results of verification. Every report format draws from these alone. */
#ifndef POP_CLAIM_FINDING_H
#define POP_CLAIM_FINDING_H

#include "claim/evidence.h"
#include "study/verdict.h"

typedef struct {
    const char *name;
    double value;
    /* An estimate of the absolute error; 0 for what is exact. */
    double error;
} PopQuantity;

typedef struct {
    const char *name;
    /* The comment above the claim, or NULL. An empty line separates paragraphs. */
    const char *remark;
    /* The claim's lines as written, without the `claim` line and without indentation. */
    const char *source;
    size_t line;

    PopVerdict verdict, expected;
    /* Whether a verdict where `undecided` is expected counts as a failure. */
    bool is_strict;
    /* One to three sentences. */
    const char *reason;
    /* For a claim that only holds: why it has no proof. Otherwise NULL. */
    const char *obstacle;
    /* One shell command that repeats the finding; for a refuted claim, at its witness. */
    const char *replay;

    /* The case that refutes the claim. Empty for other verdicts. */
    PopQuantity *witness;
    size_t witness_count;
    /* What the claim compares and what was measured, in the witness or the closest case. */
    PopQuantity *values;
    size_t value_count;

    size_t cases_tried;
    /* The smallest margin by which a case passed; NaN where there is none. */
    double margin;
    /* The wall time that it took. No result depends on it. */
    double seconds;

    /* Empty unless a report was asked for. */
    PopEvidence evidence;
} PopFinding;

typedef struct {
    /* As the user named it. */
    const char *file;
    const char *title;
    /* The comment at the head of the file, or NULL. An empty line separates paragraphs. */
    const char *remark;
    /* The model and the schemes: equations, parameters, conserved totals.
     * For a convergence study, its tables and plots follow. Empty unless a report was asked for. */
    PopEvidence overview;
    PopFinding *findings;
    size_t finding_count;
    /* What a command found, if its page is to open with that. */
    PopEvidence lead;
    /* Why the study could not be verified, or NULL. Only JUnit shows such a study. */
    const PopError *error;
} PopStudyFindings;

#endif
