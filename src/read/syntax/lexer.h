/* The tokens of a study: tells keywords from names, and joins continued lines. */
#ifndef POP_READ_SYNTAX_LEXER_H
#define POP_READ_SYNTAX_LEXER_H

#include "read/text/plain.h"
#include "read/text/source.h"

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
    /* No space is to be seen before it. */
    bool is_attached;
    /* What to write instead, should the parser stop here; or NULL. */
    const char *advice;
} PopToken;

/* Of an expression, and of a whole study. The tokens end with a newline and then POP_TOKEN_END,
 * and a newline stands before the first. */
const PopToken *pop_tokenize(PopReading *reading, const PopSource *source);
const PopToken *pop_tokenize_study(PopReading *reading, const PopSource *source,
                                   PopInvisibles invisibles);

bool pop_token_is(const PopToken *token, const char *symbol);
bool pop_token_is_one_of(const PopToken *token, const char *marks);
bool pop_token_ends_operand(const PopToken *token);
bool pop_is_keyword(const char *word);
/* The keyword that a word spells if case is ignored, or NULL. */
const char *pop_keyword_in_any_case(const char *word);

/* The keywords that start a line, ending with NULL. */
extern const char *const POP_LINE_KEYWORDS[];

#endif
