#include "read/syntax/lexer.h"

#include "read/syntax/notation.h"
#include "read/syntax/scanner.h"

#include <string.h>
#include <strings.h>

const char *const POP_LINE_KEYWORDS[] = {
    "model", "scheme",  "claim", "import", "param",    "state",  "range",
    "let",   "history", "space", "when",   "boundary", "point",  "solution",
    "with",  "for",     "given", "along",  "check",    "expect", NULL};

static const char *const INNER_KEYWORDS[] = {"and", "or", "not", "in", "near", NULL};
static const char *const HEADINGS[] = {"model", "scheme", "claim", "import", NULL};
static const char *const JOINERS[] = {"and", "or", NULL};
static const char *const CONNECTIVES[] = {"implies", "iff", NULL};
static const char *const RANGES[] = {"range", "for", "space", NULL};

typedef struct {
    PopReading *reading;
    bool has_statements;
    /* The keywords that opened the present block and line. */
    const char *block, *statement;
    PopToken *tokens;
    size_t count;
    PopSpan open_brackets[POP_DEEPEST_NESTING];
    size_t depth;
} Lexer;

bool pop_token_is(const PopToken *token, const char *symbol)
{
    return token->kind == POP_TOKEN_SYMBOL && pop_same(token->text, symbol);
}

bool pop_token_is_one_of(const PopToken *token, const char *marks)
{
    return token->kind == POP_TOKEN_SYMBOL && !token->text[1] && strchr(marks, token->text[0]);
}

bool pop_token_ends_operand(const PopToken *token)
{
    return token->kind == POP_TOKEN_NAME || token->kind == POP_TOKEN_NUMBER ||
           pop_token_is_one_of(token, ")]}'%");
}

/* The one of `words` that this is, in any case; or NULL. */
static const char *find_word(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words;
}

static const char *resembled(const Lexer *lexer, const PopToken *token, const char *const *words)
{
    return token->kind == POP_TOKEN_NAME
               ? find_word(pop_plain_name(lexer->reading->arena, token->text), words)
               : NULL;
}

/* Whether a token, right after a word, shows that the word is no operand. */
static bool follows_keyword(const Lexer *lexer, const PopToken *token)
{
    return token->kind == POP_TOKEN_NUMBER || token->kind == POP_TOKEN_STRING ||
           pop_token_is(token, "√") || pop_token_is(token, "not") ||
           (token->kind == POP_TOKEN_NAME &&
            (!resembled(lexer, token, JOINERS) || pop_token_is_one_of(token + 1, "=*/^<>")));
}

/* An event has its colon before any equals sign. */
static bool is_event(const Lexer *lexer, const PopToken *token)
{
    static const char *const when[] = {"when", NULL};
    do
        token++;
    while (token->kind != POP_TOKEN_END && !pop_token_is_one_of(token, ":=") &&
           !(token[-1].kind == POP_TOKEN_NEWLINE && resembled(lexer, token, when)));
    return pop_token_is(token, ":");
}

/* State or With may be a name, so it is a keyword only where no equation could start with it. */
static bool opens_line(const Lexer *lexer, const PopToken *token, const char *keyword)
{
    if (!lexer->has_statements || token[-1].kind != POP_TOKEN_NEWLINE)
        return false;
    if (lexer->tokens[lexer->count - 1].kind != POP_TOKEN_NEWLINE)
        return lexer->depth > 0 && follows_keyword(lexer, token + 1);
    return follows_keyword(lexer, token + 1) || token[1].kind <= POP_TOKEN_NEWLINE ||
           pop_same(lexer->block, "claim") || (pop_same(keyword, "when") && is_event(lexer, token));
}

/* The same for In, And and their like: they are keywords only where no name could stand. */
static bool joins_operands(const Lexer *lexer, const PopToken *token, const char *keyword)
{
    bool after_operand = pop_token_ends_operand(&lexer->tokens[lexer->count - 1]);
    if (pop_same(keyword, "not"))
        return !after_operand && follows_keyword(lexer, token + 1) &&
               !pop_same(token[1].text, "in") && !pop_same(token[1].text, "near");
    if (pop_same(keyword, "in"))
        return after_operand && find_word(lexer->statement, RANGES);
    if (pop_same(keyword, "near"))
        return after_operand && pop_same(lexer->statement, "point");
    return after_operand && !pop_token_is_one_of(token + 1, "=:");
}

/* `implies` and `iff` are names, except between two operands. A word that opens a line or an option
 * looks like an operand, and is none. */
static bool connects_conditions(const Lexer *lexer, const PopToken *token)
{
    const PopToken *last = &lexer->tokens[lexer->count - 1];
    if (!pop_token_ends_operand(last) || pop_same(lexer->statement, "boundary") ||
        (token[1].kind == POP_TOKEN_SYMBOL && strchr("=!:,*/^<>~')", token[1].text[0])))
        return false;
    bool opens =
        last[-1].kind == POP_TOKEN_NEWLINE ||
        (lexer->depth == 0 && pop_same(lexer->statement, "when") && pop_token_is(last - 1, ","));
    return !(opens && lexer->has_statements);
}

static void require_closed_brackets(Lexer *lexer)
{
    if (lexer->depth > 0)
        pop_read_fail(lexer->reading, lexer->open_brackets[lexer->depth - 1],
                      "add the bracket that closes it", "this bracket is never closed");
}

/* NULL if the word is a name. */
static const char *take_keyword(Lexer *lexer, const PopToken *token)
{
    const char *keyword = resembled(lexer, token, INNER_KEYWORDS);
    if (keyword)
        return pop_same(keyword, token->text) || joins_operands(lexer, token, keyword) ? keyword
                                                                                       : NULL;
    keyword = resembled(lexer, token, CONNECTIVES);
    if (keyword)
        return connects_conditions(lexer, token) ? keyword : NULL;
    keyword = resembled(lexer, token, POP_LINE_KEYWORDS);
    if (!keyword || !(pop_same(keyword, token->text) || opens_line(lexer, token, keyword)))
        return NULL;
    if (token[-1].kind == POP_TOKEN_NEWLINE)
        require_closed_brackets(lexer);
    lexer->statement = keyword;
    lexer->block = find_word(keyword, HEADINGS) ? keyword : lexer->block;
    return keyword;
}

const char *pop_keyword_in_any_case(const char *word)
{
    const char *keyword = find_word(word, POP_LINE_KEYWORDS);
    return keyword ? keyword : find_word(word, INNER_KEYWORDS);
}

bool pop_is_keyword(const char *word)
{
    const char *keyword = pop_keyword_in_any_case(word);
    return keyword && pop_same(keyword, word);
}

static bool line_goes_on(const Lexer *lexer)
{
    const PopToken *last = &lexer->tokens[lexer->count - 1];
    return lexer->depth > 0 || last->kind == POP_TOKEN_NEWLINE ||
           (last->kind == POP_TOKEN_SYMBOL && !pop_token_is_one_of(last, ")]}'%.") &&
            !find_word(last->text, POP_LINE_KEYWORDS));
}

/* Kinds of bracket need not match here: (0, 1] is an interval. */
static void track_bracket(Lexer *lexer, const PopToken *token)
{
    if (pop_token_is_one_of(token, ")]}") && lexer->depth > 0)
        lexer->depth--;
    if (!pop_token_is_one_of(token, "([{"))
        return;
    if (lexer->depth == POP_DEEPEST_NESTING)
        pop_read_fail(lexer->reading, token->span, "name the inner parts with 'let'",
                      "brackets are nested deeper than the limit of %d", POP_DEEPEST_NESTING);
    lexer->open_brackets[lexer->depth++] = token->span;
}

static void emit(Lexer *lexer, PopToken token)
{
    *POP_APPEND(lexer->reading->arena, lexer->tokens, lexer->count) = token;
}

static const PopToken *tokenize(PopReading *reading, const PopToken *token, bool has_statements)
{
    Lexer lexer = {
        .reading = reading, .has_statements = has_statements, .block = "", .statement = ""};
    emit(&lexer, token[-1]);
    for (; token->kind != POP_TOKEN_END; token++) {
        if (token->kind == POP_TOKEN_NEWLINE && line_goes_on(&lexer))
            continue;
        const char *keyword = take_keyword(&lexer, token);
        track_bracket(&lexer, token);
        emit(&lexer,
             keyword ? (PopToken){POP_TOKEN_SYMBOL, keyword, token->span, false, NULL} : *token);
        lexer.statement = token->kind == POP_TOKEN_NEWLINE ? "" : lexer.statement;
    }
    require_closed_brackets(&lexer);
    /* An error at the end of the file points just past the last word. */
    PopSpan end = lexer.count > 1 ? lexer.tokens[lexer.count - 1].span : token->span;
    end.start = end.end;
    emit(&lexer, (PopToken){POP_TOKEN_NEWLINE, "", end, false, NULL});
    emit(&lexer, (PopToken){POP_TOKEN_END, "", end, false, NULL});
    pop_note_foreign_notation(reading, lexer.tokens + 1);
    return lexer.tokens + 1;
}

const PopToken *pop_tokenize(PopReading *reading, const PopSource *source)
{
    return tokenize(reading, pop_scan_text(reading, source, POP_INVISIBLES_VANISH), false);
}

const PopToken *pop_tokenize_study(PopReading *reading, const PopSource *source,
                                   PopInvisibles invisibles)
{
    return tokenize(reading, pop_scan_text(reading, source, invisibles), true);
}
