/* Numbers that are read off a run, for commands that print them with no error beside them. */
#ifndef POP_VERDICT_RUN_VALUE_H
#define POP_VERDICT_RUN_VALUE_H

#include "verdict/trial.h"

/* Whether it asks for a value, an error or a first time. */
bool pop_reads_run(const PopTrial *trial, const PopTest *test);

/* Raises the effort until such a number has several good digits, or is plainly only round-off
 * about 0. `is_good` tells whether it got there. */
PopResult pop_settle_digits(PopAttempt *attempt, const PopTest *test, bool *is_good);

#endif
