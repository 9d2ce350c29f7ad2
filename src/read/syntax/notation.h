/* Notation from print or from other countries that means something else here, or nothing. */
#ifndef POP_READ_SYNTAX_NOTATION_H
#define POP_READ_SYNTAX_NOTATION_H

#include "read/syntax/lexer.h"

/* Gives tokens their advice, and warns of or refuses numbers that could be read in two ways. */
void pop_note_foreign_notation(PopReading *reading, PopToken *tokens);

/* For an operand that follows another with nothing between them, the right form; otherwise NULL. */
const char *pop_product_advice(PopArena *arena, const PopToken *token);

#endif
