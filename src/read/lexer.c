#include "read/lexer.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>

const char *const POP_LINE_KEYWORDS[] = {
    "model", "scheme",  "claim", "import", "param",    "state",  "range",
    "let",   "history", "space", "when",   "boundary", "point",  "solution",
    "with",  "for",     "given", "along",  "check",    "expect", NULL};

static const char *const INNER_KEYWORDS[] = {"and", "or", "not", "in", "near", NULL};

/* Each mark, then its plain spelling. Longer marks come first. */
static const char *const MARKS[][2] = {
    {"**", "^"},      {"<=", "<="},     {">=", ">="},     {"==", "=="},     {"!=", "!="},
    {"+", "+"},       {"-", "-"},       {"*", "*"},       {"/", "/"},       {"^", "^"},
    {"<", "<"},       {">", ">"},       {"=", "="},       {"~", "~"},       {"%", "%"},
    {"'", "'"},       {",", ","},       {":", ":"},       {".", "."},       {"(", "("},
    {")", ")"},       {"[", "["},       {"]", "]"},       {"{", "{"},       {"}", "}"},
    {"\u00b1", "+-"}, {"\u2212", "-"},  {"\u2013", "-"},  {"\u00d7", "*"},  {"\u00b7", "*"},
    {"\u22c5", "*"},  {"\u2264", "<="}, {"\u2265", ">="}, {"\u2260", "!="}, {"\u2032", "'"},
    {"\u2019", "'"}};

static const char *const QUOTES[][2] = {{"\"", "\""}, {"\u201c", "\u201d"}};

typedef struct {
    PopReading *reading;
    const PopSource *source;
    const char *at;
    size_t line;
    PopToken *tokens;
    size_t count;
    PopSpan open_brackets[POP_DEEPEST_NESTING];
    size_t depth;
} Lexer;

static bool is_among(const char *word, const char *const *words)
{
    for (; *words; words++)
        if (pop_same(word, *words))
            return true;
    return false;
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static PopSpan span_of(const Lexer *lexer, size_t length)
{
    return (PopSpan){lexer->source, lexer->at, lexer->at + length, lexer->line};
}

static void emit(Lexer *lexer, PopTokenKind kind, const char *text, size_t length)
{
    if (length > POP_LONGEST_WORD)
        pop_read_fail(lexer->reading, span_of(lexer, length), "shorten it",
                      "this is longer than the limit of %d bytes", POP_LONGEST_WORD);
    *POP_APPEND(lexer->reading->arena, lexer->tokens, lexer->count) =
        (PopToken){kind, text, span_of(lexer, length)};
    lexer->at += length;
}

static bool line_goes_on(const Lexer *lexer)
{
    if (lexer->count == 0 || lexer->depth > 0)
        return true;
    const PopToken *last = &lexer->tokens[lexer->count - 1];
    return last->kind == POP_TOKEN_NEWLINE ||
           (last->kind == POP_TOKEN_SYMBOL && !strchr(")]}'%.", last->text[0]) &&
            !is_among(last->text, POP_LINE_KEYWORDS));
}

static void require_closed_brackets(Lexer *lexer)
{
    if (lexer->depth > 0)
        pop_read_fail(lexer->reading, lexer->open_brackets[lexer->depth - 1],
                      "add the bracket that closes it", "this bracket is never closed");
}

static size_t digits_at(const char *text)
{
    return strspn(text, "0123456789");
}

static void read_number(Lexer *lexer)
{
    const char *end = lexer->at + digits_at(lexer->at);
    if (*end == '.')
        end += 1 + digits_at(end + 1);
    if (*end == 'e' || *end == 'E') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        end = digits_at(exponent) > 0 ? exponent + digits_at(exponent) : end;
    }
    size_t length = (size_t)(end - lexer->at);
    emit(lexer, POP_TOKEN_NUMBER, pop_substring(lexer->reading->arena, lexer->at, length), length);
}

static size_t character_at(const char *text, ucs4_t *character)
{
    return (size_t)u8_strmbtouc(character, (const uint8_t *)text);
}

static bool continues_name(ucs4_t character)
{
    bool is_subscript_digit = character >= 0x2080 && character <= 0x2089;
    return character != 0xb7 && (uc_is_property_xid_continue(character) || is_subscript_digit);
}

static void read_word(Lexer *lexer)
{
    size_t length = 0;
    ucs4_t character = 0;
    for (size_t size = 0;
         (size = character_at(lexer->at + length, &character)) > 0 && continues_name(character);)
        length += size;
    const char *word = pop_substring(lexer->reading->arena, lexer->at, length);
    bool starts_line = is_among(word, POP_LINE_KEYWORDS);
    if (starts_line && lexer->depth > 0 && lexer->tokens[lexer->count - 1].span.line < lexer->line)
        require_closed_brackets(lexer);
    bool is_keyword = starts_line || is_among(word, INNER_KEYWORDS);
    emit(lexer, is_keyword ? POP_TOKEN_SYMBOL : POP_TOKEN_NAME, word, length);
}

static void read_string(Lexer *lexer, const char *const quotes[2])
{
    PopText text = {.arena = lexer->reading->arena};
    const char *at = lexer->at + strlen(quotes[0]);
    for (; !starts_with(at, quotes[1]); at++) {
        if (*at == '\n' || *at == '\0')
            pop_read_fail(lexer->reading, span_of(lexer, (size_t)(at - lexer->at)),
                          "end it with \" on the same line", "this text has no closing quote");
        at += at[0] == '\\' && (at[1] == '"' || at[1] == '\\');
        pop_text_add_bytes(&text, at, 1);
    }
    emit(lexer, POP_TOKEN_STRING, pop_text_string(&text),
         (size_t)(at - lexer->at) + strlen(quotes[1]));
}

/* Kinds of bracket need not match here: (0, 1] is an interval. */
static void track_bracket(Lexer *lexer)
{
    if (strchr(")]}", *lexer->at) && lexer->depth > 0)
        lexer->depth--;
    if (!strchr("([{", *lexer->at))
        return;
    if (lexer->depth == POP_DEEPEST_NESTING)
        pop_read_fail(lexer->reading, span_of(lexer, 1), "name the inner parts with 'let'",
                      "brackets are nested deeper than the limit of %d", POP_DEEPEST_NESTING);
    lexer->open_brackets[lexer->depth++] = span_of(lexer, 1);
}

static const char *hint_for(ucs4_t character)
{
    switch (character) {
    case '&': return "write 'and'";
    case '|': return "write 'or', or abs(...) for a modulus";
    case '!': return "write 'not'";
    case ';': return "put each statement on a line of its own";
    case 0xb2:
    case 0xb3: return "write a power with ^";
    default: return "remove it, or start a comment with #";
    }
}

static void read_mark(Lexer *lexer, ucs4_t character, size_t size)
{
    for (size_t i = 0; i < POP_COUNT(QUOTES); i++) {
        if (starts_with(lexer->at, QUOTES[i][0])) {
            read_string(lexer, QUOTES[i]);
            return;
        }
    }
    for (size_t i = 0; i < POP_COUNT(MARKS); i++) {
        if (starts_with(lexer->at, MARKS[i][0])) {
            track_bracket(lexer);
            emit(lexer, POP_TOKEN_SYMBOL, MARKS[i][1], strlen(MARKS[i][0]));
            return;
        }
    }
    pop_read_fail(lexer->reading, span_of(lexer, size), hint_for(character),
                  "unexpected character '%.*s' (U+%04X)", (int)size, lexer->at,
                  (unsigned)character);
}

const PopToken *pop_tokenize(PopReading *reading, const PopSource *source)
{
    Lexer lexer = {.reading = reading, .source = source, .at = source->text, .line = 1};
    ucs4_t character = 0;
    for (size_t size = 0; (size = character_at(lexer.at, &character)) > 0;) {
        if (character == '\n') {
            if (!line_goes_on(&lexer))
                emit(&lexer, POP_TOKEN_NEWLINE, "", 0);
            lexer.at++;
            lexer.line++;
        } else if (character == '#') {
            lexer.at += strcspn(lexer.at, "\n");
        } else if (uc_is_property_white_space(character) ||
                   uc_is_general_category(character, UC_FORMAT)) {
            lexer.at += size;
        } else if (digits_at(lexer.at + (character == '.')) > 0) {
            read_number(&lexer);
        } else if (character == '_' || uc_is_property_xid_start(character)) {
            read_word(&lexer);
        } else {
            read_mark(&lexer, character, size);
        }
    }
    require_closed_brackets(&lexer);
    if (lexer.count > 0) {
        /* An error at the end of the file points just past the last word. */
        lexer.at = lexer.tokens[lexer.count - 1].span.end;
        lexer.line = lexer.tokens[lexer.count - 1].span.line;
    }
    emit(&lexer, POP_TOKEN_NEWLINE, "", 0);
    emit(&lexer, POP_TOKEN_END, "", 0);
    return lexer.tokens;
}
