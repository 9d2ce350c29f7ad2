/* Cuts a text into words, numbers, marks and quoted texts. Keywords are still names here. */
#ifndef POP_READ_SYNTAX_SCANNER_H
#define POP_READ_SYNTAX_SCANNER_H

#include "read/syntax/lexer.h"

/* Every line's end is a token, and the last is POP_TOKEN_END. A newline stands before the first. */
const PopToken *pop_scan_text(PopReading *reading, const PopSource *source,
                              PopInvisibles invisibles);

#endif
