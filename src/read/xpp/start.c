/* Initial values and histories. */
#include "read/xpp/xpp.h"

#include <ctype.h>
#include <string.h>

PopXppFormula pop_xpp_resolve_early(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written,
                                    const char *what)
{
    PopXppFormula formula = pop_xpp_resolve(xpp, scope, written);
    if (formula->uses & ~(unsigned)POP_XPP_USES_TIME)
        POP_XPP_FAIL(xpp, written->place, "write it with parameters and derived parameters",
                     "%s that reads a state or a fixed quantity is not supported", what);
    return formula;
}

/* What XPPAUT makes of the text after x(0)=, where even a comment or a space can cost the value. */
static PopXppFormula number_at_zero(PopXpp *xpp, const PopXppStart *start, bool *is_whole)
{
    PopXppPlace text = pop_xpp_trim(start->text);
    const char *rest = NULL;
    PopXppFormula number = pop_xpp_leading_number(xpp, text, &rest);
    const char *next = pop_xpp_skip_blanks(rest);
    if (number && isdigit((unsigned char)*next))
        POP_XPP_FAIL(xpp, text, "remove the space", "'%s' is not one number",
                     pop_xpp_words(xpp, text));
    bool is_read = *start->text.start == '-' ||
                   (*text.start != '-' && *text.start != '+' && strchr("+-*/^,)<>=&|", *next));
    *is_whole = number && is_read && rest == text.end;
    return number && is_read ? number : pop_xpp_integer(xpp, text, 0);
}

static void start_at_zero(PopXpp *xpp, PopXppSymbol *state, const PopXppStart *start, bool is_last)
{
    bool is_whole = false;
    state->initial = number_at_zero(xpp, start, &is_whole);
    if (state->is_delayed) {
        state->history = pop_xpp_parse(xpp, start->text);
        PopXppScope at_start = {.expands_all = true,
                                .time = xpp->t0 ? xpp->t0 : pop_xpp_integer(xpp, start->name, 0)};
        is_whole |= pop_xpp_resolve(xpp, &at_start, state->history)->value == state->initial->value;
    }
    if (is_whole || !is_last)
        return;
    PopXppPlace text = pop_xpp_trim(start->text);
    const char *rest = NULL;
    bool is_number = pop_xpp_leading_number(xpp, text, &rest) && rest == text.end;
    pop_xpp_warn(xpp, start->name, "XPPAUT %s, so %s starts at %s, and not at %s",
                 is_number ? "loses this number to a comment, a + or a space before its sign"
                           : "reads only a leading number here",
                 state->name, pop_xpp_spell(xpp, state->initial), pop_xpp_words(xpp, text));
}

static void start_array(PopXpp *xpp, PopXppSymbol *state, const PopXppStart *start)
{
    PopXppScope scope = {.time = pop_xpp_integer(xpp, start->name, 0)};
    state->initial =
        pop_xpp_resolve_early(xpp, &scope, pop_xpp_parse(xpp, start->text), "an initial value");
    if (strchr(start->text.end, '#')) {
        pop_xpp_warn(xpp, start->name,
                     "XPPAUT loses this formula to the comment, so %s starts at 0, and not at %s",
                     state->name, pop_xpp_words(xpp, pop_xpp_trim(start->text)));
        state->initial = scope.time;
    }
}

static void resolve_history(PopXpp *xpp, PopXppSymbol *state, PopXppPlace place)
{
    if (!state->history) {
        state->history = pop_xpp_integer(xpp, place, 0);
        if (state->initial->value != 0)
            pop_xpp_warn(xpp, place,
                         "as in XPPAUT, %s is 0 before the start, and not its initial value %s; "
                         "a line %s(0)=... gives it a history",
                         state->name, pop_xpp_brief(xpp, pop_xpp_spell(xpp, state->initial)),
                         state->name);
        return;
    }
    PopXppFormula written = state->history;
    state->history = pop_xpp_resolve_early(xpp, NULL, written, "a history");
    if (!pop_xpp_is_map(xpp) || !state->history->uses)
        return;
    pop_xpp_warn(xpp, written->place,
                 "as in XPPAUT, the history of a map is this formula at t + 1, and not at t");
    PopXppFormula now = pop_xpp_resolve(
        xpp, NULL, &(PopXppNode){.op = POP_VARIABLE, .text = "t", .place = written->place});
    PopXppScope later = {.time = pop_xpp_apply(xpp, POP_ADD, now, pop_xpp_integer(xpp, place, 1))};
    state->history = pop_xpp_resolve(xpp, &later, written);
}

static PopXppSymbol *state_of(PopXpp *xpp, const PopXppStart *start)
{
    const char *name = pop_xpp_name(xpp, start->name);
    PopXppSymbol *state = pop_xpp_find(xpp, name);
    if (!state)
        pop_xpp_fail_unknown(xpp, start->name, name);
    if (state->kind != POP_XPP_STATE)
        POP_XPP_FAIL(xpp, start->name, "only a state has an initial value",
                     "'%s' is a %s, not a state", name, pop_xpp_kind_name(state->kind));
    return state;
}

void pop_xpp_resolve_starts(PopXpp *xpp)
{
    /* The last line counts, but XPPAUT applies the formulas of arrays after all others. */
    const PopXppStart **last = POP_NEW(xpp->arena, const PopXppStart *, xpp->states.count);
    for (size_t k = 0; k < xpp->start_count; k++) {
        const PopXppStart *start = &xpp->starts[k];
        const PopXppStart **known = &last[state_of(xpp, start)->index];
        if (*known && (*known)->kind == POP_XPP_ARRAY_AT_ZERO && start->kind != (*known)->kind)
            pop_xpp_warn(xpp, start->name,
                         "as in XPPAUT, %s starts as the array on line %zu says, and not as this "
                         "later line does",
                         pop_xpp_words(xpp, start->name), (*known)->name.line->number);
        else
            *known = start;
    }
    for (size_t k = 0; k < xpp->start_count; k++) {
        const PopXppStart *start = &xpp->starts[k];
        PopXppSymbol *state = state_of(xpp, start);
        PopXppFormula before = state->initial;
        bool is_last = last[state->index] == start;
        if (start->kind == POP_XPP_INIT)
            state->initial = start->value;
        else if (start->kind == POP_XPP_AT_ZERO)
            start_at_zero(xpp, state, start, is_last);
        else
            start_array(xpp, state, start);
        state->initial = is_last ? state->initial : before;
        state->initial_comment = start->comment ? start->comment : state->initial_comment;
    }
    for (size_t k = 0; k < xpp->states.count; k++) {
        PopXppSymbol *state = xpp->states.items[k];
        if (!state->initial)
            state->initial = pop_xpp_integer(xpp, state->place, 0);
        if (state->is_delayed)
            resolve_history(xpp, state, last[k] ? last[k]->name : state->place);
    }
}
