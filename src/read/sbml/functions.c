/* Function definitions, the functions that the language lacks, and values at earlier times. */
#include "read/sbml/translation.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The study's reader allows as many. */
enum { MOST_LAGS = 200 };

static bool is_placeholder(const PopSbmlSymbol *function)
{
    return function->rule && function->rule->type == AST_REAL && isnan(function->rule->value);
}

bool pop_sbml_asks_rate(const PopSbmlMath *math)
{
    return math->type == AST_FUNCTION_RATE_OF ||
           (math->type == AST_FUNCTION && is_placeholder(math->symbol) &&
            strncasecmp(math->symbol->id, "rateOf", strlen("rateOf")) == 0);
}

/* In a function's body, any id of the model counts. */
static bool reads_moving(PopSbmlWriter *writer, const PopSbmlMath *math, bool is_body)
{
    pop_sbml_descend(writer, math);
    bool moves = math->type == AST_NAME_TIME || math->type == AST_FUNCTION_DELAY ||
                 pop_sbml_asks_rate(math) || (is_body && math->type == AST_NAME && math->symbol);
    if (!moves && math->symbol)
        moves = pop_sbml_symbol_moves(writer, math->symbol);
    for (size_t k = 0; k < math->count; k++)
        moves |= reads_moving(writer, math->children[k], is_body);
    writer->recursion--;
    return moves;
}

bool pop_sbml_symbol_moves(PopSbmlWriter *writer, const PopSbmlSymbol *symbol)
{
    PopSbmlEntry *entry = pop_sbml_entry(writer, symbol);
    if (entry->survey == POP_SBML_OPEN && symbol->kind == POP_SBML_FUNCTION)
        POP_SBML_REFUSE(writer->file, symbol->line, "SBML allows no recursion",
                        "the function '%s' calls itself", symbol->id);
    /* A circle of rules is refused when it is written. */
    if (entry->survey != POP_SBML_UNSEEN)
        return entry->moves || entry->survey == POP_SBML_OPEN;
    entry->survey = POP_SBML_OPEN;
    if (symbol->rule)
        entry->moves = reads_moving(writer, symbol->rule, symbol->kind == POP_SBML_FUNCTION);
    else
        entry->moves =
            symbol->rate || symbol->term_count > 0 ||
            (symbol->is_concentration && pop_sbml_symbol_moves(writer, symbol->compartment));
    entry->survey = POP_SBML_DONE;
    return entry->moves;
}

static PopSbmlFormula write_function(PopSbmlWriter *writer, const PopSbmlSymbol *function)
{
    PopSbmlFormula *arguments = POP_NEW(writer->arena, PopSbmlFormula, function->argument_count);
    PopText head = {.arena = writer->arena};
    pop_text_format(&head, "let %s(", pop_sbml_entry(writer, function)->name);
    for (size_t k = 0; k < function->argument_count; k++) {
        arguments[k] = pop_sbml_word(pop_sbml_argument_name(writer, function->arguments[k]), 0);
        pop_text_format(&head, "%s%s", arguments[k].text,
                        k + 1 < function->argument_count ? ", " : ")");
    }
    PopSbmlFormula body =
        pop_sbml_formula(writer, function->rule, (PopSbmlContext){POP_SBML_IN_RUN, arguments});
    writer->work += 4 * function->argument_count;
    pop_sbml_define(writer, POP_SBML_FUNCTIONS, head.bytes, body, function->label);
    return body;
}

PopSbmlFormula pop_sbml_apply(PopSbmlWriter *writer, const PopSbmlSymbol *function,
                              const PopSbmlFormula *arguments, PopSbmlMoment moment)
{
    PopSbmlEntry *entry = pop_sbml_entry(writer, function);
    PopSbmlMemo *body = &entry->memos[POP_SBML_VALUE][POP_SBML_IN_RUN];
    size_t line = writer->line;
    if (!function->rule || is_placeholder(function))
        POP_SBML_REFUSE(writer->file, function->line, "write out its formula",
                        "the function '%s' is used, but has no formula", function->id);
    /* A `let` can neither delay an argument nor take its rate, so such a body is written out. */
    if (function->argument_count == 0 || pop_sbml_symbol_moves(writer, function))
        return pop_sbml_formula(writer, function->rule, (PopSbmlContext){moment, arguments});
    if (body->progress == POP_SBML_UNSEEN)
        *body = (PopSbmlMemo){POP_SBML_DONE, write_function(writer, function)};
    writer->line = line;
    PopSbmlFormula call =
        pop_sbml_call(writer, entry->name, &body->formula, arguments, function->argument_count);
    call.traits |= POP_SBML_MAY_SHRINK;
    return call;
}

/* Defines a function by a formula that is given as text, and returns its name. */
static const char *supply(PopSbmlWriter *writer, const char *wish, const char *arguments,
                          const char *body, const char *label)
{
    const char *name = pop_sbml_fresh_name(writer, wish);
    pop_sbml_write(writer, POP_SBML_FUNCTIONS,
                   pop_format(writer->arena, "let %s(%s) = %s", name, arguments, body), label);
    return name;
}

/* 170! is the last that a double holds. */
static const char *supply_factorial(PopSbmlWriter *writer)
{
    PopText factors = {.arena = writer->arena};
    for (int k = 1; k <= 10; k++)
        pop_text_format(&factors, "%sif(n >= k + %d, k + %d, 1)", k > 1 ? "*" : "", k, k);
    const char *ten = supply(writer, "ten_factors", "n, k", factors.bytes, NULL);
    PopText body = {.arena = writer->arena};
    pop_text_add(&body, "if(n < 0 or n != floor(n), 0/0, if(n > 170, inf, ");
    for (int k = 0; k < 170; k += 10)
        pop_text_format(&body, "%s(n, %d)%s", ten, k, k < 160 ? "*" : "))");
    return supply(writer, "factorial", "n", body.bytes, NULL);
}

PopSbmlFormula pop_sbml_apply_missing(PopSbmlWriter *writer, ASTNodeType_t type,
                                      const PopSbmlFormula *arguments)
{
    static const PopSbmlFormula product = {.height = 10, .depth = 40, .work = 2500};
    static const PopSbmlFormula division = {.height = 12, .depth = 15, .work = 60};
    if (type == AST_FUNCTION_FACTORIAL) {
        if (!writer->factorial)
            writer->factorial = supply_factorial(writer);
        return pop_sbml_call(writer, writer->factorial, &product, arguments, 1);
    }
    if (!writer->quotient)
        writer->quotient = supply(writer, "quotient", "a, b", "if(a/b < 0, ceil(a/b), floor(a/b))",
                                  "rounded towards 0");
    if (type == AST_FUNCTION_REM && !writer->remainder)
        writer->remainder =
            supply(writer, "rem", "a, b",
                   pop_format(writer->arena, "a - b*%s(a, b)", writer->quotient), NULL);
    return pop_sbml_call(writer, type == AST_FUNCTION_REM ? writer->remainder : writer->quotient,
                         &division, arguments, 2);
}

static void count_lags(PopSbmlWriter *writer, PopSbmlFormula subject, PopSbmlFormula time)
{
    /* Each time that the subject itself looks back at is moved, and so becomes another. */
    writer->lag_count += subject.lags + (size_t)!pop_map_get_name(&writer->lags, time.text);
    pop_map_put_name(&writer->lags, time.text, writer);
    if (writer->lag_count > MOST_LAGS)
        POP_SBML_REFUSE(writer->file, writer->line, "use fewer",
                        "there are more delays than the limit of %d", MOST_LAGS);
}

PopSbmlFormula pop_sbml_delayed(PopSbmlWriter *writer, PopSbmlFormula subject, PopSbmlFormula lag,
                                PopSbmlMoment moment)
{
    subject.symbol = NULL;
    /* Up to time 0 the states stand still; an initial value that reads the time is refused. */
    if (moment == POP_SBML_AT_START)
        subject.traits |= POP_SBML_REWORDED;
    if (moment == POP_SBML_AT_START || !(subject.traits & POP_SBML_VARIES) ||
        pop_same(lag.text, "0"))
        return subject;
    PopSbmlFormula now = pop_sbml_word("t", POP_SBML_TIMED | POP_SBML_VARIES);
    PopSbmlFormula time = pop_sbml_binary(writer, POP_SUB, now, lag);
    if (pop_same(subject.text, "t"))
        return time;
    count_lags(writer, subject, time);
    /* Only a name can be given a time, and only if the reader sees that it varies. */
    if (subject.traits & POP_SBML_MAY_SHRINK)
        subject = pop_sbml_binary(writer, POP_ADD, subject,
                                  pop_sbml_binary(writer, POP_MUL, pop_sbml_word("0", 0), now));
    if (subject.binding != POP_BINDS_ATOM || strchr(subject.text, '(')) {
        const char *name = pop_sbml_fresh_name(writer, "delayed");
        pop_sbml_define(writer, POP_SBML_LETS, pop_format(writer->arena, "let %s", name), subject,
                        NULL);
        subject = pop_sbml_named(name, subject);
    }
    PopSbmlFormula earlier = pop_sbml_call(writer, subject.text, &subject, &time, 1);
    earlier.traits |= subject.traits;
    earlier.lags += subject.lags + 1;
    return earlier;
}
