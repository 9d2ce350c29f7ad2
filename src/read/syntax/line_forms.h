/* The grammar of each kind of line, and the blocks that it may stand in. */
#ifndef POP_READ_SYNTAX_LINE_FORMS_H
#define POP_READ_SYNTAX_LINE_FORMS_H

#include "read/syntax/statement.h"

enum {
    POP_IN_MODEL = 1U << POP_BLOCK_MODEL,
    POP_IN_SCHEME = 1U << POP_BLOCK_SCHEME,
    POP_IN_CLAIM = 1U << POP_BLOCK_CLAIM
};

typedef struct {
    const char *keyword;
    unsigned blocks;
    bool is_list;
    void (*parse)(PopParser *, PopStatement *);
} PopLineForm;

/* By kind, up to POP_LINE_EQUATION. */
extern const PopLineForm POP_LINE_FORMS[];

/* Some words are no keywords: only their place makes them special. */
bool pop_token_is_word(const PopToken *token, const char *word);

/* Fails if the present token is a name that resembles a keyword. */
void pop_reject_mistyped_keyword(PopParser *parser);

#endif
