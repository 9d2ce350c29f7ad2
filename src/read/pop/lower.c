#include "read/pop/lower.h"

#include "expr/exact.h"
#include "expr/walk.h"

/* Nesting of syntax and definitions together; it bounds the use of the stack. */
enum { DEEPEST_LOWERING = 1000 };

PopExpr pop_both_exist(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (!a || !b || a == b)
        return a ? a : b;
    return pop_binary(graph, POP_AND, a, b);
}

PopExpr pop_implication(PopGraph *graph, PopExpr premise, PopExpr conclusion)
{
    return pop_binary(graph, POP_OR, pop_unary(graph, POP_NOT, premise), conclusion);
}

/* `unit`, if given, receives the worth of the last digit. */
static PopExpr lower_number(PopReader *reader, const PopSyntax *syntax, PopExpr *unit)
{
    PopGraph *graph = reader->study.model.graph;
    fmpq_t value;
    fmpq_t last_digit;
    fmpq_init(value);
    fmpq_init(last_digit);
    bool in_range = pop_exact_from_decimal(value, last_digit, syntax->text);
    PopExpr number = pop_rational(graph, value);
    if (unit)
        *unit = pop_rational(graph, last_digit);
    fmpq_clear(value);
    fmpq_clear(last_digit);
    if (!in_range)
        pop_read_fail(&reader->reading, syntax->span, "rescale the model, or write inf",
                      "the exponent is past the limit of %d", POP_LARGEST_EXPONENT);
    return number;
}

static const PopSyntax *literal_of(const PopSyntax *syntax)
{
    while (syntax->kind == POP_SYNTAX_PREFIX)
        syntax = syntax->children[0];
    return syntax->kind == POP_SYNTAX_NUMBER ? syntax : NULL;
}

static PopValue lower_side(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopCheck *check = reader->check;
    reader->check = NULL;
    PopValue value = pop_lower(reader, scope, syntax);
    reader->check = check;
    if (check && !literal_of(syntax))
        *POP_APPEND(reader->reading.arena, check->sides, check->side_count) =
            (PopPhrase){pop_span_text(reader->reading.arena, syntax->span), value.expr};
    return value;
}

/* A comparison with something that does not exist is false. */
static PopValue compared(PopGraph *graph, PopOp op, PopExpr a, PopExpr b, PopExpr exists)
{
    return (PopValue){pop_both_exist(graph, exists, pop_binary(graph, op, a, b)), true, NULL};
}

static PopValue lower_comparisons(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopGraph *graph = reader->study.model.graph;
    PopValue left = lower_side(reader, scope, syntax->children[0]);
    PopExpr all = NULL;
    for (size_t i = 1; i < syntax->count; i++) {
        PopValue right = lower_side(reader, scope, syntax->children[i]);
        PopValue one = compared(graph, syntax->children[i]->joiner, left.expr, right.expr,
                                pop_both_exist(graph, left.exists, right.exists));
        all = pop_both_exist(graph, all, one.expr);
        left = right;
    }
    return (PopValue){all, true, NULL};
}

static PopValue lower_approximation(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopGraph *graph = reader->study.model.graph;
    PopValue left = lower_side(reader, scope, syntax->children[0]);
    PopValue right = lower_side(reader, scope, syntax->children[1]);
    PopExpr exists = pop_both_exist(graph, left.exists, right.exists);
    PopExpr gap = pop_unary(graph, POP_ABS, pop_binary(graph, POP_SUB, left.expr, right.expr));
    if (syntax->count == 2) {
        const PopSyntax *literal = literal_of(syntax->children[1]);
        if (!literal)
            pop_read_fail(&reader->reading, syntax->children[1]->span,
                          "state a tolerance, as in a ~ b +- 1e-9",
                          "'~' needs printed digits on its right, or a tolerance");
        PopExpr unit = NULL;
        lower_number(reader, literal, &unit);
        return compared(graph, POP_LESS, gap, unit, exists);
    }
    PopValue tolerance = pop_lower(reader, scope, syntax->children[2]);
    PopExpr allowed = tolerance.expr;
    if (allowed->op == POP_NUMBER && allowed->value < 0)
        pop_read_fail(&reader->reading, syntax->children[2]->span, "drop the minus sign",
                      "a tolerance cannot be negative");
    if (syntax->text[0] == '%')
        allowed =
            pop_binary(graph, POP_MUL, pop_binary(graph, POP_DIV, allowed, pop_integer(graph, 100)),
                       pop_unary(graph, POP_ABS, right.expr));
    return compared(graph, POP_LESS_EQUAL, gap, allowed,
                    pop_both_exist(graph, exists, tolerance.exists));
}

static PopValue lower_operand(PopReader *reader, PopScope *scope, const PopSyntax *syntax, PopOp op)
{
    return (pop_op_gives_truth(op) ? pop_lower_condition : pop_lower)(reader, scope, syntax);
}

static PopValue lower_chain(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopGraph *graph = reader->study.model.graph;
    PopOp first = syntax->children[1]->joiner;
    if (pop_op_compares(first))
        return lower_comparisons(reader, scope, syntax);
    PopValue value = lower_operand(reader, scope, syntax->children[0], first);
    for (size_t i = 1; i < syntax->count; i++) {
        PopOp op = syntax->children[i]->joiner;
        PopValue next = lower_operand(reader, scope, syntax->children[i], op);
        value = (PopValue){pop_binary(graph, op, value.expr, next.expr), pop_op_gives_truth(op),
                           pop_both_exist(graph, value.exists, next.exists)};
    }
    return value;
}

static PopValue lower_connective(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopGraph *graph = reader->study.model.graph;
    PopExpr left = pop_lower_condition(reader, scope, syntax->children[0]).expr;
    PopExpr all = NULL;
    for (size_t i = 1; i < syntax->count; i++) {
        PopExpr right = pop_lower_condition(reader, scope, syntax->children[i]).expr;
        all = pop_both_exist(graph, all, pop_implication(graph, left, right));
        if (syntax->kind == POP_SYNTAX_EQUIVALENCE)
            all = pop_both_exist(graph, all, pop_implication(graph, right, left));
        left = right;
    }
    return (PopValue){.expr = all, .is_condition = true};
}

static PopValue lower_by_kind(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    switch (syntax->kind) {
    case POP_SYNTAX_NUMBER: return (PopValue){.expr = lower_number(reader, syntax, NULL)};
    case POP_SYNTAX_NAME: return pop_lower_name(reader, scope, syntax);
    case POP_SYNTAX_CALL: return pop_lower_call(reader, scope, syntax);
    case POP_SYNTAX_INDEX: return pop_lower_index(reader, scope, syntax);
    case POP_SYNTAX_MEMBER: return pop_lower_member(reader, scope, syntax);
    case POP_SYNTAX_RATE: return pop_lower_rate(reader, scope, syntax);
    case POP_SYNTAX_CHAIN: return lower_chain(reader, scope, syntax);
    case POP_SYNTAX_IMPLICATION:
    case POP_SYNTAX_EQUIVALENCE: return lower_connective(reader, scope, syntax);
    case POP_SYNTAX_APPROXIMATION: return lower_approximation(reader, scope, syntax);
    default: break;
    }
    PopOp op = syntax->children[0]->joiner;
    PopValue operand = lower_operand(reader, scope, syntax->children[0], op);
    return (PopValue){pop_unary(reader->study.model.graph, op, operand.expr), op == POP_NOT,
                      operand.exists};
}

PopValue pop_lower(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    if (++reader->depth > DEEPEST_LOWERING)
        pop_read_fail(&reader->reading, syntax->span, "define each name before it is used",
                      "definitions are nested deeper than the limit of %d", DEEPEST_LOWERING);
    if (++reader->work > POP_LARGEST_EXPANSION)
        pop_read_fail(&reader->reading, syntax->span, "call functions from functions less often",
                      "with its functions expanded, the study passes the limit of %d operations",
                      POP_LARGEST_EXPANSION);
    PopValue value = lower_by_kind(reader, scope, syntax);
    POP_INVARIANT(value.expr);
    if (value.expr->depth > POP_DEEPEST_EXPRESSION)
        pop_read_fail(&reader->reading, syntax->span, "group a long sum into parts with brackets",
                      "the expression is deeper than the limit of %d operations",
                      POP_DEEPEST_EXPRESSION);
    reader->depth--;
    return value;
}

PopValue pop_lower_condition(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopValue value = pop_lower(reader, scope, syntax);
    if (!value.is_condition)
        pop_read_fail(&reader->reading, syntax->span, "compare it with something, as in x > 0",
                      "expected a condition, but this is a number");
    return value;
}

PopExpr pop_as_running(PopReader *reader, PopExpr expr, PopSpan span)
{
    if (!pop_uses(expr, POP_STATE))
        return expr;
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &expr, 1);
    bool other_level = false;
    for (size_t at = 0; at < walk.count; at++)
        other_level |=
            walk.nodes[at]->variable.kind == POP_STATE &&
            (walk.nodes[at]->variable.level != 0 || walk.nodes[at]->variable.offsets[0] != 0 ||
             walk.nodes[at]->variable.offsets[1] != 0);
    pop_arena_free(scratch);
    if (other_level)
        pop_read_fail(&reader->reading, span, "write the state without an index",
                      "levels other than n belong in the equations of a scheme or a map");
    return expr;
}

static PopExpr to_initial(PopGraph *graph, PopExpr node, const PopExpr operands[3], void *context)
{
    (void)graph, (void)operands;
    const PopModel *model = context;
    if (node->op != POP_VARIABLE || node->variable.kind != POP_STATE)
        return NULL;
    return model->inputs[model->states[node->variable.index].initial].variable;
}

PopExpr pop_as_fixed(PopReader *reader, PopExpr expr, PopSpan span, unsigned allowed)
{
    if (expr->uses & (POP_USES_LAPLACE | POP_USES_REDUCTION))
        pop_read_fail(
            &reader->reading, span,
            "use it in always(...) or conserved(...), or name it with 'let' and give that a time",
            "this needs a whole profile, so it has no value here");
    if (pop_uses(expr, POP_TRACK))
        pop_read_fail(
            &reader->reading, span,
            "use it in an equation, in always(...), or name it with 'let' and give that a time",
            "this looks back along a run, so it has no value here");
    if (expr->uses & ~allowed & POP_USES(POP_PLACE))
        pop_read_fail(&reader->reading, span,
                      "name a function of the place with 'let'; in a claim, write S(time, place)",
                      "this depends on the place, but one value is needed");
    if (expr->uses & ~allowed & POP_USES(POP_TIME))
        pop_read_fail(&reader->reading, span,
                      "name a function of time with 'let'; in a claim, use always(...) or S(10)",
                      "this depends on t, but a value that is fixed in time is needed");
    if (pop_uses(pop_as_running(reader, expr, span), POP_STATE))
        pop_rewrite(reader->study.model.graph, &expr, 1, to_initial, &reader->study.model);
    return expr;
}

PopExpr pop_lower_fixed(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    return pop_as_fixed(reader, pop_lower(reader, scope, syntax).expr, syntax->span, 0);
}

void pop_require_local(PopReader *reader, PopExpr expr, PopSpan span)
{
    if (expr->uses & POP_USES_REDUCTION)
        pop_read_fail(&reader->reading, span, "total, highest and lowest belong in claims",
                      "an equation cannot read the whole domain");
}

PopExpr *pop_lower_tuple(PopReader *reader, const PopStatement *line, unsigned allowed)
{
    size_t count = reader->study.model.state_count;
    if (line->value_count != count && !line->names)
        pop_read_fail(&reader->reading, line->span, "give one value for each state, in their order",
                      "'%s' has %zu value%s, but the model has %zu state%s", line->subject->text,
                      line->value_count, pop_plural(line->value_count), count, pop_plural(count));
    PopExpr *values = POP_NEW(reader->reading.arena, PopExpr, count);
    for (size_t i = 0; i < line->value_count; i++) {
        const PopSyntax *name = line->names ? line->names[i] : NULL;
        size_t state =
            name ? pop_symbol_of_kind(reader, reader->model, name, POP_SYMBOL_STATE)->index : i;
        if (name && values[state])
            pop_read_fail(&reader->reading, name->span, "keep one of the two",
                          "'%s' already has a value here", name->text);
        values[state] = pop_as_fixed(reader, pop_lower(reader, reader->model, line->values[i]).expr,
                                     line->values[i]->span, allowed);
    }
    for (size_t i = 0; i < count; i++)
        values[i] = values[i] ? values[i] : pop_integer(reader->study.model.graph, 0);
    return values;
}
