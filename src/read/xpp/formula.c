/* Parses a formula by XPPAUT's precedence, and again by the usual one to warn where they differ. */
#include "read/xpp/xpp.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { LARGEST_EXPONENT = 400 };

/* Longer marks come first. The levels are XPPAUT's and the usual; the higher binds tighter. */
static const struct Operator {
    const char *mark;
    PopOp op;
    int levels[2];
} OPERATORS[] = {
    {"**", POP_POW, {3, 6}},        {"^", POP_POW, {3, 6}},
    {"<=", POP_LESS_EQUAL, {3, 3}}, {">=", POP_GREATER_EQUAL, {3, 3}},
    {"==", POP_EQUAL, {3, 3}},      {"!=", POP_NOT_EQUAL, {3, 3}},
    {"<", POP_LESS, {3, 3}},        {">", POP_GREATER, {3, 3}},
    {"*", POP_MUL, {2, 5}},         {"/", POP_DIV, {2, 5}},
    {"&", POP_AND, {2, 2}},         {"+", POP_ADD, {1, 4}},
    {"-", POP_SUB, {1, 4}},         {"|", POP_OR, {1, 1}},
};

/* What the operand of a sign holds together, in the same two orders. */
static const int SIGN_LEVELS[] = {3, 6};

typedef struct {
    PopXpp *xpp;
    /* What is left of the text. */
    PopXppPlace rest;
    bool is_usual;
    /* It has met what the two orders may treat differently. */
    bool is_doubtful;
    int depth;
} Parser;

static const char *skip_digits(const char *at, const char *end)
{
    while (at < end && *at >= '0' && *at <= '9')
        at++;
    return at;
}

PopXppFormula pop_xpp_literal(PopXpp *xpp, PopXppPlace *text)
{
    const char *start = text->start;
    const char *point = skip_digits(start, text->end);
    const char *mark =
        point < text->end && *point == '.' ? skip_digits(point + 1, text->end) : point;
    if (point == start && mark <= point + 1)
        return NULL;
    const char *end = mark;
    if (mark + 1 < text->end && (*mark == 'e' || *mark == 'E')) {
        const char *digits = mark + 1 + (mark[1] == '+' || mark[1] == '-');
        end = skip_digits(digits, text->end) > digits ? skip_digits(digits, text->end) : mark;
    }
    PopXppPlace place = {text->line, start, end};
    if (end - start > POP_XPP_LONGEST_WORD)
        POP_XPP_FAIL(xpp, place, "shorten it", "this number is longer than the limit of %d bytes",
                     POP_XPP_LONGEST_WORD);
    const char *spelling = pop_format(xpp->arena, "%s%.*s%.*s", point == start ? "0" : "",
                                      (int)((mark == point + 1 ? point : mark) - start), start,
                                      (int)(end - mark), mark);
    double value = strtod(spelling, NULL);
    if (isinf(value) || (end > mark && fabs((double)strtol(mark + 1, NULL, 10)) > LARGEST_EXPONENT))
        POP_XPP_FAIL(xpp, place, "rescale the model", "'%s' is beyond the range of a double",
                     spelling);
    text->start = end;
    return pop_xpp_node(
        xpp, (PopXppNode){.op = POP_NUMBER, .text = spelling, .place = place, .value = value});
}

static bool sees(Parser *parser, const char *mark)
{
    parser->rest = pop_xpp_trim(parser->rest);
    size_t length = strlen(mark);
    return length <= (size_t)(parser->rest.end - parser->rest.start) &&
           strncasecmp(parser->rest.start, mark, length) == 0;
}

static bool accept(Parser *parser, const char *mark)
{
    bool seen = sees(parser, mark);
    parser->rest.start += seen ? strlen(mark) : 0;
    return seen;
}

_Noreturn static void fail_expecting(Parser *parser, const char *what, const char *hint)
{
    PopXppPlace found = pop_xpp_trim(parser->rest);
    if (found.start == found.end)
        POP_XPP_FAIL(parser->xpp, found, hint, "expected %s, but the formula ends", what);
    size_t name = pop_xpp_name_length(found.start);
    found.end = found.start + (name > 0 ? name : 1);
    POP_XPP_FAIL(parser->xpp, found, hint, "expected %s, but found '%s'", what,
                 pop_xpp_words(parser->xpp, found));
}

static const char *hint_after_formula(Parser *parser, const char *otherwise)
{
    bool sees_operand = sees(parser, "(") || (parser->rest.start < parser->rest.end &&
                                              (pop_xpp_name_length(parser->rest.start) > 0 ||
                                               strchr("0123456789", *parser->rest.start)));
    if (sees_operand)
        return "a product needs its *, as in 2*x";
    return sees(parser, "=") ? "write == to compare, and one equation a line" : otherwise;
}

static PopXppFormula parse_level(Parser *parser, int level);

static void close_bracket(Parser *parser)
{
    if (!accept(parser, ")"))
        fail_expecting(parser, "')'", hint_after_formula(parser, "close the bracket here"));
}

/* word(formula), as the parts of if and sum are written. */
static PopXppFormula parse_part(Parser *parser, const char *word, const char *hint)
{
    if (!accept(parser, word) || !accept(parser, "("))
        fail_expecting(parser, pop_format(parser->xpp->arena, "'%s('", word), hint);
    PopXppFormula part = parse_level(parser, 0);
    close_bracket(parser);
    return part;
}

static PopXppFormula parse_call(Parser *parser, PopXppNode call)
{
    static const char if_hint[] = "write if(x>1)then(a)else(b)";
    PopXppFormula arguments[POP_XPP_MOST_ARGUMENTS + 2];
    call.op = POP_NAMED;
    call.operands = arguments;
    do {
        if (call.count == POP_XPP_MOST_ARGUMENTS)
            POP_XPP_FAIL(parser->xpp, call.place, "split the function",
                         "there are more arguments than the limit of %d", POP_XPP_MOST_ARGUMENTS);
        arguments[call.count++] = parse_level(parser, 0);
    } while (strcasecmp(call.text, "if") != 0 && accept(parser, ","));
    close_bracket(parser);
    if (strcasecmp(call.text, "if") == 0) {
        call.op = POP_IF;
        call.text = "if";
        arguments[call.count++] = parse_part(parser, "then", if_hint);
        arguments[call.count++] = parse_part(parser, "else", if_hint);
    } else if (strcasecmp(call.text, "sum") == 0) {
        arguments[call.count++] = parse_part(parser, "of", "write sum(0,9)of(shift(x0,i'))");
    }
    return pop_xpp_node(parser->xpp, call);
}

static PopXppFormula parse_atom(Parser *parser)
{
    PopXpp *xpp = parser->xpp;
    if (accept(parser, "(")) {
        PopXppFormula inner = parse_level(parser, 0);
        close_bracket(parser);
        return inner;
    }
    PopXppFormula number = pop_xpp_literal(xpp, &parser->rest);
    if (number)
        return number;
    PopXppPlace place = parser->rest;
    if (place.start == place.end || pop_xpp_name_length(place.start) == 0)
        fail_expecting(parser, "a number, a name or '('", "an operand is missing here");
    place.end = place.start + (sees(parser, "i'") ? 2 : pop_xpp_name_length(place.start));
    parser->rest.start = place.end;
    PopXppNode node = {.op = POP_VARIABLE, .place = place, .value = NAN};
    node.text = place.end[-1] == '\'' ? "i'" : pop_xpp_name(xpp, place);
    if (strcasecmp(node.text, "int") == 0 && (sees(parser, "{") || sees(parser, "[")))
        POP_XPP_FAIL(xpp, place, "in a study, integral(...) gives a distributed delay",
                     "'int' makes this a Volterra equation, which is not supported");
    if (!accept(parser, "("))
        return pop_xpp_node(xpp, node);
    if (pop_xpp_unsupported(node.text))
        POP_XPP_FAIL(xpp, place, "write the model without it",
                     "'%s' gives %s, which is not supported", node.text,
                     pop_xpp_unsupported(node.text));
    return parse_call(parser, node);
}

static PopXppFormula parse_operand(Parser *parser, int level)
{
    int sign_level = SIGN_LEVELS[parser->is_usual];
    int inner = level > sign_level ? level : sign_level;
    if (accept(parser, "+"))
        return parse_level(parser, inner);
    if (accept(parser, "-"))
        return pop_xpp_apply(parser->xpp, POP_NEG, parse_level(parser, inner), NULL);
    PopXppPlace word = parser->rest;
    if (!sees(parser, "not") || pop_xpp_name_length(word.start) != 3)
        return parse_atom(parser);
    word.end = parser->rest.start = word.start + 3;
    parser->is_doubtful = true;
    if (!parser->is_usual && level >= sign_level)
        POP_XPP_FAIL(parser->xpp, word, "put it in brackets, as in a*(not(b))",
                     "XPPAUT mixes up the operands when 'not' follows this operator");
    return pop_xpp_apply(parser->xpp, POP_NOT, parse_level(parser, sign_level + parser->is_usual),
                         NULL);
}

static const struct Operator *accept_operator(Parser *parser, int level)
{
    parser->rest = pop_xpp_trim(parser->rest);
    for (size_t i = 0; i < POP_COUNT(OPERATORS); i++) {
        if (*parser->rest.start != OPERATORS[i].mark[0] || !sees(parser, OPERATORS[i].mark))
            continue;
        if (OPERATORS[i].levels[parser->is_usual] < level)
            return NULL;
        accept(parser, OPERATORS[i].mark);
        return &OPERATORS[i];
    }
    return NULL;
}

static PopXppFormula parse_level(Parser *parser, int level)
{
    PopXpp *xpp = parser->xpp;
    if (++parser->depth > 4 * POP_XPP_DEEPEST_NESTING)
        POP_XPP_FAIL(xpp, parser->rest, "name the inner parts as fixed quantities",
                     "the formula is nested deeper than the limit of %d", POP_XPP_DEEPEST_NESTING);
    PopXppFormula left = parse_operand(parser, level);
    PopXppFormula compared = NULL;
    for (const struct Operator *next = NULL; (next = accept_operator(parser, level)) != NULL;) {
        PopOp op = next->op;
        parser->is_doubtful |= pop_op_gives_truth(op) || (op == POP_POW && left->op == POP_POW);
        bool groups_right = parser->is_usual && op == POP_POW;
        PopXppFormula right = parse_level(parser, next->levels[parser->is_usual] + !groups_right);
        if (parser->is_usual && compared && pop_op_compares(op))
            left = pop_xpp_apply(xpp, POP_AND, left, pop_xpp_apply(xpp, op, compared, right));
        else
            left = pop_xpp_apply(xpp, op, left, right);
        compared = pop_op_compares(op) ? right : NULL;
    }
    parser->depth--;
    return left;
}

static bool are_alike(PopXppFormula a, PopXppFormula b)
{
    if (a->op != b->op || a->count != b->count)
        return false;
    for (size_t k = 0; k < a->count; k++)
        if (!are_alike(a->operands[k], b->operands[k]))
            return false;
    return true;
}

PopXppFormula pop_xpp_parse(PopXpp *xpp, PopXppPlace text)
{
    text = pop_xpp_trim(text);
    Parser parser = {.xpp = xpp, .rest = text};
    PopXppFormula formula = parse_level(&parser, 0);
    if (parser.rest.start < parser.rest.end)
        fail_expecting(&parser, "the end of the formula", hint_after_formula(&parser, "remove it"));
    if (!parser.is_doubtful)
        return formula;
    PopXppFormula usual = parse_level(&(Parser){.xpp = xpp, .rest = text, .is_usual = true}, 0);
    if (!are_alike(formula, usual))
        pop_xpp_warn(xpp, text, "by XPPAUT's precedence this is %s, and not %s; add brackets",
                     pop_xpp_brief(xpp, pop_xpp_spell(xpp, formula)),
                     pop_xpp_brief(xpp, pop_xpp_spell(xpp, usual)));
    return formula;
}
