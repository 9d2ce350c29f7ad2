/* Source text, places in it, and errors that point at them. */
#ifndef POP_READ_TEXT_SOURCE_H
#define POP_READ_TEXT_SOURCE_H

#include "base/text.h"

#include <setjmp.h>
#include <stdint.h>

/* The limits on a study; docs/language.md lists them. */
enum {
    POP_LARGEST_FILE = 4 << 20,
    POP_LARGEST_SBML_FILE = 64 << 20,
    POP_DEEPEST_NESTING = 200,
    POP_DEEPEST_IMPORT = 16,
    POP_DEEPEST_EXPRESSION = 5000,
    POP_LARGEST_EXPANSION = 2000000,
    POP_MOST_STATES = 5000,
    POP_FURTHEST_LEVEL = 64,
    POP_MOST_AXES = 1000,
    POP_MOST_PREMISES = 32,
    POP_LONGEST_WORD = 1000
};

/* Valid UTF-8 with "\n" as the line ending. */
typedef struct {
    const char *path;
    const char *text;
} PopSource;

typedef struct {
    const PopSource *source;
    const char *start, *end;
    size_t line;
} PopSpan;

/* Reading stops at the first error, by a jump to `escape`. Nothing leaks, since all is in arenas.
 */
typedef struct {
    PopArena *arena;
    PopError *error;
    jmp_buf escape;
    /* Of all the text so far. */
    uint64_t fingerprint;
    /* Each starts with its place. */
    const char **warnings;
    size_t warning_count;
    /* The names that have been parsed, but not yet respelled. */
    struct PopMention *mentions;
    size_t mention_count;
    /* The last place that was named, from which the next on its line is counted. */
    PopSpan last_place;
    size_t last_column;
} PopReading;

/* Takes UTF-8, UTF-16, UTF-32 with a byte-order mark, or Windows-1252, with any line ending. */
const PopSource *pop_source_new(PopReading *reading, const char *path, const PopText *bytes);

/* With `mark` for each of Unicode's line breaks: U+0085, U+2028 and U+2029. */
const PopSource *pop_source_with_breaks(PopArena *arena, const PopSource *source, char mark);

PopSpan pop_span_join(PopSpan first, PopSpan last);

/* The words of a span on one line, with plain signs and without comments. */
const char *pop_span_text(PopArena *arena, PopSpan span);

/* "file:line:column" */
const char *pop_span_place(PopArena *arena, PopSpan span);

/* The same, for the many places of one long line: it counts on from the one before. */
const char *pop_read_place(PopReading *reading, PopSpan span);

/* Reports the place and the message, then the source line with the span underlined and the hint. */
_Noreturn void pop_read_fail(PopReading *reading, PopSpan span, const char *hint,
                             const char *format, ...) POP_PRINTF(4, 5);

/* Notes what is read in a way that its author may not have meant. */
void pop_read_warn(PopReading *reading, PopSpan span, const char *message);

/* The comment lines directly above a place, or at the head of the source, as prose; or NULL. */
const char *pop_comment_above(PopArena *arena, PopSpan span);
const char *pop_comment_at_head(PopArena *arena, const PopSource *source);

#endif
