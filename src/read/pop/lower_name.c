/* Names, with or without a level or a member. */
#include "read/pop/lower.h"

#include "expr/walk.h"
#include "study/space.h"

#include <math.h>

static void enter(PopReader *reader, PopSymbol *symbol, PopSpan use)
{
    if (symbol->is_busy)
        pop_read_fail(&reader->reading, use, "break the circle of definitions",
                      "'%s' is defined in terms of itself", symbol->name);
    symbol->is_busy = true;
}

static PopValue lower_body(PopReader *reader, PopScope *scope, PopSymbol *symbol, PopSpan use)
{
    PopCheck *check = reader->check;
    reader->check = NULL;
    enter(reader, symbol, use);
    PopValue value = pop_lower(reader, scope, symbol->statement->values[0]);
    symbol->is_busy = false;
    reader->check = check;
    return value;
}

PopValue pop_lower_let(PopReader *reader, PopSymbol *symbol, PopSpan use)
{
    if (!symbol->value.expr) {
        PopValue value = lower_body(reader, symbol->scope, symbol, use);
        value.expr = pop_named(reader->study.model.graph, symbol->name, value.expr, NULL, 0);
        symbol->value = value;
    }
    return symbol->value;
}

PopValue pop_expand_function(PopReader *reader, PopScope *scope, PopSymbol *function,
                             const PopValue *arguments, PopSpan use)
{
    PopArena *arena = reader->reading.arena;
    const PopSyntax *heading = function->statement->subject;
    PopScope *inner = pop_scope_new(arena, function->scope);
    inner->needs_levels = scope->needs_levels;
    inner->claim = function->scope->claim;
    inner->symbols = POP_NEW(arena, PopSymbol *, heading->count);
    PopExpr *shown = POP_NEW(arena, PopExpr, heading->count);
    for (; inner->count < heading->count; inner->count++) {
        PopSymbol *argument = POP_NEW(arena, PopSymbol, 1);
        *argument = (PopSymbol){.kind = POP_SYMBOL_VALUE,
                                .name = heading->children[inner->count]->text,
                                .value = arguments[inner->count]};
        inner->symbols[inner->count] = argument;
        shown[inner->count] = argument->value.expr;
    }
    reader->work += 4 * heading->count;
    PopValue value = lower_body(reader, inner, function, use);
    value.expr =
        pop_named(reader->study.model.graph, function->name, value.expr, shown, heading->count);
    return value;
}

const PopPoint *pop_lower_point(PopReader *reader, PopSymbol *symbol, PopSpan use)
{
    pop_reject_outgrown(reader, symbol, use);
    if (!symbol->point->coordinates) {
        enter(reader, symbol, use);
        symbol->point->coordinates = pop_lower_tuple(reader, symbol->statement, 0);
        symbol->is_busy = false;
    }
    return symbol->point;
}

static PopValue value_of(PopReader *reader, PopSymbol *symbol, const PopSyntax *syntax)
{
    const PopModel *model = &reader->study.model;
    symbol->is_used = true;
    switch (symbol->kind) {
    case POP_SYMBOL_INPUT: return (PopValue){.expr = model->inputs[symbol->index].variable};
    case POP_SYMBOL_STATE: return (PopValue){.expr = model->states[symbol->index].variable};
    case POP_SYMBOL_VALUE: return symbol->value;
    case POP_SYMBOL_LET: return pop_lower_let(reader, symbol, syntax->span);
    default: break;
    }
    const char *hint = "it is an argument of a check function, as in error(scheme, solution)";
    if (symbol->kind == POP_SYMBOL_POINT)
        hint = pop_format(reader->reading.arena, "pick a coordinate, as in %s.%s", symbol->name,
                          pop_state_name(model, 0));
    if (symbol->kind == POP_SYMBOL_FUNCTION)
        hint = "give it its arguments in brackets";
    pop_read_fail(&reader->reading, pop_name_span(syntax), hint, "'%s' is a %s, not a number",
                  symbol->name, pop_symbol_kind_name(symbol->kind));
}

/* Outside the model, a scheme's parameter or `let` goes by its bare name if that is unambiguous. */
static PopSymbol *find_in_schemes(PopReader *reader, const PopSyntax *syntax)
{
    PopSymbol *found = NULL;
    for (size_t i = 0; i < reader->schemes->count; i++) {
        const PopSymbol *scheme = reader->schemes->symbols[i];
        PopSymbol *symbol = pop_map_get_name(&scheme->scope->by_name, syntax->text);
        if (symbol && found)
            pop_read_fail(&reader->reading, syntax->span,
                          pop_format(reader->reading.arena, "say which, as in %s.%s", scheme->name,
                                     syntax->text),
                          "several schemes declare '%s'", syntax->text);
        found = symbol ? symbol : found;
    }
    return found;
}

static bool is_under_claim(const PopScope *scope)
{
    for (; scope; scope = scope->parent)
        if (scope->is_claim)
            return true;
    return false;
}

PopValue pop_lower_name(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    const PopModel *model = &reader->study.model;
    PopSymbol *symbol = pop_look_up(scope, syntax->text);
    if (!symbol && is_under_claim(scope))
        symbol = find_in_schemes(reader, syntax);
    if (!symbol && pop_same(syntax->text, "n") && reader->is_map)
        return (PopValue){.expr = model->time};
    if (!symbol)
        pop_fail_unknown(reader, scope, syntax, "name");
    PopValue value = value_of(reader, symbol, syntax);
    if (scope->needs_levels && symbol->scope == reader->model && pop_uses(value.expr, POP_STATE))
        pop_read_fail(
            &reader->reading, syntax->span,
            pop_format(reader->reading.arena, "write %s[n] or %s[n+1]", syntax->text, syntax->text),
            "in a scheme, '%s' needs its time level", syntax->text);
    return value;
}

_Noreturn static void fail_index(PopReader *reader, PopSpan span, const char *letter)
{
    pop_read_fail(&reader->reading, span,
                  pop_format(reader->reading.arena,
                             "write %s plus or minus a whole number, as in %s+1", letter, letter),
                  pop_same(letter, "n") ? "this is not a time level" : "this is not a node");
}

/* The k of an index such as n + k. */
static PopExpr lower_offset(PopReader *reader, PopScope *scope, const PopSyntax *index,
                            const char *letter)
{
    PopGraph *graph = reader->study.model.graph;
    bool is_sum = index->kind == POP_SYNTAX_CHAIN &&
                  pop_op_info(index->children[1]->joiner)->binding == POP_BINDS_SUM;
    const PopSyntax *first = is_sum ? index->children[0] : index;
    if (first->kind != POP_SYNTAX_NAME || !pop_same(first->text, letter))
        fail_index(reader, index->span, letter);
    PopExpr offset = pop_integer(graph, 0);
    for (size_t i = 1; is_sum && i < index->count; i++) {
        const PopSyntax *term = index->children[i];
        offset = pop_binary(graph, term->joiner, offset,
                            pop_unnamed(pop_lower(reader, scope, term).expr));
    }
    return offset;
}

static int offset_of(PopReader *reader, PopScope *scope, const PopSyntax *index, const char *letter,
                     int limit)
{
    PopExpr offset = lower_offset(reader, scope, index, letter);
    if (offset->op == POP_NUMBER && fabs(offset->value) > limit)
        pop_read_fail(&reader->reading, index->span,
                      pop_same(letter, "n") ? "use fewer levels" : "use a narrower stencil",
                      "the %s is further from %s than the limit of %d",
                      pop_same(letter, "n") ? "level" : "node", letter, limit);
    if (!pop_is_integer(offset, lround(offset->value)))
        fail_index(reader, index->span, letter);
    return (int)offset->value;
}

/* Remembered, since every equation may use a total of all the states. */
static PopExpr at_level(PopReader *reader, PopExpr expr, int level)
{
    const PopModel *model = &reader->study.model;
    const int64_t key[] = {(int64_t)expr->id, level};
    PopExpr *shifted = pop_map_get(&reader->shifted, key, sizeof key);
    if (!shifted) {
        shifted = POP_COPY(reader->reading.arena, PopExpr, &expr, 1);
        pop_model_shift(model, model->graph, shifted, 1, level);
        pop_map_put(&reader->shifted, key, sizeof key, shifted);
    }
    return *shifted;
}

PopValue pop_lower_index(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    const PopModel *model = &reader->study.model;
    PopSymbol *symbol = pop_look_up(scope, syntax->text);
    if (!symbol)
        pop_fail_unknown(reader, scope, syntax, "state");
    PopValue value = value_of(reader, symbol, syntax);
    if (!pop_varies(value.expr))
        pop_read_fail(&reader->reading, syntax->span, "drop the index",
                      "'%s' does not change in time, so it has no levels", syntax->text);
    if (!scope->needs_levels && !reader->is_map)
        pop_read_fail(&reader->reading, syntax->span,
                      pop_format(reader->reading.arena,
                                 "write %s, or %s(10) in a claim for its value at a time",
                                 syntax->text, syntax->text),
                      "time levels belong in a scheme or a map");
    static const char *const forms[] = {"write it as S[n] or S[n+1]",
                                        "write it as S[n, i] or S[n+1, i-1]",
                                        "write it as S[n, i, j] or S[n+1, i-1, j]"};
    size_t dimensions = model->space ? model->space->dimensions : 0;
    if (syntax->count != 1 && syntax->count != 1 + dimensions)
        pop_read_fail(&reader->reading, syntax->span, forms[dimensions],
                      dimensions == 0 ? "a model without space has one index"
                                      : "this has the wrong number of indices");
    PopExpr offset = lower_offset(reader, scope, syntax->children[0], "n");
    if (pop_uses(offset, POP_INPUT) && !reader->is_map && !model->space)
        return pop_lower_earlier_level(reader, value.expr, offset, syntax->span);
    value.expr = at_level(reader, value.expr,
                          offset_of(reader, scope, syntax->children[0], "n", POP_FURTHEST_LEVEL));
    for (size_t axis = 0; axis + 1 < syntax->count; axis++)
        value.expr = pop_space_shift(model->space, model->graph, value.expr, axis,
                                     offset_of(reader, scope, syntax->children[axis + 1],
                                               axis == 0 ? "i" : "j", POP_WIDEST_STENCIL));
    return value;
}

PopValue pop_lower_member(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopModel *model = &reader->study.model;
    const PopSyntax *member = syntax->children[0];
    PopSymbol *owner = pop_look_up(scope, syntax->text);
    if (!owner)
        pop_fail_unknown(reader, scope, syntax, "point");
    if (owner->kind != POP_SYMBOL_POINT && owner->kind != POP_SYMBOL_SCHEME)
        pop_read_fail(&reader->reading, syntax->span, "write * for a product",
                      "'%s' is a %s, so it has no coordinates", syntax->text,
                      pop_symbol_kind_name(owner->kind));
    PopScope *names = owner->kind == POP_SYMBOL_POINT ? reader->model : owner->scope;
    PopSymbol *symbol = pop_map_get_name(&names->by_name, member->text);
    if (!symbol)
        pop_fail_unknown(reader, names, member, owner->kind == POP_SYMBOL_POINT ? "state" : "name");
    PopValue value = value_of(reader, symbol, member);
    if (owner->kind == POP_SYMBOL_SCHEME)
        return value;
    const PopPoint *point = pop_lower_point(reader, owner, syntax->span);
    value.expr =
        symbol->kind == POP_SYMBOL_STATE
            ? point->coordinates[symbol->index]
            : pop_substituted(model->graph, pop_as_running(reader, value.expr, member->span),
                              pop_model_states(model, model->graph, 0), point->coordinates,
                              model->state_count);
    value.expr = pop_named(model->graph,
                           pop_format(reader->reading.arena, "%s.%s", syntax->text, member->text),
                           value.expr, NULL, 0);
    return value;
}
