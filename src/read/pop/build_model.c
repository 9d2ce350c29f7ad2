#include "read/pop/build.h"

#include "expr/walk.h"
#include "read/pop/lower_derivative.h"

static void declare_state(PopReader *reader, const PopStatement *line)
{
    PopModel *model = &reader->study.model;
    const PopSyntax *name = line->subject;
    if (model->state_count == POP_MOST_STATES)
        pop_read_fail(&reader->reading, name->span, "use a smaller model",
                      "the model has more states than the limit of %d", POP_MOST_STATES);
    PopSymbol *symbol =
        pop_declare(reader, reader->model, POP_SYMBOL_STATE, name->text, name->span);
    symbol->statement = line;
    symbol->index = model->state_count;
    PopVariable variable = {.kind = POP_STATE, .index = symbol->index};
    size_t initial = pop_add_input(reader, POP_INITIAL_VALUE, name->text);
    *POP_APPEND(reader->reading.arena, model->states, model->state_count) =
        (PopState){.variable = pop_variable(model->graph, variable, name->text),
                   .initial = initial,
                   .low = pop_integer(model->graph, 0),
                   .high = pop_unary(model->graph, POP_INFINITY, NULL),
                   .history = model->inputs[initial].variable};
}

static void declare_tuple(PopReader *reader, const PopStatement *line)
{
    PopArena *arena = reader->reading.arena;
    PopModel *model = &reader->study.model;
    const char *name = line->subject->text;
    bool is_point = line->kind == POP_LINE_POINT;
    PopSymbol *symbol =
        pop_declare(reader, reader->model, is_point ? POP_SYMBOL_POINT : POP_SYMBOL_SOLUTION, name,
                    line->subject->span);
    symbol->statement = line;
    symbol->is_outgrown = !line->names && !line->is_where &&
                          line->value_count < model->state_count &&
                          line->span.source != reader->source;
    if (symbol->is_outgrown)
        return;
    if (!is_point) {
        symbol->solution = POP_COPY(arena, PopSolution, &(PopSolution){.name = name}, 1);
        *POP_APPEND(arena, reader->study.solutions, reader->study.solution_count) =
            symbol->solution;
        return;
    }
    PopPoint *point = POP_NEW(arena, PopPoint, 1);
    *point = (PopPoint){.name = name, .is_near = line->is_near};
    *POP_APPEND(arena, model->points, model->point_count) = symbol->point = point;
    if (!line->is_near && !line->is_where)
        return;
    point->coordinates = POP_NEW(arena, PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        size_t input = pop_add_input(reader, POP_COORDINATE,
                                     pop_format(arena, "%s.%s", name, pop_state_name(model, i)));
        model->inputs[input].point = point;
        point->coordinates[i] = model->inputs[input].variable;
    }
}

static bool has_index(const PopSyntax *syntax)
{
    for (size_t i = 0; i < syntax->count; i++)
        if (has_index(syntax->children[i]))
            return true;
    return syntax->kind == POP_SYNTAX_INDEX;
}

bool pop_is_map(const PopBlock *model)
{
    for (size_t i = 0; i < model->count; i++)
        if (model->statements[i].kind == POP_LINE_EQUATION)
            return has_index(model->statements[i].subject);
    return false;
}

void pop_declare_model(PopReader *reader, const PopBlock *block)
{
    pop_declare_space(reader, block);
    for (size_t i = 0; i < block->count; i++) {
        const PopStatement *line = &block->statements[i];
        if (line->kind == POP_LINE_STATE)
            declare_state(reader, line);
        else if (line->kind == POP_LINE_PARAM || line->kind == POP_LINE_LET)
            pop_declare_line(reader, reader->model, line, NULL);
    }
    if (reader->study.model.state_count == 0)
        pop_read_fail(&reader->reading, block->heading, "declare them, as in: state S = 1, I = 0",
                      "the model has no states");
    for (size_t i = 0; i < block->count; i++)
        if (block->statements[i].kind == POP_LINE_POINT ||
            block->statements[i].kind == POP_LINE_SOLUTION)
            declare_tuple(reader, &block->statements[i]);
    reader->is_map = pop_is_map(block);
    if (reader->is_map) {
        PopModel *model = &reader->study.model;
        model->map = POP_COPY(reader->reading.arena, PopScheme, &(PopScheme){.name = "the map"}, 1);
        model->inputs[POP_UNTIL].definition = pop_integer(model->graph, 100);
    }
}

static void define_input(PopReader *reader, size_t index, PopExpr definition, PopSpan span)
{
    PopInput *input = &reader->study.model.inputs[index];
    input->definition = definition;
    input->place = pop_read_place(&reader->reading, span);
}

/* A function is expanded once on its own arguments, so that its errors show even if it is unused.
 */
static PopExpr function_as_written(PopReader *reader, PopSymbol *function)
{
    PopGraph *graph = reader->study.model.graph;
    const PopSyntax *heading = function->statement->subject;
    PopValue *arguments = POP_NEW(reader->reading.arena, PopValue, heading->count);
    for (size_t i = 0; i < heading->count; i++) {
        const PopSyntax *name = heading->children[i];
        for (size_t k = 0; k < i; k++)
            if (pop_same(heading->children[k]->text, name->text))
                pop_read_fail(&reader->reading, name->span, "choose another name",
                              "two arguments are called '%s'", name->text);
        arguments[i] =
            (PopValue){pop_named(graph, name->text, reader->study.model.time, NULL, 0), true, NULL};
    }
    return pop_expand_function(reader, function->scope, function, arguments, heading->span).expr;
}

/* Defines the parameters and lets of a scope, and returns the lets. */
static PopLets define_names(PopReader *reader, PopScope *scope)
{
    PopLets lets = {0};
    for (size_t i = 0; i < scope->count; i++) {
        PopSymbol *symbol = scope->symbols[i];
        const PopStatement *line = symbol->statement;
        PopExpr named = NULL;
        if (symbol->kind == POP_SYMBOL_LET) {
            named = pop_lower_let(reader, symbol, symbol->span).expr;
        } else if (symbol->kind == POP_SYMBOL_FUNCTION) {
            named = function_as_written(reader, symbol);
        } else if (symbol->kind <= POP_SYMBOL_STATE) {
            size_t input = symbol->kind == POP_SYMBOL_STATE
                               ? reader->study.model.states[symbol->index].initial
                               : symbol->index;
            unsigned allowed = symbol->kind == POP_SYMBOL_STATE ? POP_USES(POP_PLACE) : 0;
            define_input(reader, input,
                         pop_as_fixed(reader, pop_lower(reader, scope, line->values[0]).expr,
                                      line->values[0]->span, allowed),
                         line->span);
        }
        if (named && symbol->name[0] != '"')
            *POP_APPEND(reader->reading.arena, lets.items, lets.count) = named;
    }
    return lets;
}

static void declare_equation(PopReader *reader, const PopStatement *line)
{
    PopSyntax name = *line->subject;
    if (name.kind != POP_SYNTAX_RATE || name.count > 0)
        pop_read_fail(
            &reader->reading, name.span,
            name.kind == POP_SYNTAX_NAME
                ? "write x' = ... for an equation; start a definition with 'param' or 'let'"
                : "write every equation as x' = ..., or every one as x[n+1] = ...",
            "this is not the left side of a differential equation");
    name.kind = POP_SYNTAX_NAME;
    PopSymbol *state = pop_symbol_of_kind(reader, reader->model, &name, POP_SYMBOL_STATE);
    if (state->equation)
        pop_read_fail(&reader->reading, name.span, "keep one of the two",
                      "'%s' already has an equation", name.text);
    state->equation = line;
}

static void define_rates(PopReader *reader, const PopBlock *block)
{
    PopModel *model = &reader->study.model;
    model->rates = POP_NEW(reader->reading.arena, PopExpr, model->state_count);
    /* In the order of the lines, so that the first error is the one reported. */
    for (const PopStatement *line = block->statements; line < block->statements + block->count;
         line++)
        if (line->kind == POP_LINE_EQUATION)
            pop_lower_equation(reader, pop_look_up(reader->model, line->subject->text)->index,
                               line->span);
    for (size_t i = 0; i < model->state_count; i++)
        model->rates[i] = pop_lower_equation(reader, i, block->heading);
    reader->rates_are_known = true;
}

static void define_condition(PopReader *reader, PopPoint *point, const PopStatement *line)
{
    const PopSyntax *syntax = line->values[0];
    PopExpr condition = pop_lower_condition(reader, reader->model, syntax).expr;
    point->condition = pop_as_running(reader, condition, syntax->span);
    if (condition->uses & ~(POP_USES(POP_STATE) | POP_USES(POP_INPUT) | POP_USES_SWITCH))
        pop_read_fail(&reader->reading, syntax->span, "use the states and parameters, as in I > 0",
                      "a condition on equilibria cannot depend on the time, the past or the place");
    const PopCheckFunction *exists = pop_find_check_function(reader, "exists");
    point->finder = exists ? exists->method : NULL;
    for (size_t i = 0; i < reader->study.model.state_count; i++)
        define_input(reader, point->coordinates[i]->variable.index,
                     pop_integer(reader->study.model.graph, 0), line->span);
}

static void define_point(PopReader *reader, const PopStatement *line)
{
    PopSymbol *symbol = pop_look_up(reader->model, line->subject->text);
    const PopPoint *point = pop_lower_point(reader, symbol, line->span);
    if (line->is_where)
        define_condition(reader, symbol->point, line);
    const PopExpr *guesses = line->is_near ? pop_lower_tuple(reader, line, 0) : NULL;
    for (size_t i = 0; guesses && i < reader->study.model.state_count; i++)
        define_input(reader, point->coordinates[i]->variable.index, guesses[i], line->span);
}

static void define_history(PopReader *reader, const PopStatement *line)
{
    size_t index =
        pop_symbol_of_kind(reader, reader->model, line->subject, POP_SYMBOL_STATE)->index;
    reader->study.model.states[index].history =
        pop_as_fixed(reader, pop_lower(reader, reader->model, line->values[0]).expr, line->span,
                     POP_USES(POP_TIME));
}

static void define_default(PopReader *reader, const PopStatement *line)
{
    PopModel *model = &reader->study.model;
    PopAssignment assignment =
        pop_lower_assignment(reader, reader->model, line->subject, line->values[0]);
    for (size_t k = 0; k < assignment.target.input_count; k++) {
        const PopInput *input = &model->inputs[assignment.target.inputs[k]];
        define_input(reader, assignment.target.inputs[k],
                     pop_substituted(model->graph, assignment.value, &input->variable,
                                     &input->definition, 1),
                     line->span);
    }
}

void pop_define_model(PopReader *reader, const PopBlock *block)
{
    PopModel *model = &reader->study.model;
    for (size_t i = 0; i < block->count && !reader->is_map; i++)
        if (block->statements[i].kind == POP_LINE_EQUATION)
            declare_equation(reader, &block->statements[i]);
    model->lets = define_names(reader, reader->model);
    for (size_t i = 0; i < reader->schemes->count; i++)
        reader->schemes->symbols[i]->scheme->lets =
            define_names(reader, reader->schemes->symbols[i]->scope);
    if (reader->is_map)
        pop_define_steps(reader, reader->model, block, model->map);
    else
        define_rates(reader, block);
    pop_define_space(reader, block);
    pop_define_infections(reader, block);
    for (size_t i = 0; i < block->count; i++) {
        const PopStatement *line = &block->statements[i];
        if ((line->kind == POP_LINE_POINT || line->kind == POP_LINE_SOLUTION) &&
            pop_look_up(reader->model, line->subject->text)->is_outgrown)
            continue;
        switch (line->kind) {
        case POP_LINE_WHEN: pop_define_event(reader, line); break;
        case POP_LINE_POINT: define_point(reader, line); break;
        case POP_LINE_WITH: define_default(reader, line); break;
        case POP_LINE_RANGE: pop_define_range(reader, line); break;
        case POP_LINE_HISTORY: define_history(reader, line); break;
        case POP_LINE_SOLUTION:
            pop_look_up(reader->model, line->subject->text)->solution->values =
                pop_lower_tuple(reader, line, POP_USES(POP_TIME) | POP_USES(POP_PLACE));
            break;
        default: break;
        }
    }
}
