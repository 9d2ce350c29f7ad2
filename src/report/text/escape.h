/* A user's text, made fit to show. Input may be any bytes; NULL counts as empty. */
#ifndef POP_REPORT_TEXT_ESCAPE_H
#define POP_REPORT_TEXT_ESCAPE_H

#include "base/text.h"

/* Replaces each invalid sequence by U+FFFD. */
const char *pop_valid_utf8(PopArena *arena, const char *text);

/* Valid UTF-8 on one line: line breaks and tabs become spaces. Other control characters, and those
 * that reorder text or that XML forbids, become U+FFFD. */
const char *pop_clean_line(PopArena *arena, const char *text);

/* The same, but newlines stay. */
const char *pop_clean_lines(PopArena *arena, const char *text);

/* Clean lines, escaped for an element or a quoted attribute of XML or HTML. */
const char *pop_markup(PopArena *arena, const char *text);

/* How many columns a clean line takes on a terminal. */
size_t pop_display_width(const char *line);

#endif
