/* Verifies studies. */
#ifndef POP_VERDICT_JUDGE_VERIFY_H
#define POP_VERDICT_JUDGE_VERIFY_H

#include "claim/finding.h"
#include "claim/setup.h"
#include "read/pop/read.h"

/* A study, and the values that the command line gives it. */
typedef struct {
    PopReader *reader;
    const PopStudy *study;
    PopAssignment *settings;
    size_t setting_count;
    /* The same as words of a command, each after a space. */
    PopText setting_words;
} PopSubject;

/* From `text`, or from the file if that is NULL. It also turns off GSL's handler, which aborts. */
POP_NODISCARD PopStatus pop_subject_read(PopArena *arena, const char *path, const char *text,
                                         PopSubject *subject, PopError *error);

/* Takes "name=value". */
POP_NODISCARD PopStatus pop_subject_set(PopSubject *subject, const char *setting, PopError *error);

/* A setup for a query, which must be complete: the subject can take nothing more after this. */
POP_NODISCARD PopStatus pop_subject_setup(PopArena *arena, const PopSubject *subject,
                                          const PopClaim *query, PopSetup **setup, PopError *error);

typedef struct {
    /* The name of the one claim to verify, or NULL for all. */
    const char *only;
    bool with_evidence;
    /* Called from one thread at a time. It may be NULL. */
    void (*progress)(size_t done, size_t total);
    /* Unless the count is 0: the claims are dealt to so many shards, and this one, from 1, is done.
     */
    size_t shard, shard_count;
    /* Whether a study that is at fault gets an `error` and no findings, and the rest go on. */
    bool keeps_going;
} PopVerifyOptions;

/* Gives one set of findings for each subject. */
POP_NODISCARD PopStatus pop_verify(PopArena *arena, const PopSubject *subjects, size_t count,
                                   PopVerifyOptions options, PopStudyFindings **findings,
                                   PopError *error);

#endif
