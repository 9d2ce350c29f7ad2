#include "read/pop/lower_derivative.h"

#include "expr/algebra.h"
#include "expr/kinks.h"
#include "expr/track.h"
#include "expr/walk.h"
#include "read/pop/definitions.h"

/* Variables, and how fast each moves. */
typedef struct {
    PopExpr *variables, *rates;
    size_t count;
} Motion;

/* The variables of an expression, with rates to be filled in. */
static Motion motion_of(PopReader *reader, PopExpr expr)
{
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &expr, 1);
    Motion motion = {0};
    for (size_t at = 0; at < walk.count; at++)
        if (walk.nodes[at]->op == POP_VARIABLE)
            *POP_APPEND(reader->reading.arena, motion.variables, motion.count) = walk.nodes[at];
    /* Nested derivatives grow as nested functions do, and meet the same limit. */
    reader->work += walk.count;
    pop_arena_free(scratch);
    motion.rates = POP_NEW(reader->reading.arena, PopExpr, motion.count);
    return motion;
}

static bool has_operation(PopExpr expr, PopOp op)
{
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &expr, 1);
    bool has = false;
    for (size_t at = 0; at < walk.count; at++)
        has |= walk.nodes[at]->op == op;
    pop_arena_free(scratch);
    return has;
}

static void require_differentiable(PopReader *reader, PopExpr expr, PopSpan span)
{
    if (has_operation(expr, POP_HIGHEST) || has_operation(expr, POP_LOWEST))
        pop_read_fail(&reader->reading, span, "use total(...), or a value at one place",
                      "highest and lowest have no formula for their derivative");
    size_t count = 0;
    const PopExpr *pasts = pop_pasts_of(reader->reading.arena, &expr, 1, &count);
    for (size_t k = 0; k < count; k++)
        if (pop_track_is_integral(pop_track_of(pasts[k])))
            pop_read_fail(&reader->reading, span, "write the derivative out, by Leibniz's rule",
                          "the derivative of an integral is not supported");
}

PopExpr pop_lower_equation(PopReader *reader, size_t state, PopSpan use)
{
    PopModel *model = &reader->study.model;
    const char *name = pop_state_name(model, state);
    PopSymbol *symbol = pop_look_up(reader->model, name);
    if (symbol->value.expr)
        return symbol->value.expr;
    if (!symbol->equation)
        pop_read_fail(&reader->reading, symbol->span,
                      pop_format(reader->reading.arena, "add a line %s' = ...", name),
                      "the state '%s' has no equation", name);
    if (symbol->is_busy)
        pop_read_fail(&reader->reading, use, "solve the equations for the rates",
                      "%s' is defined in terms of itself", name);
    symbol->is_busy = true;
    PopExpr rate = pop_lower(reader, reader->model, symbol->equation->values[0]).expr;
    symbol->is_busy = false;
    pop_require_local(reader, rate, symbol->equation->span);
    symbol->value.expr = rate;
    return rate;
}

static PopExpr rate_along_flow(PopReader *reader, PopExpr value, PopSpan span)
{
    PopGraph *graph = reader->study.model.graph;
    require_differentiable(reader, value, span);
    if (value->uses & POP_USES_LAPLACE)
        pop_read_fail(&reader->reading, span, "name the part without laplace, and take its rate",
                      "the rate of a Laplacian is not supported");
    Motion motion = motion_of(reader, value);
    for (size_t k = 0; k < motion.count; k++) {
        PopVariable variable = motion.variables[k]->variable;
        motion.rates[k] = variable.kind == POP_STATE
                              ? pop_lower_equation(reader, variable.index, span)
                              : pop_integer(graph, variable.kind == POP_TIME);
    }
    return pop_forward_rate(graph, value, motion.variables, motion.rates, motion.count);
}

PopValue pop_lower_rate(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    const PopModel *model = &reader->study.model;
    PopSyntax name = {.kind = POP_SYNTAX_NAME, .span = pop_name_span(syntax), .text = syntax->text};
    const PopSymbol *symbol = pop_look_up(scope, name.text);
    if (!symbol || symbol->kind != POP_SYMBOL_LET)
        symbol = pop_symbol_of_kind(reader, scope, &name, POP_SYMBOL_STATE);
    else if (syntax->count > 0)
        pop_read_fail(&reader->reading, syntax->span,
                      pop_format(reader->reading.arena,
                                 "name the rate, as in let rate = %s', and give that the time",
                                 name.text),
                      "the rate of a named expression takes no time");
    if (syntax->count > 0)
        return pop_lower_earlier_rate(reader, scope, syntax, model->states[symbol->index].variable);
    if (reader->is_map || scope->needs_levels)
        pop_read_fail(&reader->reading, syntax->span,
                      reader->is_map ? "a map has no rates; write a difference of two values"
                                     : "write out the right side of its equation",
                      "%s' cannot be used here", syntax->text);
    PopValue value = {0};
    if (symbol->kind == POP_SYMBOL_STATE) {
        value.expr = pop_lower_equation(reader, symbol->index, syntax->span);
    } else {
        value = pop_lower_name(reader, scope, &name);
        if (value.is_condition)
            pop_read_fail(&reader->reading, syntax->span, "take the rate of one of its sides",
                          "'%s' is a condition, so it has no rate", syntax->text);
        value.expr =
            rate_along_flow(reader, pop_as_running(reader, value.expr, syntax->span), syntax->span);
    }
    value.expr = pop_named(model->graph, pop_format(reader->reading.arena, "%s'", syntax->text),
                           value.expr, NULL, 0);
    return value;
}

/* The call that fills in an input, or NULL. */
static const PopCall *call_of(const PopScope *scope, PopExpr input)
{
    for (size_t k = 0; scope->claim && k < scope->claim->call_count; k++)
        if (scope->claim->calls[k].value == input)
            return &scope->claim->calls[k];
    return NULL;
}

static PopExpr measured_slope(PopReader *reader, PopScope *scope, PopExpr input, PopExpr by,
                              PopSpan span)
{
    const PopCall *inner = call_of(scope, input);
    const char *name = inner ? inner->text : input->name;
    if (!scope->claim)
        pop_read_fail(&reader->reading, span, "move it to a 'check' or 'given' line",
                      "%s has no formula, so its derivative cannot be used here", name);
    if (inner && inner->function->result == POP_GIVES_TRUTH)
        pop_read_fail(&reader->reading, span, "move the condition out of the derivative",
                      "%s is a condition, so it has no derivative", name);
    PopCall call = {.function = pop_find_check_function(reader, "diff"),
                    .text = pop_format(reader->reading.arena, "diff(%s, %s)", name, by->name),
                    .subject = input,
                    .parameter = by};
    return pop_record_call(reader, scope->claim, call, span)->value;
}

static PopExpr slope_by_input(PopReader *reader, PopScope *scope, PopExpr input, PopExpr by,
                              PopSpan span)
{
    const PopInput *declared = &reader->study.model.inputs[input->variable.index];
    if (declared->point || call_of(scope, input))
        return measured_slope(reader, scope, input, by, span);
    return declared->kind == POP_RESULT ? pop_integer(reader->study.model.graph, 0)
                                        : pop_input_slope(reader, input, by);
}

static PopExpr initial_value(const PopModel *model, PopExpr state)
{
    return model->inputs[model->states[state->variable.index].initial].variable;
}

/* Also one that an inner derivative has taken away. */
static bool has_bare_state(PopExpr f)
{
    PopArena *scratch = pop_arena_new();
    PopExpr *parts = NULL;
    size_t count = 0;
    *POP_APPEND(scratch, parts, count) = f;
    bool has = false;
    while (count > 0 && !has) {
        PopWalk walk = pop_walk(scratch, parts, count);
        parts = NULL;
        count = 0;
        for (size_t at = 0; at < walk.count; at++) {
            PopExpr node = walk.nodes[at];
            has |= node->op == POP_VARIABLE && node->variable.kind == POP_STATE;
            if (node->op == POP_NAMED && node->operand_count == 3 && pop_same(node->name, "diff"))
                *POP_APPEND(scratch, parts, count) = node->operands[1];
        }
    }
    pop_arena_free(scratch);
    return has;
}

/* By a state that `f` reads, points and parameters are held; a run from that state cannot be. */
static void reject_runs(PopReader *reader, const PopScope *scope, Motion motion, PopExpr state,
                        PopSpan span)
{
    for (size_t k = 0; k < motion.count; k++) {
        const PopCall *call = call_of(scope, motion.variables[k]);
        if (call && !call->point)
            pop_read_fail(
                &reader->reading, span,
                pop_format(reader->reading.arena, "write %s(0) for an initial value", state->name),
                "a derivative by a state cannot mix bare states with %s", call->text);
    }
}

PopExpr pop_lower_slope(PopReader *reader, PopScope *scope, PopExpr f, PopExpr by, bool from_start,
                        PopSpan span)
{
    const PopModel *model = &reader->study.model;
    require_differentiable(reader, f, span);
    Motion motion = motion_of(reader, f);
    bool is_by_state = by->variable.kind == POP_STATE;
    if (is_by_state && (f->uses & (POP_USES_LAPLACE | POP_USES_REDUCTION)))
        pop_read_fail(&reader->reading, span, "leave out laplace and total",
                      "this reads a whole profile, so it has no derivative by one value of %s",
                      by->name);
    if (is_by_state && has_bare_state(f))
        reject_runs(reader, scope, motion, by, span);
    else if (is_by_state && !pop_uses(f, POP_TRACK))
        by = initial_value(model, by);
    for (size_t k = 0; k < motion.count; k++) {
        PopExpr variable = motion.variables[k];
        if (from_start && !is_by_state && variable->variable.kind == POP_STATE)
            variable = initial_value(model, variable);
        motion.rates[k] = by->variable.kind == POP_INPUT && variable->variable.kind == POP_INPUT
                              ? slope_by_input(reader, scope, variable, by, span)
                              : pop_integer(model->graph, variable == by);
    }
    return pop_two_sided_rate(model->graph, f, motion.variables, motion.rates, motion.count);
}

PopExpr pop_sensitivity_index(PopGraph *graph, PopExpr f, PopExpr by, PopExpr slope)
{
    return pop_binary(graph, POP_DIV, pop_mul(graph, by, slope), f);
}

static PopExpr lower_variable(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    const PopModel *model = &reader->study.model;
    PopExpr by = pop_lower(reader, scope, syntax).expr;
    bool is_variable = by->op == POP_VARIABLE;
    if (is_variable && by->variable.kind == POP_PLACE)
        pop_read_fail(&reader->reading, syntax->span, "for diffusion, write laplace(u)",
                      "derivatives in space are not supported");
    if (by == model->time)
        pop_read_fail(&reader->reading, syntax->span,
                      "name the expression with 'let V = ...', and write V' for its rate",
                      "a derivative is by a parameter or a state, not by the time");
    if (!is_variable || (by->variable.kind != POP_STATE &&
                         (by->variable.kind != POP_INPUT ||
                          model->inputs[by->variable.index].kind > POP_FREE_VALUE)))
        pop_read_fail(&reader->reading, syntax->span,
                      "to differentiate by a formula, declare it with 'param' and not 'let'",
                      "a derivative is by a parameter or a state, and this is neither");
    return by;
}

PopValue pop_lower_derivative(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopGraph *graph = reader->study.model.graph;
    if (syntax->count != 2)
        pop_read_fail(
            &reader->reading, syntax->span,
            pop_format(reader->reading.arena, "write %s(expression, parameter)", syntax->text),
            "'%s' cannot take %zu argument%s", syntax->text, syntax->count,
            pop_plural(syntax->count));
    PopValue f = pop_lower(reader, scope, syntax->children[0]);
    if (f.is_condition)
        pop_read_fail(&reader->reading, syntax->children[0]->span, "take one of its sides",
                      "this is a condition, so it has no derivative");
    PopExpr by = lower_variable(reader, scope, syntax->children[1]);
    bool is_index = !pop_same(syntax->text, "diff");
    PopExpr slope = pop_lower_slope(reader, scope, f.expr, by, is_index, syntax->span);
    PopExpr value = is_index ? pop_sensitivity_index(graph, f.expr, by, slope) : slope;
    return (PopValue){.expr = pop_named(graph, syntax->text, value, (PopExpr[]){f.expr, by}, 2),
                      .exists = f.exists};
}
