/* The syntax tree of expressions, and the parser that builds it. Names mean nothing yet. */
#ifndef POP_READ_SYNTAX_SYNTAX_H
#define POP_READ_SYNTAX_SYNTAX_H

#include "expr/op.h"
#include "read/syntax/lexer.h"

typedef enum {
    POP_SYNTAX_NUMBER,
    POP_SYNTAX_NAME,
    /* name(children) */
    POP_SYNTAX_CALL,
    /* name[children] */
    POP_SYNTAX_INDEX,
    /* name.child */
    POP_SYNTAX_MEMBER,
    /* name' or name'(children) */
    POP_SYNTAX_RATE,
    /* Minus or `not`, as the `joiner` of its child. */
    POP_SYNTAX_PREFIX,
    /* Children of one precedence, each joined to what comes before it. */
    POP_SYNTAX_CHAIN,
    /* a implies b */
    POP_SYNTAX_IMPLICATION,
    /* a iff b, and perhaps iff c */
    POP_SYNTAX_EQUIVALENCE,
    /* a ~ b, or a ~ b +- c; the text is "%" for a relative tolerance. */
    POP_SYNTAX_APPROXIMATION
} PopSyntaxKind;

typedef struct PopSyntax {
    PopSyntaxKind kind;
    PopSpan span;
    const char *text;
    PopOp joiner;
    struct PopSyntax **children;
    size_t count;
} PopSyntax;

/* A name in the tree. What it is can be told only when all declarations are known. */
typedef struct PopMention {
    PopSyntax *name;
    bool is_operand;
    /* For Not(...): the comparison that it starts, and negates unless Not is declared. */
    PopSyntax *comparison;
} PopMention;

typedef struct {
    PopReading *reading;
    const PopToken *token;
    size_t depth;
    /* To the right of ~, "+-" starts the tolerance. */
    bool before_tolerance;
} PopParser;

PopSyntax *pop_parse_expression(PopParser *parser);
PopSyntax *pop_parse_name(PopParser *parser, const char *purpose);

/* A word of the language that is no keyword, such as a verdict: in lower case. */
PopSyntax *pop_parse_word(PopParser *parser, const char *purpose);

bool pop_parser_sees(const PopParser *parser, const char *symbol);
bool pop_parser_accept(PopParser *parser, const char *symbol);
void pop_parser_expect(PopParser *parser, const char *symbol, const char *hint);

/* Fails with "expected <what>, but found <the current token>". */
_Noreturn void pop_parser_fail(PopParser *parser, const char *what, const char *hint);

/* Fails unless the line ends here. */
void pop_parser_end_line(PopParser *parser);

#endif
