/* Puts what happened in one case into words and numbers. */
#ifndef POP_VERDICT_REASONS_H
#define POP_VERDICT_REASONS_H

#include "verdict/trial.h"

/* Adds the values that a test compares and the notes of its calls, as clauses joined by "; ". */
void pop_add_reasons(PopText *text, const PopTest *test, const PopResult *result);

/* Adds the same values, and the calls' facts, to a finding. */
void pop_add_quantities(PopArena *arena, PopFinding *finding, const PopTest *test,
                        const PopResult *result);

/* Adds the tables and plots of every call that the outcome has answered, each once. */
void pop_add_evidence(PopEvidence *evidence, const PopTrial *trial, const PopOutcome *outcome);

#endif
