#include "read/syntax/notation.h"

#include "expr/op.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_ADVICE = 60 };

static bool is_whole(const PopToken *token)
{
    return token->kind == POP_TOKEN_NUMBER && !token->text[strspn(token->text, "0123456789")];
}

/* Whether a mark stands where a decimal point could: 0,04. */
static bool parts_digits(const PopToken *mark)
{
    return is_whole(mark - 1) && mark->kind == POP_TOKEN_SYMBOL && mark->is_attached &&
           mark[1].kind == POP_TOKEN_NUMBER && mark[1].is_attached && !strchr(mark[1].text, '.');
}

static void note_decimal_mark(PopReading *reading, PopToken *mark)
{
    PopArena *arena = reading->arena;
    const char *whole = mark[-1].text;
    const char *fraction = mark[1].text;
    bool has_leading_zero = fraction[0] == '0' && isdigit((unsigned char)fraction[1]);
    uint32_t digit = pop_first_character(mark[1].span.start);
    bool is_persian_slash = mark->span.start[0] == '/' && digit >= U'٠' && digit <= U'۹';
    bool is_raised_point = pop_first_character(mark->span.start) == U'·' &&
                           !(pop_same(fraction, "10") && pop_token_is(mark + 2, "^"));
    if (!is_persian_slash && !is_raised_point && !pop_token_is(mark, ","))
        return;
    const char *advice = pop_format(arena, "a decimal is written %s.%s", whole, fraction);
    PopSpan span = pop_span_join(mark[-1].span, mark[1].span);
    if (is_persian_slash && (has_leading_zero || pop_same(whole, "0")))
        pop_read_fail(reading, span, advice, "this slash would be read as a division");
    if (pop_token_is(mark, ",")) {
        if (is_whole(mark + 1) && strlen(fraction) == 3 && whole[0] != '0')
            advice = pop_format(arena, "%s, and a whole number %s%s", advice, whole, fraction);
        mark->advice = mark[1].advice = advice;
    }
    if (has_leading_zero || !pop_token_is(mark, ","))
        pop_read_warn(reading, span,
                      pop_format(arena, "this is read as %s %s %s; %s", whole,
                                 pop_token_is(mark, ",") ? "and then" : mark->text, fraction,
                                 advice));
}

static bool is_superscript(const PopToken *token)
{
    return pop_token_is(token, "^") && token[1].span.start == token->span.start;
}

/* Powers group to the right, which is not how a superscript that is raised again reads. */
static void check_superscript(PopReading *reading, const PopToken *power)
{
    const PopToken *digits = power + 1 + (power[1].kind == POP_TOKEN_SYMBOL);
    if (digits->kind != POP_TOKEN_NUMBER || !digits->is_attached || pop_token_is(digits + 1, "^") ||
        pop_first_character(digits[1].text) == U'ᐟ')
        pop_read_fail(reading, power->span, "write the power with ^ and brackets, as in x^(n + 1)",
                      "a superscript must be one whole number");
}

static bool is_pasted(const PopToken *token)
{
    return (unsigned char)*token->span.start >= 0x80;
}

static bool is_letter(const PopToken *token, const char *letters)
{
    return token->kind == POP_TOKEN_NAME && !token->text[1] && strchr(letters, token->text[0]);
}

/* Copied from a PDF file, a raised exponent comes down to the line: 1.5 x 10-3. */
static void check_fallen_exponent(PopReading *reading, const PopToken *ten)
{
    if (!pop_token_is(ten + 1, "-") || !ten[1].is_attached || !is_whole(ten + 2) ||
        !ten[2].is_attached)
        return;
    const char *digits = ten[2].text;
    bool has_factor = (pop_token_is(ten - 1, "*") || is_letter(ten - 1, "xX")) &&
                      ten[-2].kind == POP_TOKEN_NUMBER;
    if (has_factor && (is_pasted(ten + 1) || is_pasted(ten - 1)))
        pop_read_fail(reading, pop_span_join(ten[-2].span, ten[2].span),
                      pop_format(reading->arena,
                                 "write %se-%s, or put spaces around the minus to subtract",
                                 ten[-2].text, digits),
                      "this looks like a power of ten whose exponent is no longer raised");
    if (is_pasted(ten + 1) && !pop_token_is_one_of(ten - 1, "^/"))
        pop_read_warn(reading, pop_span_join(ten->span, ten[2].span),
                      pop_format(reading->arena,
                                 "this is read as 10 minus %s; a power of ten is written 1e-%s",
                                 digits, digits));
}

/* The whole number, with its sign, that starts here; or NULL. */
static const char *exponent_at(PopArena *arena, const PopToken *token)
{
    const PopToken *digits = token + pop_token_is_one_of(token, "+-");
    if (!token->is_attached || !is_whole(digits) || !digits->is_attached)
        return NULL;
    return pop_format(arena, "%s%s", digits > token ? token->text : "", digits->text);
}

/* A word after a number that is a part of it: 1.0D-3, 2e^-3, 3 x 10^2. */
static const char *number_advice(PopArena *arena, const PopToken *word)
{
    const char *number = word[-1].text;
    const char *rest = word->text + 1;
    bool has_digits = *rest && !rest[strspn(rest, "0123456789")];
    if (*rest && !has_digits)
        return NULL;
    if (strchr("xX", word->text[0]) && (has_digits || word[1].kind == POP_TOKEN_NUMBER)) {
        const PopToken *after = word + (has_digits ? 1 : 2);
        const char *power = pop_token_is(after, "^") ? exponent_at(arena, after + 1) : NULL;
        const char *factor = has_digits ? rest : word[1].text;
        /* 2x1 is more likely twice a state. */
        if (has_digits && !pop_same(factor, "10"))
            return NULL;
        return pop_format(arena, "a product is written with *, as in %s*%s%s%s", number, factor,
                          power ? "^" : "", power ? power : "");
    }
    if (!word->is_attached || strpbrk(number, "eE"))
        return NULL;
    const char *exponent = NULL;
    if (is_letter(word, "eE") && pop_token_is(word + 1, "^") &&
        (exponent = exponent_at(arena, word + 2)) != NULL)
        return pop_format(arena, "write %se%s for a power of ten, or %s*exp(%s)", number, exponent,
                          number, exponent);
    exponent = has_digits ? rest : exponent_at(arena, word + 1);
    if (!strchr("dD", word->text[0]) || !exponent)
        return NULL;
    return pop_format(arena, "a power of ten is written %se%s%s", number, exponent,
                      is_whole(word - 1) ? ", and a product needs its *" : "");
}

/* The parser stops at the first mark of some of these, and at the second of others. */
static void note_comparison(PopReading *reading, PopToken *mark)
{
    static const char *const forms[][3] = {{"=", "<", "<="},
                                           {"=", ">", ">="},
                                           {"<", ">", "!="},
                                           {"~", "=", "!= or ~"},
                                           {"/", "=", "!="}};
    for (size_t i = 0; i < POP_COUNT(forms); i++)
        if (pop_token_is(mark, forms[i][0]) && pop_token_is(mark + 1, forms[i][1]))
            mark->advice = mark[1].advice =
                pop_format(reading->arena, "this comparison is written %s", forms[i][2]);
}

void pop_note_foreign_notation(PopReading *reading, PopToken *tokens)
{
    for (PopToken *token = tokens; token->kind != POP_TOKEN_END; token++) {
        if (is_superscript(token))
            check_superscript(reading, token);
        else if (parts_digits(token))
            note_decimal_mark(reading, token);
        else if (token->kind == POP_TOKEN_NUMBER && pop_same(token->text, "10"))
            check_fallen_exponent(reading, token);
        else if (token->kind == POP_TOKEN_NAME && token[-1].kind == POP_TOKEN_NUMBER)
            token->advice = number_advice(reading->arena, token);
        else if (token->kind == POP_TOKEN_SYMBOL && token[1].is_attached)
            note_comparison(reading, token);
    }
}

static bool starts_operand(const PopToken *token)
{
    return token->kind == POP_TOKEN_NAME || token->kind == POP_TOKEN_NUMBER ||
           pop_token_is(token, "(") || pop_token_is(token, "√");
}

static bool lacks_operator(const PopToken *token)
{
    bool is_call = token[-1].kind == POP_TOKEN_NAME && pop_token_is(token, "(");
    return pop_token_ends_operand(token - 1) && starts_operand(token) && !is_call;
}

static bool is_function(const PopToken *token)
{
    static const char *const formulas[] = {"ln",  "log2", "log10", "sec",
                                           "csc", "cot",  "sech",  "coth"};
    bool found = false;
    for (size_t i = 0; i < POP_COUNT(formulas); i++)
        found |= pop_same(token->text, formulas[i]);
    for (PopOp op = POP_ABS; op < POP_LAPLACE; op++)
        found |= pop_same(token->text, pop_op_info(op)->name);
    return found && token->kind == POP_TOKEN_NAME;
}

static int nesting(const PopToken *token)
{
    return pop_token_is_one_of(token, "([") - pop_token_is_one_of(token, ")]");
}

static const PopToken *atom_start(const PopToken *last)
{
    const PopToken *first = last;
    for (int depth = nesting(first); depth < 0 && first[-1].kind != POP_TOKEN_NEWLINE;)
        depth += nesting(--first);
    bool has_name = first != last || pop_token_is(first, "'");
    return first - (has_name && first[-1].kind == POP_TOKEN_NAME);
}

/* The first token of the operand that ends at `last`: for an exponent, that of its base. */
static const PopToken *operand_start(const PopToken *last)
{
    const PopToken *first = atom_start(last);
    if (first[-1].kind == POP_TOKEN_NEWLINE)
        return first;
    const PopToken *power = first - 1 - pop_token_is_one_of(first - 1, "+-");
    return pop_token_is(power, "^") && pop_token_ends_operand(power - 1) ? atom_start(power - 1)
                                                                         : first;
}

/* sin^2(x), where `argument` follows the exponent. */
static const char *power_advice(PopArena *arena, const PopToken *function, const PopToken *argument)
{
    const char *name = function->text;
    const char *power = pop_span_text(arena, pop_span_join(function[2].span, argument[-1].span));
    power += *power == '^';
    const PopToken *last = argument;
    for (int depth = nesting(last); depth > 0 && last[1].kind > POP_TOKEN_NEWLINE;)
        depth += nesting(++last);
    const char *text = pop_span_text(arena, pop_span_join(argument->span, last->span));
    text = strlen(text) > LONGEST_ADVICE ? "(x)"
           : last > argument             ? text
                                         : pop_format(arena, "(%s)", text);
    bool has_inverse = strncmp(name, "sin", 3) == 0 || strncmp(name, "cos", 3) == 0 ||
                       strncmp(name, "tan", 3) == 0;
    if (has_inverse && pop_same(power, "-1"))
        return pop_format(arena, "write a%s%s for the inverse, or 1/%s%s", name, text, name, text);
    return pop_format(arena, "the power follows the argument, as in %s%s^%s", name, text, power);
}

const char *pop_product_advice(PopArena *arena, const PopToken *token)
{
    if (!lacks_operator(token))
        return NULL;
    if (token->kind == POP_TOKEN_NUMBER && token[-1].kind == POP_TOKEN_NUMBER)
        return "a number has no spaces, and a product needs its *";
    if (is_function(token - 1))
        return pop_format(arena, "a function needs its brackets, as in %s(%s)", token[-1].text,
                          token->text);
    PopText form = {.arena = arena};
    const PopToken *first = operand_start(token - 1);
    if (is_function(first) && pop_token_is(first + 1, "^"))
        return power_advice(arena, first, token);
    int depth = 0;
    for (const PopToken *at = first; at->kind > POP_TOKEN_NEWLINE; depth += nesting(at++)) {
        bool goes_on =
            starts_operand(at) || pop_token_is_one_of(at, "['^.") || pop_token_is(at - 1, "^");
        if (at > token && depth <= 0 && !goes_on)
            break;
        if (form.length > LONGEST_ADVICE)
            return "a product needs its *, as in 2*S or beta*S*I";
        if (at > first)
            pop_text_add(&form, lacks_operator(at) ? "*" : at->is_attached ? "" : " ");
        pop_text_add(&form, at->text);
    }
    return pop_format(arena, "a product needs its *, as in %s", pop_text_string(&form));
}
