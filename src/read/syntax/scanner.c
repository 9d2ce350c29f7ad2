#include "read/syntax/scanner.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>

/* Each mark, then its spelling as a token. Longer marks come first. */
static const char *const MARKS[][2] = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="},     {"==", "=="},     {"!=", "!="}, {"+", "+"},
    {"-", "-"},  {"*", "*"},   {"/", "/"},       {"^", "^"},       {"<", "<"},   {">", ">"},
    {"=", "="},  {"~", "~"},   {"%", "%"},       {"'", "'"},       {",", ","},   {":", ":"},
    {".", "."},  {"(", "("},   {")", ")"},       {"[", "["},       {"]", "]"},   {"{", "{"},
    {"}", "}"},  {"±", "+-"},  {"∈", "in"},      {"∊", "in"},      {"√", "√"},   {"∧", "and"},
    {"∨", "or"}, {"¬", "not"}, {"⇒", "implies"}, {"⟹", "implies"}, {"⇔", "iff"}, {"⟺", "iff"}};

static const ucs4_t DOUBLE_QUOTES[] = U"\"“”„‟«»＂〝〞「」";
/* These are primes too, so they open a text only where one is due. */
static const ucs4_t PRIME_QUOTES[] = U"'‘’‚‛‹›′″‶";
/* The partial derivative in its styles, and the increment: no letters, but they start a word. */
static const ucs4_t WORD_SIGNS[] = U"∂𝛛𝜕𝝏𝞉𝟃∆";

typedef struct {
    PopReading *reading;
    const PopSource *source;
    PopPlainText plain;
    /* In the plain text. */
    const char *at, *last_end;
    size_t line;
    PopToken *tokens;
    size_t count;
} Scanner;

static PopSpan span_of(const Scanner *scanner, const char *end)
{
    return (PopSpan){scanner->source, pop_original_start(&scanner->plain, scanner->at),
                     pop_original_end(&scanner->plain, scanner->at, end), scanner->line};
}

static void emit(Scanner *scanner, PopTokenKind kind, const char *text, const char *end)
{
    if (end - scanner->at > POP_LONGEST_WORD)
        pop_read_fail(scanner->reading, span_of(scanner, end), "shorten it",
                      "this is longer than the limit of %d bytes", POP_LONGEST_WORD);
    *POP_APPEND(scanner->reading->arena, scanner->tokens, scanner->count) =
        (PopToken){kind, text, span_of(scanner, end), scanner->at == scanner->last_end, NULL};
    scanner->at = scanner->last_end = end;
}

static size_t digits_at(const char *text)
{
    return strspn(text, "0123456789");
}

static void read_number(Scanner *scanner)
{
    const char *end = scanner->at + digits_at(scanner->at);
    if (*end == '.')
        end += 1 + digits_at(end + 1);
    if (*end == 'e' || *end == 'E') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        end = digits_at(exponent) > 0 ? exponent + digits_at(exponent) : end;
    }
    emit(scanner, POP_TOKEN_NUMBER,
         pop_substring(scanner->reading->arena, scanner->at, (size_t)(end - scanner->at)), end);
}

static bool continues_name(ucs4_t character)
{
    bool is_subscript_digit = character >= 0x2080 && character <= 0x2089;
    return uc_is_property_xid_continue(character) || is_subscript_digit;
}

/* A name keeps its own letters here: which spellings are one name depends on the whole study. */
static void read_word(Scanner *scanner)
{
    PopArena *arena = scanner->reading->arena;
    const char *end = pop_after_character(scanner->at);
    while (continues_name(pop_first_character(end)))
        end = pop_after_character(end);
    PopSpan span = span_of(scanner, end);
    const char *written = pop_substring(arena, span.start, (size_t)(span.end - span.start));
    emit(scanner, POP_TOKEN_NAME, pop_without_invisibles(arena, written), end);
}

static size_t escape_at(const char *text)
{
    return text[0] == '\\' && (text[1] == '"' || text[1] == '\\');
}

static bool ends_line(const char *text)
{
    ucs4_t character = 0;
    for (; (character = pop_first_character(text)) != '\n'; text = pop_after_character(text))
        if (!uc_is_property_white_space(character) && !uc_is_general_category(character, UC_FORMAT))
            break;
    return character == '\n' || character == '\0' || character == '#';
}

/* The quote that pairs with the one at `opening`, or else any that ends the line: word processors
 * mix them freely. NULL if there is none. */
static const char *closing_quote(const char *opening)
{
    ucs4_t first = pop_first_character(opening);
    ucs4_t partner = first == U'“' ? U'”' : first == '"' ? '"' : 0;
    const char *paired = NULL;
    const char *last = NULL;
    for (const char *at = pop_after_character(opening); *at && *at != '\n';
         at = pop_after_character(at + escape_at(at))) {
        ucs4_t character = pop_first_character(at);
        bool is_quote =
            pop_is_among(character, DOUBLE_QUOTES) ||
            (pop_is_among(first, PRIME_QUOTES) && pop_is_among(character, PRIME_QUOTES));
        bool is_last = is_quote && ends_line(pop_after_character(at));
        if (character == partner && !paired && (is_last || partner == '"'))
            return at;
        paired = character == partner && !paired ? at : paired;
        last = is_last && !last ? at : last;
    }
    return last ? last : paired;
}

static bool sees_string(const Scanner *scanner)
{
    const char *original = pop_original_start(&scanner->plain, scanner->at);
    if (!pop_is_among(pop_first_character(original), PRIME_QUOTES))
        return pop_is_among(pop_first_character(original), DOUBLE_QUOTES);
    const PopToken *last = &scanner->tokens[scanner->count - 1];
    if (last->kind != POP_TOKEN_NAME || last[-1].kind != POP_TOKEN_NEWLINE ||
        scanner->at == scanner->last_end)
        return false;
    const char *word = pop_plain_word(scanner->reading->arena, last->text);
    return (pop_same(word, "model") || pop_same(word, "claim") || pop_same(word, "import")) &&
           closing_quote(original);
}

static void read_string(Scanner *scanner)
{
    const char *opening = pop_original_start(&scanner->plain, scanner->at);
    const char *closing = closing_quote(opening);
    if (!closing)
        pop_read_fail(scanner->reading, span_of(scanner, scanner->at + strcspn(scanner->at, "\n")),
                      "end it with \" on the same line", "this text has no closing quote");
    PopText text = {.arena = scanner->reading->arena};
    for (const char *at = pop_after_character(opening); at < closing; at++) {
        at += escape_at(at);
        pop_text_add_bytes(&text, at, 1);
    }
    const char *end = scanner->at;
    while (pop_original_start(&scanner->plain, end) <= closing)
        end++;
    emit(scanner, POP_TOKEN_STRING, pop_text_string(&text), end);
}

static const char *hint_for(ucs4_t character)
{
    switch (character) {
    case '&': return "write 'and'";
    case '|': return "write 'or', or abs(...) for a modulus";
    case '!': return "write 'not'";
    case ';': return "put each statement on a line of its own";
    case U'∇': return "write laplace(S)";
    default: break;
    }
    return uc_numeric_value(character).denominator > 1 ? "write a fraction with /, as in 1/2"
                                                       : "remove it, or start a comment with #";
}

static void read_mark(Scanner *scanner)
{
    for (size_t i = 0; i < POP_COUNT(MARKS); i++) {
        size_t length = strlen(MARKS[i][0]);
        if (strncmp(scanner->at, MARKS[i][0], length) == 0) {
            emit(scanner, POP_TOKEN_SYMBOL, MARKS[i][1], scanner->at + length);
            return;
        }
    }
    PopSpan span = span_of(scanner, pop_after_character(scanner->at));
    pop_read_fail(scanner->reading, span, hint_for(pop_first_character(scanner->at)),
                  "unexpected character '%.*s' (U+%04X)", (int)(span.end - span.start), span.start,
                  (unsigned)pop_first_character(span.start));
}

static void skip_space(Scanner *scanner)
{
    ucs4_t written = pop_first_character(pop_original_start(&scanner->plain, scanner->at));
    bool is_unseen = scanner->at == scanner->last_end && uc_is_general_category(written, UC_FORMAT);
    scanner->at++;
    scanner->last_end += is_unseen;
}

const PopToken *pop_scan_text(PopReading *reading, const PopSource *source,
                              PopInvisibles invisibles)
{
    Scanner scanner = {.reading = reading,
                       .source = source,
                       .plain = pop_plain_text(reading->arena, source->text, invisibles),
                       .line = 1};
    scanner.at = scanner.last_end = scanner.plain.text;
    emit(&scanner, POP_TOKEN_NEWLINE, "", scanner.at);
    for (ucs4_t character = 0; (character = pop_first_character(scanner.at)) != 0;) {
        if (character == '\n') {
            emit(&scanner, POP_TOKEN_NEWLINE, "", scanner.at);
            scanner.at++;
            scanner.line++;
        } else if (character == '#') {
            scanner.at += strcspn(scanner.at, "\n");
        } else if (uc_is_property_white_space(character)) {
            skip_space(&scanner);
        } else if (digits_at(scanner.at + (character == '.')) > 0) {
            read_number(&scanner);
        } else if (character == '_' || uc_is_property_xid_start(character) ||
                   pop_is_among(character, WORD_SIGNS)) {
            read_word(&scanner);
        } else if (character == U'∞') {
            emit(&scanner, POP_TOKEN_NAME, "inf", pop_after_character(scanner.at));
        } else if (sees_string(&scanner)) {
            read_string(&scanner);
        } else {
            read_mark(&scanner);
        }
    }
    emit(&scanner, POP_TOKEN_END, "", scanner.at);
    return scanner.tokens + 1;
}
