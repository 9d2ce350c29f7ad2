/* Cuts a study into tokens, and joins continued lines. */
#ifndef POP_READ_LEXER_H
#define POP_READ_LEXER_H

#include "read/source.h"

typedef enum {
    POP_TOKEN_END,
    POP_TOKEN_NEWLINE,
    POP_TOKEN_NUMBER,
    POP_TOKEN_NAME,
    POP_TOKEN_STRING,
    /* A keyword or a punctuation mark. */
    POP_TOKEN_SYMBOL
} PopTokenKind;

typedef struct {
    PopTokenKind kind;
    /* A string without its quotes; a symbol in its plain spelling. */
    const char *text;
    PopSpan span;
} PopToken;

/* The tokens end with a newline and then POP_TOKEN_END. */
const PopToken *pop_tokenize(PopReading *reading, const PopSource *source);

/* The keywords that start a line, ending with NULL. */
extern const char *const POP_LINE_KEYWORDS[];

#endif
