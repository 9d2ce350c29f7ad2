/* The plain forms of what word processors, PDF files and other keyboards put into a text. */
#ifndef POP_READ_TEXT_PLAIN_H
#define POP_READ_TEXT_PLAIN_H

#include "base/text.h"

#include <stdint.h>

/* What a character of no width does to the word or the number around it. */
typedef enum { POP_INVISIBLES_VANISH, POP_INVISIBLES_SEPARATE } PopInvisibles;

/* A text with its spaces, signs and digits in ASCII, and the way back to the original. */
typedef struct {
    const char *text, *original;
    /* For each byte and the final zero, where its character starts in the original.
     * NULL if each is at the same offset in both. */
    const uint32_t *origins;
} PopPlainText;

/* All texts here are valid UTF-8. A run of superscripts becomes a power: ^-3. */
PopPlainText pop_plain_text(PopArena *arena, const char *original, PopInvisibles invisibles);

/* Where a piece of the plain text starts and ends in the original. */
const char *pop_original_start(const PopPlainText *plain, const char *start);
const char *pop_original_end(const PopPlainText *plain, const char *start, const char *end);

bool pop_has_invisibles(const char *text);
const char *pop_without_invisibles(PopArena *arena, const char *text);

/* Without ligatures, styled letters or foreign digits, and with mu for the micro sign. */
const char *pop_plain_name(PopArena *arena, const char *name);

/* The same, and with ASCII letters in lower case. */
const char *pop_plain_word(PopArena *arena, const char *name);

/* The plain name as one would type it in ASCII: R0 for R with a subscript, beta for the letter. */
const char *pop_typed_name(PopArena *arena, const char *name);

/* A comment keeps all that prints, and a title escapes its quotes. A label suits either place: it
 * is short, and has no backslash, double quote or unusual space. */
typedef enum { POP_PROSE_COMMENT, POP_PROSE_TITLE, POP_PROSE_LABEL } PopProse;

/* A user's text, of any bytes, with nothing that could end the comment or the title that holds it.
 * NULL for NULL or an empty text. */
const char *pop_safe_prose(PopArena *arena, const char *text, PopProse kind);

/* The first character, or 0 at the end; and the text after it. */
uint32_t pop_first_character(const char *text);
const char *pop_after_character(const char *text);

bool pop_is_among(uint32_t character, const uint32_t *characters);

#endif
