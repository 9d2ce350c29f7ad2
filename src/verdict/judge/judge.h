/* Reaches a verdict on one claim. */
#ifndef POP_VERDICT_JUDGE_JUDGE_H
#define POP_VERDICT_JUDGE_JUDGE_H

#include "claim/finding.h"
#include "claim/setup.h"

/* `command` is what runs this claim alone; a witness's values are added to it for the replay.
 * The finding lives in `arena`. Its evidence, if wanted, needs the setup to live as long. */
PopFinding pop_judge(PopArena *arena, PopSetup *setup, const char *command, bool with_evidence);

#endif
