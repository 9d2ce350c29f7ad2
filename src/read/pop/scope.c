#include "read/pop/scope.h"

#include "read/pop/spelling.h"
#include "read/text/plain.h"

#include <string.h>

const char *pop_symbol_kind_name(PopSymbolKind kind)
{
    static const char *const names[] = {"parameter", "state", "value",    "named expression",
                                        "function",  "point", "solution", "scheme"};
    return names[kind];
}

PopScope *pop_scope_new(PopArena *arena, PopScope *parent)
{
    PopScope *scope = POP_NEW(arena, PopScope, 1);
    *scope = (PopScope){.parent = parent, .by_name = {.arena = arena}};
    return scope;
}

PopSpan pop_name_span(const PopSyntax *syntax)
{
    PopSpan span = syntax->span;
    if (syntax->text[0] != '\0' && strncmp(span.start, syntax->text, strlen(syntax->text)) == 0)
        span.end = span.start + strlen(syntax->text);
    return span;
}

PopSymbol *pop_look_up(const PopScope *scope, const char *name)
{
    PopSymbol *symbol = NULL;
    for (; scope && !symbol; scope = scope->parent) {
        symbol = pop_map_get_name(&scope->by_name, name);
        for (size_t i = 0; scope->by_name.count == 0 && i < scope->count; i++)
            if (pop_same(scope->symbols[i]->name, name))
                symbol = scope->symbols[i];
    }
    return symbol;
}

PopSymbol *pop_declare(PopReader *reader, PopScope *scope, PopSymbolKind kind, const char *name,
                       PopSpan span)
{
    PopArena *arena = scope->by_name.arena;
    const PopSymbol *builtin = pop_look_up(reader->builtins, name);
    if (builtin && (builtin->kind == POP_SYMBOL_VALUE || builtin->kind == POP_SYMBOL_INPUT))
        pop_read_fail(&reader->reading, span,
                      builtin->kind == POP_SYMBOL_INPUT
                          ? pop_format(arena, "set it with: with %s = ...", name)
                          : "choose another name",
                      "the name '%s' is taken", name);
    const PopSymbol *earlier = pop_map_get_name(&scope->by_name, name);
    if (earlier)
        pop_read_fail(&reader->reading, span,
                      earlier->kind <= POP_SYMBOL_STATE && earlier->kind == kind
                          ? pop_format(arena, "to change its value, write: with %s = ...", name)
                          : "choose another name",
                      "'%s' is already declared, at %s", name,
                      pop_span_place(arena, earlier->span));
    PopSymbol *symbol = POP_NEW(arena, PopSymbol, 1);
    *symbol = (PopSymbol){.kind = kind, .name = name, .span = span, .scope = scope};
    pop_map_put_name(&scope->by_name, name, symbol);
    *POP_APPEND(arena, scope->symbols, scope->count) = symbol;
    return symbol;
}

size_t pop_add_input(PopReader *reader, PopInputKind kind, const char *name)
{
    PopModel *model = &reader->study.model;
    PopVariable variable = {.kind = POP_INPUT, .index = model->input_count};
    *POP_APPEND(reader->reading.arena, model->inputs, model->input_count) =
        (PopInput){.kind = kind, .variable = pop_variable(model->graph, variable, name)};
    if (kind > POP_INITIAL_VALUE)
        return variable.index;
    PopTarget *target = pop_map_get_name(&reader->targets, name);
    if (!target)
        pop_map_put_name(&reader->targets, name,
                         target = POP_NEW(reader->reading.arena, PopTarget, 1));
    *POP_APPEND(reader->reading.arena, target->inputs, target->input_count) = variable.index;
    return variable.index;
}

void pop_declare_line(PopReader *reader, PopScope *scope, const PopStatement *line,
                      const char *owner)
{
    const PopSyntax *name = line->subject;
    PopSymbolKind kind = name->kind == POP_SYNTAX_CALL ? POP_SYMBOL_FUNCTION : POP_SYMBOL_LET;
    kind = line->kind == POP_LINE_PARAM ? POP_SYMBOL_INPUT : kind;
    const PopSymbol *outer = scope->parent == reader->model && reader->model
                                 ? pop_map_get_name(&reader->model->by_name, name->text)
                                 : NULL;
    /* Hiding a parameter or a state would cut it off from the claim's `with` and `for`. */
    if (outer && (outer->kind <= POP_SYMBOL_STATE || kind == POP_SYMBOL_INPUT))
        scope = reader->model;
    PopSymbol *symbol = pop_declare(reader, scope, kind, name->text, name->span);
    symbol->statement = line;
    if (kind == POP_SYMBOL_INPUT) {
        symbol->index = pop_add_input(reader, POP_PARAMETER, name->text);
        reader->study.model.inputs[symbol->index].owner = owner;
    }
}

/* The name as a product of declared ones, with the longest first; or NULL. */
static const char *as_product(const PopReader *reader, const PopScope *scope, const char *name)
{
    enum { LONGEST_PRODUCT = 40 };
    PopArena *arena = reader->reading.arena;
    size_t length = strlen(name);
    /* For each place, the product that spells the rest. */
    const char *tails[LONGEST_PRODUCT + 1] = {NULL};
    for (size_t start = length; length <= LONGEST_PRODUCT && start-- > 0;) {
        if (pop_first_character(name + start) == 0)
            continue;
        for (size_t end = length; end > start && !tails[start]; end--) {
            if (end < length && !tails[end])
                continue;
            const char *factor = pop_substring(arena, name + start, end - start);
            const PopSymbol *symbol = pop_look_up(scope, pop_respelled(reader, factor));
            if (symbol && symbol->kind <= POP_SYMBOL_LET)
                tails[start] =
                    end < length ? pop_format(arena, "%s*%s", factor, tails[end]) : factor;
        }
    }
    return tails[0];
}

void pop_fail_unknown(PopReader *reader, const PopScope *scope, const PopSyntax *name,
                      const char *what)
{
    const char *product = pop_same(what, "name") ? as_product(reader, scope, name->text) : NULL;
    PopSuggestion suggestion = {.word = name->text};
    for (; scope; scope = scope->parent)
        for (size_t i = 0; i < scope->count; i++)
            pop_suggestion_offer(&suggestion, scope->symbols[i]->name);
    if (name->kind == POP_SYNTAX_CALL) {
        for (size_t i = 0; i < reader->vocabulary.function_count; i++)
            pop_suggestion_offer(&suggestion, reader->vocabulary.functions[i].name);
        for (PopOp op = POP_IF; op < POP_OP_COUNT; op++)
            pop_suggestion_offer(&suggestion, pop_op_info(op)->name);
        pop_suggestion_offer(&suggestion, "sensitivity");
    }
    const char *hint = pop_format(reader->reading.arena, "no %s of this name is declared", what);
    if (product && suggestion.best)
        hint =
            pop_format(reader->reading.arena, "did you mean '%s'? A product needs its *, as in %s",
                       suggestion.best, product);
    else if (product)
        hint = pop_format(reader->reading.arena, "a product needs its *, as in %s", product);
    else if (suggestion.best)
        hint = pop_format(reader->reading.arena, "did you mean '%s'?", suggestion.best);
    else if (pop_same(name->text, "dx") || pop_same(name->text, "cells"))
        hint = "add a line such as: space x in [0, 1]";
    else if (pop_same(name->text, "h"))
        hint = "the step size is called dt";
    else if (pop_same(name->text, "e"))
        hint = "write exp(x) for e^x";
    else if (pop_same(what, "name"))
        hint = "declare it with 'param', 'state' or 'let'";
    pop_read_fail(&reader->reading, pop_name_span(name), hint, "unknown %s '%s'", what, name->text);
}

void pop_reject_outgrown(PopReader *reader, const PopSymbol *symbol, PopSpan use)
{
    if (symbol->is_outgrown)
        pop_read_fail(&reader->reading, use, "declare one for the whole model, under another name",
                      "the imported %s '%s' does not cover all %zu states",
                      pop_symbol_kind_name(symbol->kind), symbol->name,
                      reader->study.model.state_count);
}

PopSymbol *pop_symbol_of_kind(PopReader *reader, const PopScope *scope, const PopSyntax *name,
                              PopSymbolKind kind)
{
    const char *what = pop_symbol_kind_name(kind);
    const char *hint = pop_format(reader->reading.arena, "the name of a %s goes here", what);
    if (name->kind != POP_SYNTAX_NAME)
        pop_read_fail(&reader->reading, name->span, hint, "expected a %s", what);
    PopSymbol *symbol = pop_look_up(scope, name->text);
    /* A scheme and a quantity may share a name: where it stands tells them apart. */
    const PopSymbol *scheme = pop_map_get_name(&reader->schemes->by_name, name->text);
    if (kind == POP_SYMBOL_SCHEME && scheme)
        symbol = pop_look_up(reader->schemes, name->text);
    if (!symbol)
        pop_fail_unknown(reader, scope, name, what);
    if (symbol->kind != kind)
        pop_read_fail(&reader->reading, name->span, hint, "'%s' is a %s, not a %s", name->text,
                      pop_symbol_kind_name(symbol->kind), what);
    pop_reject_outgrown(reader, symbol, name->span);
    return symbol;
}

PopTarget pop_find_target(PopReader *reader, const char *name)
{
    const PopTarget *known = pop_map_get_name(&reader->targets, name);
    if (!known)
        return (PopTarget){.name = name};
    return (PopTarget){name,
                       POP_COPY(reader->reading.arena, size_t, known->inputs, known->input_count),
                       known->input_count};
}
