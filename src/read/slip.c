#include "read/slip.h"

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
    if (digits->kind != POP_TOKEN_NUMBER || !digits->is_attached || pop_token_is(digits + 1, "^"))
        pop_read_fail(reading, power->span, "write the power with ^ and brackets, as in x^(n + 1)",
                      "a superscript must be one whole number");
}

void pop_note_slips(PopReading *reading, PopToken *tokens)
{
    for (PopToken *token = tokens; token->kind != POP_TOKEN_END; token++) {
        if (is_superscript(token))
            check_superscript(reading, token);
        else if (parts_digits(token))
            note_decimal_mark(reading, token);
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
    bool found = pop_same(token->text, "ln");
    for (PopOp op = POP_ABS; op < POP_LAPLACE; op++)
        found |= pop_same(token->text, pop_op_info(op)->name);
    return found && token->kind == POP_TOKEN_NAME;
}

static int nesting(const PopToken *token)
{
    return pop_token_is_one_of(token, "([") - pop_token_is_one_of(token, ")]");
}

/* The first token of the operand that ends at `last`. */
static const PopToken *operand_start(const PopToken *last)
{
    const PopToken *first = last;
    for (int depth = nesting(first); depth < 0 && first[-1].kind != POP_TOKEN_NEWLINE;)
        depth += nesting(--first);
    bool has_name = first != last || pop_token_is(first, "'");
    return first - (has_name && first[-1].kind == POP_TOKEN_NAME);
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
    int depth = 0;
    for (const PopToken *at = first; at->kind > POP_TOKEN_NEWLINE; depth += nesting(at++)) {
        bool goes_on = starts_operand(at) || pop_token_is_one_of(at, "['^.");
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
