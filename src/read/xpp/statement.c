/* One line: an equation, a definition, or a keyword and what follows it. */
#include "read/xpp/xpp.h"

#include <string.h>
#include <strings.h>
#include <unistr.h>

/* XPPAUT knows a keyword by its first letters. */
static const struct {
    const char *start, *what, *hint;
} UNSUPPORTED[] = {
    {"w", "noise", "make it a parameter of value 0 for the model without noise"},
    {"ma", "a Markov chain", "write equations for the probabilities of its states"},
    {"v", "a Volterra equation", "in a study, integral(...) gives a distributed delay"},
    {"ta", "a table", "write it as a function"},
    {"sp", "a special array", "write it with sum and shift"},
    {"so", "an algebraic equation", "solve it for the unknown, as a fixed quantity"},
    {"ex", "a call of a library (DLL)", "write its formulas in this file"},
    {"op", "a file of options", "write them on an @ line"},
};

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

static void require_plain_text(PopXpp *xpp, PopXppPlace code)
{
    for (const char *at = code.start; at < code.end;) {
        size_t name = pop_xpp_name_length(at);
        ucs4_t character = 0;
        int size = u8_strmbtouc(&character, (const uint8_t *)at);
        if (name == 0 && character > '~')
            POP_XPP_FAIL(xpp, ((PopXppPlace){code.line, at, at + size}),
                         "type it in ASCII, as XPPAUT needs it",
                         "unexpected character '%.*s' (U+%04X)", size, at, (unsigned)character);
        at += name > 0 ? name : 1;
    }
}

static void define(PopXpp *xpp, PopXppKind kind, PopXppPlace name, PopXppPlace formula)
{
    /* The formula comes first, so that u(t)=int{...} is refused as the integral that it is. */
    PopXppFormula written = pop_xpp_parse(xpp, formula);
    pop_xpp_declare(xpp, kind, name)->written = written;
}

static void split(PopXpp *xpp, PopXppPlace code, PopXppPlace *left, PopXppPlace *right)
{
    const char *sign = memchr(code.start, '=', (size_t)(code.end - code.start));
    if (!sign)
        POP_XPP_FAIL(xpp, code, "write name=formula", "this line has no '='");
    *left = pop_xpp_trim((PopXppPlace){code.line, code.start, sign});
    *right = (PopXppPlace){code.line, sign + 1, code.end};
}

static void read_definition(PopXpp *xpp, PopXppKind kind, PopXppPlace code)
{
    PopXppPlace name;
    PopXppPlace formula;
    split(xpp, code, &name, &formula);
    define(xpp, kind, name, formula);
}

static void read_function(PopXpp *xpp, PopXppPlace name, PopXppPlace list, PopXppPlace formula)
{
    define(xpp, POP_XPP_FUNCTION, name, formula);
    PopXppSymbol *function = xpp->symbols.items[xpp->symbols.count - 1];
    for (const char *at = list.start; at <= list.end; at++) {
        const char *comma = memchr(at, ',', (size_t)(list.end - at));
        PopXppPlace place = pop_xpp_trim((PopXppPlace){list.line, at, comma ? comma : list.end});
        const char *argument = pop_xpp_name(xpp, place);
        for (size_t k = 0; k < function->argument_count; k++)
            if (strcasecmp(function->arguments[k], argument) == 0)
                POP_XPP_FAIL(xpp, place, "choose another name", "two arguments are called '%s'",
                             argument);
        if (function->argument_count == POP_XPP_MOST_ARGUMENTS)
            POP_XPP_FAIL(xpp, place, "split the function",
                         "there are more arguments than the limit of %d", POP_XPP_MOST_ARGUMENTS);
        *POP_APPEND(xpp->arena, function->arguments, function->argument_count) = argument;
        at = comma ? comma : list.end;
    }
}

static const char *without_blanks(const PopXpp *xpp, PopXppPlace place)
{
    char *text = POP_NEW(xpp->arena, char, (size_t)(place.end - place.start) + 1);
    char *to = text;
    for (const char *at = place.start; at < place.end; at++)
        if (!strchr(POP_XPP_BLANKS, *at))
            *to++ = *at;
    return text;
}

static void read_equation(PopXpp *xpp, PopXppPlace code, PopXppPlace name)
{
    PopXppPlace left;
    PopXppPlace right;
    split(xpp, code, &left, &right);
    const char *form = without_blanks(xpp, (PopXppPlace){code.line, name.end, left.end});
    bool is_step = strcasecmp(form, "(t+1)") == 0;
    bool is_quotient = starts_with(name.start, "d") && starts_with(form, "/d") && form[2] != '\0' &&
                       form[2 + pop_xpp_name_length(form + 2)] == '\0';
    name.start += is_quotient;
    xpp->has_map_equation |= is_step;
    if (form[0] == '\0') {
        define(xpp, POP_XPP_FIXED, name, right);
    } else if (is_step || is_quotient || pop_same(form, "'")) {
        define(xpp, POP_XPP_STATE, name, right);
    } else if (pop_same(form, "(0)")) {
        *POP_APPEND(xpp->arena, xpp->starts, xpp->start_count) =
            (PopXppStart){code.line->is_array ? POP_XPP_ARRAY_AT_ZERO : POP_XPP_AT_ZERO, name,
                          right, NULL, pop_xpp_take_comment(xpp)};
    } else if (*name.end == '(' && left.end[-1] == ')' && !strpbrk(form, "+-")) {
        read_function(xpp, name, (PopXppPlace){code.line, name.end + 1, left.end - 1}, right);
    } else {
        POP_XPP_FAIL(xpp, left, "write x'=, dx/dt=, x(t+1)=, x(0)=, f(u)= or name=",
                     "'%s' cannot be the left side of an equation", pop_xpp_words(xpp, left));
    }
}

static void leave_out(PopXpp *xpp, const char *what, PopXppPlace code)
{
    /* Its comment would mislead above the next line. */
    (void)pop_xpp_take_comment(xpp);
    pop_text_format(&xpp->notes, "Not carried over, %s: %s\n", what, pop_xpp_text(xpp, code));
}

static void read_unknown(PopXpp *xpp, PopXppPlace code, PopXppPlace word)
{
    for (size_t i = 0; i < POP_COUNT(UNSUPPORTED); i++)
        if (starts_with(word.start, UNSUPPORTED[i].start))
            POP_XPP_FAIL(xpp, word, UNSUPPORTED[i].hint, "'%s' declares %s, which is not supported",
                         pop_xpp_words(xpp, word), UNSUPPORTED[i].what);
    if (*code.start == '0' && *pop_xpp_skip_blanks(code.start + 1) == '=')
        POP_XPP_FAIL(xpp, code, "solve it for the unknown, as a fixed quantity",
                     "'0=' declares an algebraic equation, which is not supported");
    word.end = word.start + strcspn(word.start, POP_XPP_BLANKS "#");
    if (code.start + strcspn(code.start, "={") < code.end)
        POP_XPP_FAIL(xpp, word,
                     "start with par, init, aux, number, global or @, or with a name and then ' "
                     "( or = at once",
                     "unknown keyword '%s'", pop_xpp_words(xpp, word));
    pop_xpp_warn(xpp, word, "'%s' is no keyword, so the line is skipped, as in XPPAUT",
                 pop_xpp_words(xpp, word));
}

static void read_command(PopXpp *xpp, PopXppPlace code, PopXppPlace word)
{
    PopXppPlace rest = {code.line, word.end, code.end};
    PopXppPlace list = {code.line, word.end, word.end + strlen(word.end)};
    if (starts_with(word.start, "p"))
        pop_xpp_read_constants(xpp, list, POP_XPP_PARAMETER);
    else if (starts_with(word.start, "n"))
        pop_xpp_read_constants(xpp, list, POP_XPP_NUMBER);
    else if (starts_with(word.start, "i"))
        pop_xpp_read_init(xpp, rest);
    else if (starts_with(word.start, "au"))
        read_definition(xpp, POP_XPP_AUX, rest);
    else if (starts_with(word.start, "g"))
        pop_xpp_read_event(xpp, rest);
    else if (starts_with(word.start, "b"))
        leave_out(xpp, "a boundary condition", code);
    else if (starts_with(word.start, "se"))
        leave_out(xpp, "a set of values", code);
    else if (starts_with(word.start, "on"))
        leave_out(xpp, "a choice of columns", code);
    else
        read_unknown(xpp, code, word);
}

bool pop_xpp_read_statement(PopXpp *xpp, const PopXppLine *line)
{
    PopXppPlace code =
        pop_xpp_trim((PopXppPlace){line, line->text, line->text + strcspn(line->text, "#")});
    PopXppPlace word = {line, code.start, code.start + pop_xpp_name_length(code.start)};
    if (code.start + strcspn(code.start, "=") < code.end)
        require_plain_text(xpp, code);
    char next = *pop_xpp_skip_blanks(word.end);
    bool is_keyword = strchr(POP_XPP_BLANKS "#", *word.end) && next != '=' && next != '/';
    if (*code.start == '@') {
        pop_xpp_read_options(xpp, (PopXppPlace){line, code.start, strchr(code.start, '\0')});
    } else if (*code.start == '!') {
        read_definition(xpp, POP_XPP_DERIVED, (PopXppPlace){line, code.start + 1, code.end});
    } else if (word.start == word.end) {
        read_unknown(xpp, code, word);
    } else if (!is_keyword) {
        read_equation(xpp, code, word);
    } else if (starts_with(word.start, "d")) {
        const char *text = pop_xpp_words(xpp, code);
        if (!starts_with("done", text))
            pop_xpp_warn(xpp, code,
                         "'%s' starts with d, so it ends the file as 'done' does in XPPAUT; "
                         "neither it nor any later line is read",
                         text);
        return false;
    } else {
        read_command(xpp, code, word);
    }
    return true;
}
