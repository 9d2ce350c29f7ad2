/* Turns a parsed formula into the study's: looks up names, and writes out sums and shifts. */
#include "read/xpp/xpp.h"

#include <math.h>
#include <strings.h>

/* What entering a definition counts towards the depth, which bounds the use of the stack. */
enum { DEFINITION_DEPTH = 8 };

enum { MOST_STEPS = 3000000, MOST_VISITS = 100000000, LARGEST_WHOLE = 1000000000 };

static const PopXppScope PLAIN = {0};

static bool is_called(PopXppFormula written, const char *name)
{
    return strcasecmp(written->text, name) == 0;
}

typedef struct {
    PopXpp *xpp;
    PopXppPlace place;
    void (*see)(PopXppSymbol *, void *);
    void *context;
} Visit;

static void visit(const Visit *walk, PopXppFormula formula)
{
    PopXppSymbol *symbol = formula->symbol;
    if (++walk->xpp->visits > MOST_VISITS)
        POP_XPP_FAIL(walk->xpp, walk->place, "use a smaller model",
                     "tracing what the formulas depend on passes the limit of %d steps",
                     MOST_VISITS);
    if (symbol && symbol->visit != walk->xpp->visit) {
        symbol->visit = walk->xpp->visit;
        walk->see(symbol, walk->context);
        if (symbol->kind != POP_XPP_STATE)
            visit(walk, symbol->body);
    }
    for (size_t k = 0; k < formula->count; k++)
        visit(walk, formula->operands[k]);
}

void pop_xpp_visit(PopXpp *xpp, PopXppFormula formula, void (*see)(PopXppSymbol *, void *),
                   void *context)
{
    xpp->visit++;
    visit(&(Visit){xpp, formula->place, see, context}, formula);
}

static void freeze(PopXppSymbol *symbol, void *context)
{
    (void)context;
    symbol->is_frozen = symbol->kind == POP_XPP_PARAMETER;
}

/* A value that shapes the equations, so that the parameters in it can no longer be changed. */
static double constant(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written,
                       const char *what)
{
    PopXppScope inner = *scope;
    inner.expands_all = true;
    PopXppFormula formula = pop_xpp_resolve(xpp, &inner, written);
    if (!(fabs(formula->value) < LARGEST_WHOLE))
        POP_XPP_FAIL(xpp, written->place, "write it with numbers and parameters",
                     "%s that is not a constant of moderate size is not supported", what);
    pop_xpp_visit(xpp, formula, freeze, NULL);
    return formula->value;
}

static void check_order(PopXpp *xpp, const PopXppSymbol *symbol)
{
    const PopXppSymbol *latest = symbol->body->latest;
    if (symbol->kind == POP_XPP_DERIVED && symbol->body->uses)
        POP_XPP_FAIL(xpp, symbol->place, "drop the ! to make it a fixed quantity",
                     "the derived parameter '%s' depends on t, a state or a fixed quantity",
                     symbol->name);
    if (latest && latest->kind == symbol->kind && latest->order > symbol->order)
        pop_xpp_warn(xpp, symbol->place,
                     "'%s' uses '%s', which is defined later: XPPAUT reads the stale value left "
                     "by its last evaluation, but popcheck reads the current one",
                     symbol->name, latest->name);
}

void pop_xpp_define(PopXpp *xpp, PopXppSymbol *symbol)
{
    if (symbol->is_busy)
        POP_XPP_FAIL(xpp, symbol->place, "break the circle of definitions",
                     "'%s' is defined in terms of itself", symbol->name);
    if (symbol->body)
        return;
    PopXppScope scope = {0};
    if (symbol->kind == POP_XPP_FUNCTION) {
        scope = (PopXppScope){.function = symbol, .is_definition = true};
        scope.arguments = POP_NEW(xpp->arena, PopXppFormula, symbol->argument_count);
        for (size_t k = 0; k < symbol->argument_count; k++)
            scope.arguments[k] = pop_xpp_node(xpp, (PopXppNode){.op = POP_VARIABLE,
                                                                .text = symbol->study_arguments[k],
                                                                .place = symbol->place,
                                                                .value = NAN});
    }
    symbol->is_busy = true;
    xpp->depth += DEFINITION_DEPTH;
    symbol->body = pop_xpp_resolve(xpp, &scope, symbol->written);
    xpp->depth -= DEFINITION_DEPTH;
    symbol->is_busy = false;
    check_order(xpp, symbol);
    if (symbol->kind >= POP_XPP_NUMBER)
        *POP_APPEND(xpp->arena, xpp->definitions.items, xpp->definitions.count) = symbol;
}

static PopXppFormula state_at(PopXpp *xpp, PopXppSymbol *state, PopXppPlace place, long level)
{
    PopXppNode node = {.op = POP_VARIABLE,
                       .uses = POP_XPP_USES_STATE | (level < 0 ? POP_XPP_USES_DELAY : 0),
                       .text = state->study_name,
                       .place = place,
                       .symbol = state,
                       .value = NAN};
    if (pop_xpp_is_map(xpp)) {
        node.text = level < 0 ? pop_format(xpp->arena, "%s[n%ld]", node.text, level)
                              : pop_format(xpp->arena, "%s[n]", node.text);
        node.size = 1;
    }
    return pop_xpp_node(xpp, node);
}

static PopXppFormula value_of(PopXpp *xpp, const PopXppScope *scope, PopXppSymbol *symbol,
                              PopXppPlace place)
{
    if (symbol->kind == POP_XPP_FUNCTION)
        POP_XPP_FAIL(xpp, place, "give it its arguments in brackets",
                     "'%s' is a function, not a number", symbol->name);
    if (symbol->kind == POP_XPP_STATE) {
        const PopXppAssignment *earlier =
            scope->assigned ? pop_map_get_name(scope->assigned, symbol->name) : NULL;
        return earlier ? earlier->value : state_at(xpp, symbol, place, 0);
    }
    pop_xpp_define(xpp, symbol);
    bool is_fixed = symbol->kind == POP_XPP_FIXED && symbol != xpp->clock;
    return pop_xpp_node(
        xpp, (PopXppNode){.op = POP_VARIABLE,
                          .uses = symbol->body->uses | (is_fixed ? POP_XPP_USES_FIXED : 0),
                          .depth = symbol->body->depth,
                          .text = symbol->study_name,
                          .place = place,
                          .symbol = symbol,
                          .latest = is_fixed || symbol->kind == POP_XPP_DERIVED ? symbol : NULL,
                          .value = symbol->body->value});
}

static PopXppFormula argument_named(const PopXppScope *scope, const char *name)
{
    for (size_t k = 0; scope->function && k < scope->function->argument_count; k++)
        if (strcasecmp(scope->function->arguments[k], name) == 0)
            return scope->arguments[k];
    return NULL;
}

PopXppFormula pop_xpp_study_time(PopXpp *xpp, PopXppPlace place)
{
    return pop_xpp_node(xpp, (PopXppNode){.op = POP_VARIABLE,
                                          .uses = POP_XPP_USES_TIME,
                                          .text = "t",
                                          .place = place,
                                          .value = NAN});
}

/* The function's own line is given up; its calls will be resolved one by one. */
static PopXppFormula put_off(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written)
{
    scope->function->is_expanded = true;
    return pop_xpp_integer(xpp, written->place, 1);
}

static PopXppFormula resolve_name(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written)
{
    PopXppFormula argument = argument_named(scope, written->text);
    if (argument)
        return argument;
    if (is_called(written, "t") && scope->time)
        return scope->time;
    if (is_called(written, "t"))
        return xpp->clock ? value_of(xpp, scope, xpp->clock, written->place)
                          : pop_xpp_study_time(xpp, written->place);
    if (is_called(written, "pi"))
        return pop_xpp_node(
            xpp, (PopXppNode){.op = POP_PI, .text = "pi", .place = written->place, .value = M_PI});
    if (is_called(written, "i'")) {
        if (!scope->index && !scope->is_definition)
            POP_XPP_FAIL(xpp, written->place, "write sum(0,9)of(shift(x0,i'))",
                         "i' has no value outside a sum");
        return scope->index ? scope->index : put_off(xpp, scope, written);
    }
    PopXppSymbol *symbol = pop_xpp_find(xpp, written->text);
    if (!symbol && pop_xpp_is_reserved(written->text))
        POP_XPP_FAIL(xpp, written->place, "give it its arguments in brackets",
                     "'%s' is not a number", written->text);
    if (!symbol)
        pop_xpp_fail_unknown(xpp, written->place, written->text);
    return value_of(xpp, scope, symbol, written->place);
}

static void require_count(PopXpp *xpp, PopXppFormula call, size_t count)
{
    /* The terms of a sum are its last operand. */
    size_t given = call->count - is_called(call, "sum");
    if (given != count)
        POP_XPP_FAIL(xpp, call->place, "separate arguments with commas",
                     "'%s' takes %zu argument%s, not %zu", call->text, count, pop_plural(count),
                     given);
}

static PopXppFormula resolve_sum(PopXpp *xpp, const PopXppScope *scope, PopXppFormula call)
{
    require_count(xpp, call, 2);
    long first = (long)constant(xpp, scope, call->operands[0], "an end of a sum");
    long last = (long)constant(xpp, scope, call->operands[1], "an end of a sum");
    if (last - first >= POP_XPP_DEEPEST_FORMULA)
        POP_XPP_FAIL(xpp, call->place, "split it into parts",
                     "the sum has more terms than the limit of %d", POP_XPP_DEEPEST_FORMULA);
    PopXppScope inner = *scope;
    PopXppFormula sum = NULL;
    for (long i = first; i <= last; i++) {
        inner.index = pop_xpp_integer(xpp, call->place, i);
        PopXppFormula term = pop_xpp_resolve(xpp, &inner, call->operands[2]);
        sum = sum ? pop_xpp_apply(xpp, POP_ADD, sum, term) : term;
    }
    return sum ? sum : pop_xpp_integer(xpp, call->place, 0);
}

/* The name that is the first argument, moved on by the second if the call has one for that. */
static PopXppSymbol *subject_of(PopXpp *xpp, const PopXppScope *scope, PopXppFormula call)
{
    PopXppFormula name = call->operands[0];
    bool is_name = name->op == POP_VARIABLE && !argument_named(scope, name->text);
    PopXppSymbol *symbol = is_name ? pop_xpp_find(xpp, name->text) : NULL;
    if (is_name && !symbol && !pop_xpp_is_reserved(name->text))
        pop_xpp_fail_unknown(xpp, name->place, name->text);
    bool is_shift = is_called(call, "shift");
    if (!symbol || (is_shift ? !symbol->row : symbol->kind != POP_XPP_STATE))
        POP_XPP_FAIL(xpp, name->place, "XPPAUT reads anything else wrongly",
                     "the first argument of '%s' must be the name of a state%s", call->text,
                     is_shift ? ", a fixed quantity or a parameter" : "");
    if (is_called(call, "delay"))
        return symbol;
    long shift = (long)constant(xpp, scope, call->operands[1], "a shift");
    long index = (long)symbol->index + shift;
    if (index < 0 || index >= (long)symbol->row->count)
        POP_XPP_FAIL(xpp, call->place,
                     "stay among the names of its kind that are declared in a row",
                     "a shift by %ld leads from '%s' to no %s", shift, symbol->name,
                     pop_xpp_kind_name(symbol->kind));
    return symbol->row->items[index];
}

static PopXppFormula earlier_level(PopXpp *xpp, const PopXppScope *scope, PopXppSymbol *state,
                                   PopXppFormula written)
{
    double steps = constant(xpp, scope, written, "in a map, a delay");
    if (steps != floor(steps) || steps < 0 || steps >= POP_FURTHEST_LEVEL)
        POP_XPP_FAIL(xpp, written->place, "count it in iterations",
                     "in a map, only a whole delay from 0 to %d is supported",
                     POP_FURTHEST_LEVEL - 1);
    state->is_delayed |= steps > 0;
    return state_at(xpp, state, written->place, -(long)steps);
}

static PopXppFormula resolve_delay(PopXpp *xpp, const PopXppScope *scope, PopXppFormula call)
{
    require_count(xpp, call, is_called(call, "delay") ? 2 : 3);
    PopXppSymbol *state = subject_of(xpp, scope, call);
    PopXppFormula written = call->operands[call->count - 1];
    PopXppFormula delay = pop_xpp_resolve(xpp, scope, written);
    if (!xpp->has_delay_option) {
        pop_xpp_warn(xpp, call->place,
                     "without '@ delay=...' XPPAUT ignores a delay, so this is %s now, and not %s "
                     "earlier by %s",
                     state->name, state->name, pop_xpp_brief(xpp, pop_xpp_spell(xpp, delay)));
        return value_of(xpp, scope, state, call->place);
    }
    if (pop_xpp_is_map(xpp))
        return earlier_level(xpp, scope, state, written);
    if (delay->value < 0)
        POP_XPP_FAIL(xpp, written->place, "a delay looks back", "this delay is negative");
    state->is_delayed = true;
    pop_map_put_name(&xpp->delays, pop_xpp_spell(xpp, delay), xpp);
    if (xpp->delays.count > POP_XPP_MOST_DELAYS)
        POP_XPP_FAIL(xpp, call->place, "use fewer", "there are more delays than the limit of %d",
                     POP_XPP_MOST_DELAYS);
    PopXppFormula time = pop_xpp_apply(xpp, POP_SUB, pop_xpp_study_time(xpp, call->place), delay);
    return pop_xpp_node(xpp, (PopXppNode){.op = POP_PAST,
                                          .uses = POP_XPP_USES_STATE | POP_XPP_USES_DELAY,
                                          .text = state->study_name,
                                          .place = call->place,
                                          .operands = &time,
                                          .count = 1,
                                          .value = NAN});
}

typedef struct {
    const PopMap *assigned;
    bool is_found;
} Search;

static void find_assigned(PopXppSymbol *symbol, void *context)
{
    Search *search = context;
    search->is_found |=
        symbol->kind == POP_XPP_STATE && pop_map_get_name(search->assigned, symbol->name);
}

/* A call by name would miss what the scope has changed. */
static bool must_expand(PopXpp *xpp, const PopXppScope *scope, const PopXppSymbol *function)
{
    if (function->is_expanded || scope->expands_all ||
        (scope->time && (function->body->uses & POP_XPP_USES_TIME)))
        return true;
    Search search = {scope->assigned, false};
    if (scope->assigned && scope->assigned->count > 0)
        pop_xpp_visit(xpp, function->body, find_assigned, &search);
    return search.is_found;
}

static PopXppFormula call_function(PopXpp *xpp, const PopXppScope *scope, PopXppFormula call,
                                   PopXppSymbol *function, PopXppFormula *arguments)
{
    pop_xpp_define(xpp, function);
    if (function->is_expanded && scope->is_definition)
        return put_off(xpp, scope, call);
    if (must_expand(xpp, scope, function)) {
        PopXppScope inner = *scope;
        inner.function = function;
        inner.arguments = arguments;
        xpp->depth += DEFINITION_DEPTH;
        PopXppFormula body = pop_xpp_resolve(xpp, &inner, function->written);
        xpp->depth -= DEFINITION_DEPTH;
        return body;
    }
    PopXppFormula body = function->body;
    return pop_xpp_node(xpp, (PopXppNode){.op = POP_NAMED,
                                          .uses = body->uses,
                                          .depth = body->depth,
                                          .nesting = body->nesting + 1,
                                          .size = body->size + 4 * call->count,
                                          .text = function->study_name,
                                          .place = call->place,
                                          .operands = arguments,
                                          .count = call->count,
                                          .symbol = function,
                                          .latest = body->latest,
                                          .value = NAN});
}

static PopXppFormula *resolve_operands(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written)
{
    PopXppFormula *operands = POP_NEW(xpp->arena, PopXppFormula, written->count);
    for (size_t k = 0; k < written->count; k++)
        operands[k] = pop_xpp_resolve(xpp, scope, written->operands[k]);
    return operands;
}

static PopXppFormula resolve_call(PopXpp *xpp, const PopXppScope *scope, PopXppFormula call)
{
    bool is_delay = is_called(call, "delay") || is_called(call, "del_shft");
    if (scope->is_definition && (is_delay || is_called(call, "sum") || is_called(call, "shift")))
        return put_off(xpp, scope, call);
    if (is_delay)
        return resolve_delay(xpp, scope, call);
    if (is_called(call, "sum"))
        return resolve_sum(xpp, scope, call);
    if (is_called(call, "shift")) {
        require_count(xpp, call, 2);
        return value_of(xpp, scope, subject_of(xpp, scope, call), call->place);
    }
    PopXppSymbol *symbol = pop_xpp_find(xpp, call->text);
    const PopXppBuiltin *builtin = pop_xpp_builtin(call->text);
    if (argument_named(scope, call->text) || (symbol && symbol->kind != POP_XPP_FUNCTION) ||
        (!builtin && pop_xpp_is_reserved(call->text)))
        POP_XPP_FAIL(xpp, call->place, "a product needs its *, and a delay is delay(x,tau)",
                     "'%s' is not a function", call->text);
    if (symbol) {
        require_count(xpp, call, symbol->argument_count);
        return call_function(xpp, scope, call, symbol, resolve_operands(xpp, scope, call));
    }
    if (!builtin)
        pop_xpp_fail_unknown(xpp, call->place, call->text);
    require_count(xpp, call, builtin->arity);
    return pop_xpp_call_builtin(xpp, builtin, call->place, resolve_operands(xpp, scope, call));
}

static PopXppFormula resolve_choice(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written)
{
    PopXppFormula *parts = resolve_operands(xpp, scope, written);
    parts[0] = pop_xpp_condition(xpp, parts[0]);
    double truth = parts[0]->value;
    return pop_xpp_node(
        xpp, (PopXppNode){.op = POP_IF,
                          .text = "if",
                          .place = written->place,
                          .operands = parts,
                          .count = 3,
                          .value = isnan(truth) ? truth : parts[truth != 0 ? 1 : 2]->value});
}

static PopXppFormula resolve_operand(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written,
                                     size_t k)
{
    PopXppFormula operand = pop_xpp_resolve(xpp, scope, written->operands[k]);
    return written->op >= POP_AND ? pop_xpp_condition(xpp, operand) : operand;
}

PopXppFormula pop_xpp_resolve(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written)
{
    scope = scope ? scope : &PLAIN;
    if (++xpp->depth > POP_XPP_DEEPEST_FORMULA + DEFINITION_DEPTH)
        POP_XPP_FAIL(xpp, written->place, "define each name before it is used",
                     "with the definitions that lead here, the formula is deeper than the limit of "
                     "%d operations",
                     POP_XPP_DEEPEST_FORMULA);
    if (++xpp->steps > MOST_STEPS)
        POP_XPP_FAIL(xpp, written->place, "use a smaller model",
                     "writing out the formulas passes the limit of %d steps", MOST_STEPS);
    PopXppFormula formula = written;
    if (written->op == POP_VARIABLE) {
        formula = resolve_name(xpp, scope, written);
    } else if (written->op == POP_NAMED) {
        formula = resolve_call(xpp, scope, written);
    } else if (written->op == POP_IF) {
        formula = resolve_choice(xpp, scope, written);
    } else if (written->count > 0) {
        PopXppFormula first = resolve_operand(xpp, scope, written, 0);
        formula =
            pop_xpp_apply(xpp, written->op, first,
                          written->count > 1 ? resolve_operand(xpp, scope, written, 1) : NULL);
    }
    xpp->depth--;
    return formula;
}
