/* Reads a study, and the expressions of a command line that refer to it. */
#ifndef POP_READ_POP_READ_H
#define POP_READ_POP_READ_H

#include "base/text.h"
#include "study/study.h"

/* The names that the harnesses and solvers give meaning to. */
typedef struct {
    const PopCheckFunction *functions;
    size_t function_count;
    /* NULL past the last built-in scheme. */
    const char *(*scheme_name)(size_t index);
} PopVocabulary;

typedef struct PopReader PopReader;

/* The reader and its study live in the arena. */
PopReader *pop_reader_new(PopArena *arena, PopVocabulary vocabulary);

/* Reads the one study of a reader: from `text`, or from the file if that is NULL. */
POP_NODISCARD PopStatus pop_read_study(PopReader *reader, const char *path, const char *text,
                                       PopError *error);
POP_NODISCARD PopStatus pop_read_study_bytes(PopReader *reader, const char *path,
                                             const PopText *bytes, PopError *error);
const PopStudy *pop_reader_study(const PopReader *reader);

/* The study as text, and whether that was translated from another format. */
const char *pop_reader_text(const PopReader *reader);
bool pop_reader_has_translated(const PopReader *reader);

const char *const *pop_reader_warnings(const PopReader *reader, size_t *count);

/* A hash of all that it has read, imports too. */
uint64_t pop_reader_fingerprint(const PopReader *reader);

/* The calls below may add inputs to the model, so they come before any scenario is made.
 * `origin` stands for the file in their messages. */

/* "name=value" */
POP_NODISCARD PopStatus pop_read_assignment(PopReader *reader, const char *origin, const char *text,
                                            PopAssignment *assignment, PopError *error);

/* Adds an expression to the checks of `query`, which starts as zeros. Unless `running`, a state
 * stands for its initial value and check functions may be used; if `running`, the reverse. */
POP_NODISCARD PopStatus pop_read_query(PopReader *reader, const char *origin, const char *text,
                                       bool running, PopClaim *query, PopError *error);

/* The text of the expression in the model's line `let "heading" = ...`, or NULL. */
const char *pop_reader_column(const PopReader *reader, const char *heading);

/* Whether the study has a name of its own that hides a built-in one of this spelling. */
bool pop_reader_declares(const PopReader *reader, const char *name);

POP_NODISCARD PopStatus pop_reader_find_scheme(const PopReader *reader, const char *name,
                                               const PopScheme **scheme, PopError *error);

#endif
