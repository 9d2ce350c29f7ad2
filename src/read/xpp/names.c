/* XPPAUT's names, which ignore case, and the names that they get in the study. */
#include "read/syntax/lexer.h"
#include "read/xpp/xpp.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char *const RESERVED[] = {"t",   "pi", "if",    "then",  "else",     "not",
                                       "sum", "of", "shift", "delay", "del_shft", NULL};

/* With the functions that a translation calls, but that XPPAUT leaves free as names. */
static const char *const TAKEN[] = {"t",     "pi",        "\u03c0", "inf",       "dt",
                                    "until", "tolerance", "floor",  "heaviside", NULL};

static bool is_among(const char *name, const char *const *words,
                     int (*compare)(const char *, const char *))
{
    for (; *words; words++)
        if (compare(name, *words) == 0)
            return true;
    return false;
}

/* The bytes of a letter, Latin or Greek, or 0. */
static size_t letter_at(const char *text)
{
    unsigned first = (unsigned char)text[0];
    if (first != 0xce && first != 0xcf)
        return first < 0x80 && (isalpha((int)first) || first == '_');
    unsigned code = (first & 0x1fU) << 6U | ((unsigned char)text[1] & 0x3fU);
    return (code >= 0x391 && code <= 0x3a9 && code != 0x3a2) || (code >= 0x3b1 && code <= 0x3c9)
               ? 2
               : 0;
}

size_t pop_xpp_name_length(const char *text)
{
    size_t length = letter_at(text);
    for (size_t size = length; size > 0; length += size)
        size = isdigit((unsigned char)text[length]) || text[length] == '.'
                   ? 1
                   : letter_at(text + length);
    return length;
}

bool pop_xpp_is_reserved(const char *name)
{
    /* XPPAUT's manual lists ceil, but the program lacks it, so files define their own. */
    return is_among(name, RESERVED, strcasecmp) ||
           (pop_xpp_builtin(name) && strcasecmp(name, "ceil") != 0);
}

const char *pop_xpp_kind_name(PopXppKind kind)
{
    static const char *const names[] = {"state",   "parameter",         "aux quantity",
                                        "number",  "derived parameter", "fixed quantity",
                                        "function"};
    return names[kind];
}

static void require_short(PopXpp *xpp, PopXppPlace place)
{
    if (place.end - place.start > POP_XPP_LONGEST_WORD)
        POP_XPP_FAIL(xpp, place, "shorten it", "this name is longer than the limit of %d bytes",
                     POP_XPP_LONGEST_WORD);
    if (place.end == place.start)
        POP_XPP_FAIL(xpp, place, "a name starts with a letter", "a name is missing here");
}

/* A decimal comma leaves the 5 of a=0,5 where a name is due. */
static const char *digits_hint(const PopXpp *xpp, PopXppPlace place)
{
    const char *first = place.line->text;
    const char *comma = place.start > first && place.start[-1] == ',' ? place.start - 1 : first;
    const char *start = comma;
    while (start > first && (isdigit((unsigned char)start[-1]) || start[-1] == '-'))
        start--;
    if (start == comma || start == first || !strchr("=" POP_XPP_BLANKS, start[-1]))
        return "a name starts with a letter";
    return pop_format(xpp->arena, "a decimal is written %s.%s",
                      pop_xpp_words(xpp, (PopXppPlace){place.line, start, comma}),
                      pop_xpp_words(xpp, place));
}

const char *pop_xpp_name(PopXpp *xpp, PopXppPlace place)
{
    require_short(xpp, place);
    const char *name = pop_xpp_text(xpp, place);
    if (name[pop_xpp_name_length(name)] != '\0')
        POP_XPP_FAIL(xpp, place,
                     isdigit((unsigned char)*name)
                         ? digits_hint(xpp, place)
                         : "a name has letters, digits and _; a list holds name=number",
                     "'%s' is not a name", name);
    return name;
}

static size_t fold_case(const char *name, char key[POP_XPP_LONGEST_WORD + 1])
{
    size_t length = 0;
    for (; name[length] && length <= POP_XPP_LONGEST_WORD; length++)
        key[length] = (char)tolower((unsigned char)name[length]);
    return length;
}

PopXppSymbol *pop_xpp_find(const PopXpp *xpp, const char *name)
{
    char key[POP_XPP_LONGEST_WORD + 1] = {0};
    return pop_map_get(&xpp->by_name, key, fold_case(name, key));
}

static void enter(PopXpp *xpp, PopXppSymbol *symbol)
{
    const PopXppSymbol *earlier = pop_xpp_find(xpp, symbol->name);
    if (pop_xpp_is_reserved(symbol->name))
        POP_XPP_FAIL(xpp, symbol->place, "choose another name", "XPPAUT reserves the name '%s'",
                     symbol->name);
    if (earlier)
        POP_XPP_FAIL(xpp, symbol->place, "choose another name; XPPAUT ignores case",
                     "'%s' is already declared, as a %s on line %zu", symbol->name,
                     pop_xpp_kind_name(earlier->kind), pop_xpp_span(xpp, earlier->place).line);
    char key[POP_XPP_LONGEST_WORD + 1] = {0};
    pop_map_put(&xpp->by_name, key, fold_case(symbol->name, key), symbol);
}

static PopXppSymbols *row_for(PopXpp *xpp, PopXppKind kind)
{
    if (kind == POP_XPP_DERIVED)
        xpp->constants = NULL;
    if (kind != POP_XPP_PARAMETER && kind != POP_XPP_NUMBER)
        return kind == POP_XPP_STATE ? &xpp->states : kind == POP_XPP_FIXED ? &xpp->fixed : NULL;
    if (!xpp->constants)
        xpp->constants = POP_NEW(xpp->arena, PopXppSymbols, 1);
    return xpp->constants;
}

PopXppSymbol *pop_xpp_declare(PopXpp *xpp, PopXppKind kind, PopXppPlace name)
{
    require_short(xpp, name);
    if (kind == POP_XPP_STATE && xpp->states.count == POP_MOST_STATES)
        POP_XPP_FAIL(xpp, name, "use a smaller model",
                     "the model has more states than the limit of %d", POP_MOST_STATES);
    PopXppSymbol *symbol = POP_NEW(xpp->arena, PopXppSymbol, 1);
    /* An aux is only the heading of a column, such as P.E. or log(N). */
    *symbol = (PopXppSymbol){.kind = kind,
                             .name = kind == POP_XPP_AUX ? pop_xpp_text(xpp, name)
                                                         : pop_xpp_name(xpp, name),
                             .place = name,
                             .comment = pop_xpp_take_comment(xpp),
                             .order = xpp->symbols.count};
    if (kind != POP_XPP_AUX)
        enter(xpp, symbol);
    *POP_APPEND(xpp->arena, xpp->symbols.items, xpp->symbols.count) = symbol;
    PopXppSymbols *row = row_for(xpp, kind);
    if (row) {
        symbol->row = row;
        symbol->index = row->count;
        *POP_APPEND(xpp->arena, row->items, row->count) = symbol;
    }
    return symbol;
}

void pop_xpp_fail_unknown(PopXpp *xpp, PopXppPlace place, const char *name)
{
    PopSuggestion suggestion = {.word = name};
    for (size_t k = 0; k < xpp->symbols.count; k++) {
        const PopXppSymbol *symbol = xpp->symbols.items[k];
        if (symbol->kind != POP_XPP_AUX)
            pop_suggestion_offer(&suggestion, symbol->name);
        else if (strcasecmp(symbol->name, name) == 0)
            POP_XPP_FAIL(xpp, place, "define it without 'aux' as well",
                         "'%s' is an aux quantity, which is for output only", name);
    }
    POP_XPP_FAIL(xpp, place,
                 suggestion.best ? pop_format(xpp->arena, "did you mean '%s'?", suggestion.best)
                                 : "declare it with 'par', or give it an equation",
                 "unknown name '%s'", name);
}

static bool suits_study(const char *name)
{
    return name[pop_xpp_name_length(name)] == '\0' && !strchr(name, '.') &&
           !pop_keyword_in_any_case(name) && !is_among(name, TAKEN, strcmp);
}

typedef struct {
    PopXpp *xpp;
    PopMap used;
    size_t serial;
} Naming;

static const char *fresh_name(Naming *naming, const char *wanted, const char *suffix)
{
    PopArena *arena = naming->xpp->arena;
    PopText plain = {.arena = arena};
    pop_text_add(&plain, letter_at(wanted) > 0 ? "" : "_");
    for (const char *at = wanted; *at;) {
        size_t size = isdigit((unsigned char)*at) ? 1 : letter_at(at);
        pop_text_add_bytes(&plain, size > 0 ? at : "_", size > 0 ? size : 1);
        at += size > 0 ? size : 1;
    }
    const char *name = pop_text_string(&plain);
    for (bool is_first = true;
         !suits_study(name) || pop_xpp_is_reserved(name) || pop_map_get_name(&naming->used, name);
         is_first = false)
        name = is_first ? pop_format(arena, "%s%s", plain.bytes, suffix)
                        : pop_format(arena, "%s%s%zu", plain.bytes, suffix, ++naming->serial);
    pop_map_put_name(&naming->used, name, naming);
    return name;
}

/* aux w=w only makes a column of w, which a study allows anyway. */
static bool repeats_name(const PopXpp *xpp, const PopXppSymbol *symbol)
{
    if (symbol->kind != POP_XPP_AUX || symbol->written->op != POP_VARIABLE)
        return false;
    const PopXppSymbol *shown = pop_xpp_find(xpp, symbol->written->text);
    return shown && shown->kind != POP_XPP_FUNCTION && pop_same(shown->name, symbol->name);
}

static void keep_names(Naming *naming, PopXppKind kind)
{
    PopXpp *xpp = naming->xpp;
    for (size_t k = 0; k < xpp->symbols.count; k++) {
        PopXppSymbol *symbol = xpp->symbols.items[k];
        /* An aux may be called sin, or ceil, and would then hide that function. */
        bool hides = kind == POP_XPP_AUX &&
                     (pop_xpp_is_reserved(symbol->name) || pop_xpp_builtin(symbol->name));
        if (symbol->kind != kind || hides || !suits_study(symbol->name) ||
            repeats_name(xpp, symbol) || pop_map_get_name(&naming->used, symbol->name))
            continue;
        symbol->study_name = symbol->name;
        pop_map_put_name(&naming->used, symbol->name, naming);
    }
}

static void rename_symbol(Naming *naming, PopXppSymbol *symbol)
{
    PopXpp *xpp = naming->xpp;
    bool is_second = symbol->kind == POP_XPP_AUX && pop_map_get_name(&naming->used, symbol->name) &&
                     pop_xpp_find(xpp, symbol->name);
    symbol->study_name =
        fresh_name(naming, symbol->name, symbol->kind == POP_XPP_AUX ? "_aux" : "_");
    pop_text_format(&xpp->notes, "The %s %s is called %s here.\n", pop_xpp_kind_name(symbol->kind),
                    symbol->name, symbol->study_name);
    if (is_second)
        pop_xpp_warn(xpp, symbol->place, "'%s' names something else too, so this column is %s",
                     symbol->name, symbol->study_name);
}

static void name_arguments(Naming *naming, PopXppSymbol *function)
{
    function->study_arguments = POP_NEW(naming->xpp->arena, const char *, function->argument_count);
    for (size_t k = 0; k < function->argument_count; k++) {
        const char *name = function->arguments[k];
        bool suits = pop_same(name, "t") || (suits_study(name) && !pop_xpp_is_reserved(name));
        function->study_arguments[k] = suits ? name : fresh_name(naming, name, "_");
    }
}

void pop_xpp_choose_names(PopXpp *xpp)
{
    Naming naming = {.xpp = xpp, .used = {.arena = xpp->arena}};
    /* What a user sets or prints has the first claim. */
    for (PopXppKind kind = POP_XPP_STATE; kind <= POP_XPP_FUNCTION; kind++)
        keep_names(&naming, kind);
    /* An argument must not hide a new name. */
    for (size_t k = 0; k < xpp->symbols.count; k++)
        for (size_t i = 0; i < xpp->symbols.items[k]->argument_count; i++)
            pop_map_put_name(&naming.used, xpp->symbols.items[k]->arguments[i], &naming);
    for (size_t k = 0; k < xpp->symbols.count; k++) {
        PopXppSymbol *symbol = xpp->symbols.items[k];
        if (!symbol->study_name && !repeats_name(xpp, symbol))
            rename_symbol(&naming, symbol);
        name_arguments(&naming, symbol);
    }
    if (xpp->clock)
        xpp->clock->study_name = fresh_name(&naming, "time", "_");
}
