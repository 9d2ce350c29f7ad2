/* The output of `verify` and `merge`: findings in the forms that the options ask for. */
#ifndef POP_CLI_PUBLISH_H
#define POP_CLI_PUBLISH_H

#include "cli/cli.h"

typedef struct {
    PopStudyFindings *studies;
    size_t count;
    /* The files that could not be verified, each with its `error`. */
    PopStudyFindings *lost;
    size_t lost_count;
    bool as_json, is_strict;
} Outcome;

/* Keeps the invocation's error as the reason why this file has no findings. */
void record_loss(Invocation *call, Outcome *outcome, const char *file);

/* Applies `is_strict` to the findings, and notes whether any is not as expected. */
void hold_to_expectations(Invocation *call, const Outcome *outcome);

/* Prints the findings and writes the report. */
POP_NODISCARD PopStatus publish_findings(Invocation *call, const Outcome *outcome);

/* Writes the JUnit file, if one is asked for, however the job ended: CI must not find an earlier
 * run's file, or none. Gives the status of the whole command. */
POP_NODISCARD PopStatus conclude(Invocation *call, Outcome *outcome, PopStatus status);

#endif
