#include "read/syntax/syntax.h"

#include "read/syntax/notation.h"

#include <string.h>
#include <strings.h>

bool pop_parser_sees(const PopParser *parser, const char *symbol)
{
    return pop_token_is(parser->token, symbol);
}

bool pop_parser_accept(PopParser *parser, const char *symbol)
{
    bool seen = pop_parser_sees(parser, symbol);
    parser->token += seen;
    return seen;
}

void pop_parser_fail(PopParser *parser, const char *what, const char *hint)
{
    const PopToken *token = parser->token;
    PopArena *arena = parser->reading->arena;
    bool at_end = token->kind == POP_TOKEN_NEWLINE || token->kind == POP_TOKEN_END;
    pop_read_fail(parser->reading, token->span, token->advice ? token->advice : hint,
                  "expected %s, but found %s", what,
                  at_end ? "the end of the line"
                         : pop_format(arena, "'%s'", pop_span_text(arena, token->span)));
}

/* What to say of a token that follows a whole expression, if it is a common slip. */
static const char *hint_after_expression(const PopParser *parser, const char *otherwise)
{
    const char *product = pop_product_advice(parser->reading->arena, parser->token);
    if (product)
        return product;
    if (pop_parser_sees(parser, "="))
        return "write == to compare exactly, or ~ to compare with printed digits";
    if (pop_parser_sees(parser, "%"))
        return "write mod(a, b) for a remainder, and start a comment with #";
    return otherwise;
}

void pop_parser_expect(PopParser *parser, const char *symbol, const char *hint)
{
    if (pop_parser_accept(parser, symbol))
        return;
    PopArena *arena = parser->reading->arena;
    /* In `param mu 0.04` it is the equals sign that is missing. */
    bool may_be_product =
        strchr(",:)]}", symbol[0]) || (symbol[0] == '=' && parser->token->is_attached);
    const char *product = may_be_product ? pop_product_advice(arena, parser->token) : NULL;
    pop_parser_fail(parser, pop_format(arena, "'%s'", symbol), product ? product : hint);
}

void pop_parser_end_line(PopParser *parser)
{
    if (parser->token->kind != POP_TOKEN_NEWLINE)
        pop_parser_fail(parser, "the end of the line", hint_after_expression(parser, "remove it"));
    parser->token++;
}

static PopSyntax *new_node(PopParser *parser, PopSyntaxKind kind, PopSpan span, const char *text)
{
    PopSyntax *node = POP_NEW(parser->reading->arena, PopSyntax, 1);
    *node = (PopSyntax){.kind = kind, .span = span, .text = text};
    return node;
}

static void adopt(PopParser *parser, PopSyntax *parent, PopSyntax *child, PopOp joiner)
{
    child->joiner = joiner;
    *POP_APPEND(parser->reading->arena, parent->children, parent->count) = child;
    parent->span = pop_span_join(parent->span, child->span);
}

/* [S] is a name too, as chemists write a concentration. */
static bool sees_bracketed_name(const PopParser *parser)
{
    const PopToken *token = parser->token;
    return pop_parser_sees(parser, "[") && token[1].kind == POP_TOKEN_NAME &&
           token[2].kind == POP_TOKEN_SYMBOL && pop_same(token[2].text, "]");
}

PopSyntax *pop_parse_name(PopParser *parser, const char *purpose)
{
    const PopToken *token = parser->token;
    bool is_bracketed = sees_bracketed_name(parser);
    bool is_keyword =
        token->kind == POP_TOKEN_SYMBOL && token->text[0] >= 'a' && token->text[0] <= 'z';
    if (token->kind != POP_TOKEN_NAME && !is_bracketed)
        pop_parser_fail(parser, purpose,
                        is_keyword ? "this is a keyword; choose another name"
                        : token->kind == POP_TOKEN_NUMBER
                            ? "a name starts with a letter, and a decimal is written 0.04"
                            : "a name starts with a letter");
    parser->token++;
    PopReading *reading = parser->reading;
    PopSyntax *name = new_node(parser, POP_SYNTAX_NAME, token->span, token->text);
    if (is_bracketed) {
        name->span = pop_span_join(token->span, token[2].span);
        name->text = pop_format(reading->arena, "[%s]", token[1].text);
        parser->token += 2;
    }
    *POP_APPEND(reading->arena, reading->mentions, reading->mention_count) =
        (PopMention){.name = name};
    return name;
}

PopSyntax *pop_parse_word(PopParser *parser, const char *purpose)
{
    PopSyntax *word = pop_parse_name(parser, purpose);
    word->text = pop_plain_word(parser->reading->arena, word->text);
    return word;
}

static PopSyntax *parse_bracketed(PopParser *parser)
{
    bool before_tolerance = parser->before_tolerance;
    parser->before_tolerance = false;
    PopSyntax *inner = pop_parse_expression(parser);
    parser->before_tolerance = before_tolerance;
    return inner;
}

static void close_bracket(PopParser *parser, PopSyntax *node, const char *bracket)
{
    node->span = pop_span_join(node->span, parser->token->span);
    if (!pop_parser_accept(parser, bracket))
        pop_parser_expect(parser, bracket, hint_after_expression(parser, "close the bracket here"));
}

static void parse_arguments(PopParser *parser, PopSyntax *node, const char *closing)
{
    if (!pop_parser_sees(parser, closing)) {
        do
            adopt(parser, node, parse_bracketed(parser), POP_NUMBER);
        while (pop_parser_accept(parser, ","));
    }
    close_bracket(parser, node, closing);
}

static PopSyntax *parse_use_of_name(PopParser *parser)
{
    PopSyntax *node = pop_parse_name(parser, "a name");
    parser->reading->mentions[parser->reading->mention_count - 1].is_operand = true;
    if (pop_parser_accept(parser, "'")) {
        node->kind = POP_SYNTAX_RATE;
        node->span = pop_span_join(node->span, parser->token[-1].span);
        if (pop_parser_sees(parser, "'"))
            pop_parser_fail(parser, "a first derivative",
                            "add a state v, with x' = v and v' = ...");
        if (pop_parser_accept(parser, "("))
            parse_arguments(parser, node, ")");
    } else if (pop_parser_accept(parser, "(")) {
        node->kind = POP_SYNTAX_CALL;
        parse_arguments(parser, node, ")");
    } else if (pop_parser_accept(parser, "[")) {
        node->kind = POP_SYNTAX_INDEX;
        parse_arguments(parser, node, "]");
    } else if (pop_parser_accept(parser, ".")) {
        node->kind = POP_SYNTAX_MEMBER;
        adopt(parser, node, pop_parse_name(parser, "a name after the dot"), POP_NUMBER);
    }
    return node;
}

static PopSyntax *parse_nested(PopParser *parser, PopBinding binding);

/* Pasting loses the bar of a root, so the sign takes one operand. */
static PopSyntax *parse_root(PopParser *parser)
{
    PopSyntax *node = new_node(parser, POP_SYNTAX_CALL, parser->token++->span, "sqrt");
    bool is_bracketed = pop_parser_sees(parser, "(");
    adopt(parser, node, parse_nested(parser, POP_BINDS_ATOM), POP_NUMBER);
    if (!is_bracketed && pop_parser_sees(parser, "^"))
        pop_read_fail(parser->reading, node->span, "write sqrt(x^2) or sqrt(x)^2",
                      "it is not clear whether the power is under this root");
    return node;
}

static PopSyntax *parse_atom(PopParser *parser)
{
    const PopToken *token = parser->token;
    if (pop_parser_sees(parser, "√"))
        return parse_root(parser);
    if (token->kind == POP_TOKEN_NAME || sees_bracketed_name(parser))
        return parse_use_of_name(parser);
    if (token->kind == POP_TOKEN_NUMBER) {
        parser->token++;
        return new_node(parser, POP_SYNTAX_NUMBER, token->span, token->text);
    }
    if (!pop_parser_accept(parser, "("))
        pop_parser_fail(parser, "a number, a name or '('",
                        token[-1].span.line < token->span.line
                            ? "the line above ends in an operator, so it goes on here"
                            : "an operand is missing here");
    PopSyntax *inner = parse_bracketed(parser);
    inner->span = token->span;
    close_bracket(parser, inner, ")");
    return inner;
}

static bool sees_tolerance(const PopParser *parser)
{
    const PopToken *token = parser->token;
    return pop_parser_sees(parser, "+-") ||
           (pop_parser_sees(parser, "+") && pop_token_is(token + 1, "-") && token[1].is_attached);
}

/* Takes the operator of two operands that binds so, or returns POP_NUMBER if there is none. */
static PopOp accept_operator(PopParser *parser, PopBinding binding)
{
    if (parser->token->kind != POP_TOKEN_SYMBOL ||
        (parser->before_tolerance && sees_tolerance(parser)))
        return POP_NUMBER;
    for (PopOp op = POP_ADD; op <= POP_OR; op++) {
        const PopOpInfo *info = pop_op_info(op);
        if (info->binding == binding && info->arity == 2 && pop_parser_accept(parser, info->name))
            return op;
    }
    return POP_NUMBER;
}

static PopSyntax *parse_level(PopParser *parser, PopBinding binding);

static PopSyntax *parse_nested(PopParser *parser, PopBinding binding)
{
    if (++parser->depth > POP_DEEPEST_NESTING + 1)
        pop_read_fail(parser->reading, parser->token->span, "name the inner parts with 'let'",
                      "the expression is nested deeper than the limit of %d", POP_DEEPEST_NESTING);
    PopSyntax *node = parse_level(parser, binding);
    parser->depth--;
    return node;
}

static PopSyntax *parse_approximation(PopParser *parser, PopSyntax *left)
{
    PopSyntax *node = new_node(parser, POP_SYNTAX_APPROXIMATION, left->span, "");
    adopt(parser, node, left, POP_NUMBER);
    parser->before_tolerance = true;
    adopt(parser, node, parse_level(parser, POP_BINDS_SUM), POP_NUMBER);
    parser->before_tolerance = false;
    if (sees_tolerance(parser)) {
        parser->token += pop_parser_sees(parser, "+") ? 2 : 1;
        adopt(parser, node, parse_level(parser, POP_BINDS_SUM), POP_NUMBER);
        if (pop_parser_accept(parser, "%")) {
            node->text = "%";
            node->span = pop_span_join(node->span, parser->token[-1].span);
        }
    }
    return node;
}

static PopSyntax *parse_level(PopParser *parser, PopBinding binding)
{
    if (binding == POP_BINDS_ATOM)
        return parse_atom(parser);
    const PopToken *token = parser->token;
    size_t mention = parser->reading->mention_count;
    if (binding == POP_BINDS_SIGN && pop_parser_accept(parser, "+"))
        return parse_nested(parser, binding);
    if ((binding == POP_BINDS_SIGN && pop_parser_accept(parser, "-")) ||
        (binding == POP_BINDS_NOT && pop_parser_accept(parser, "not"))) {
        PopSyntax *node = new_node(parser, POP_SYNTAX_PREFIX, token->span, "");
        adopt(parser, node, parse_nested(parser, binding),
              binding == POP_BINDS_NOT ? POP_NOT : POP_NEG);
        return node;
    }
    PopSyntax *first = parse_level(parser, binding + 1);
    if (binding == POP_BINDS_NOT && token->kind == POP_TOKEN_NAME &&
        strcasecmp(token->text, "not") == 0)
        parser->reading->mentions[mention].comparison = first;
    if (binding == POP_BINDS_COMPARISON && pop_parser_accept(parser, "~"))
        return parse_approximation(parser, first);
    PopOp op = accept_operator(parser, binding);
    if (op == POP_NUMBER)
        return first;
    PopSyntax *chain = new_node(parser, POP_SYNTAX_CHAIN, first->span, "");
    adopt(parser, chain, first, POP_NUMBER);
    for (; op != POP_NUMBER; op = accept_operator(parser, binding))
        adopt(parser, chain,
              op == POP_POW ? parse_nested(parser, POP_BINDS_SIGN)
                            : parse_level(parser, binding + 1),
              op);
    return chain;
}

static PopSyntax *parse_implication(PopParser *parser)
{
    PopSyntax *premise = parse_nested(parser, POP_BINDS_OR);
    if (!pop_parser_accept(parser, "implies"))
        return premise;
    PopSyntax *node = new_node(parser, POP_SYNTAX_IMPLICATION, premise->span, "");
    adopt(parser, node, premise, POP_NUMBER);
    parser->depth++;
    adopt(parser, node, parse_implication(parser), POP_NUMBER);
    parser->depth--;
    return node;
}

static PopSyntax *parse_equivalence(PopParser *parser)
{
    PopSyntax *first = parse_implication(parser);
    if (!pop_parser_sees(parser, "iff"))
        return first;
    PopSyntax *node = new_node(parser, POP_SYNTAX_EQUIVALENCE, first->span, "");
    adopt(parser, node, first, POP_NUMBER);
    while (pop_parser_accept(parser, "iff"))
        adopt(parser, node, parse_implication(parser), POP_NUMBER);
    return node;
}

PopSyntax *pop_parse_expression(PopParser *parser)
{
    const PopToken *token = parser->token;
    if (token->kind == POP_TOKEN_SYMBOL && !pop_token_is_one_of(token, "(-+") &&
        !pop_parser_sees(parser, "√") && !pop_parser_sees(parser, "not") &&
        !sees_bracketed_name(parser))
        pop_parser_fail(parser, "an expression", "it starts with a number, a name or '('");
    if (token->kind != POP_TOKEN_SYMBOL && token->kind != POP_TOKEN_NAME &&
        token->kind != POP_TOKEN_NUMBER)
        pop_parser_fail(parser, "an expression", "write a number, a name or a formula here");
    return parse_equivalence(parser);
}
