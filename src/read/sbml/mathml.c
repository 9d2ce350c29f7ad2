/* MathML's operators in the study's words. */
#include "read/sbml/translation.h"

#include <math.h>

enum { MOST_NESTED_PIECES = 16 };

/* The value that SBML level 3 fixes. */
static const double AVOGADRO = 6.02214179e23;

static const struct {
    ASTNodeType_t type;
    const char *name;
    /* Whether the argument is inverted first. */
    bool inverts;
} FUNCTIONS[] = {{AST_FUNCTION_ABS, "abs", false},       {AST_FUNCTION_EXP, "exp", false},
                 {AST_FUNCTION_LN, "log", false},        {AST_FUNCTION_FLOOR, "floor", false},
                 {AST_FUNCTION_CEILING, "ceil", false},  {AST_FUNCTION_SIN, "sin", false},
                 {AST_FUNCTION_COS, "cos", false},       {AST_FUNCTION_TAN, "tan", false},
                 {AST_FUNCTION_SEC, "sec", false},       {AST_FUNCTION_CSC, "csc", false},
                 {AST_FUNCTION_COT, "cot", false},       {AST_FUNCTION_SINH, "sinh", false},
                 {AST_FUNCTION_COSH, "cosh", false},     {AST_FUNCTION_TANH, "tanh", false},
                 {AST_FUNCTION_SECH, "sech", false},     {AST_FUNCTION_COTH, "coth", false},
                 {AST_FUNCTION_ARCSIN, "asin", false},   {AST_FUNCTION_ARCCOS, "acos", false},
                 {AST_FUNCTION_ARCTAN, "atan", false},   {AST_FUNCTION_ARCSEC, "acos", true},
                 {AST_FUNCTION_ARCCSC, "asin", true},    {AST_FUNCTION_ARCCOT, "atan", true},
                 {AST_FUNCTION_ARCSINH, "asinh", false}, {AST_FUNCTION_ARCCOSH, "acosh", false},
                 {AST_FUNCTION_ARCTANH, "atanh", false}, {AST_FUNCTION_ARCSECH, "acosh", true},
                 {AST_FUNCTION_ARCCSCH, "asinh", true},  {AST_FUNCTION_ARCCOTH, "atanh", true}};

static const struct {
    ASTNodeType_t type;
    PopOp op;
    size_t least, most;
} OPERATORS[] = {{AST_PLUS, POP_ADD, 0, SIZE_MAX},
                 {AST_TIMES, POP_MUL, 0, SIZE_MAX},
                 {AST_MINUS, POP_SUB, 1, 2},
                 {AST_DIVIDE, POP_DIV, 2, 2},
                 {AST_POWER, POP_POW, 2, 2},
                 {AST_LOGICAL_AND, POP_AND, 0, SIZE_MAX},
                 {AST_LOGICAL_OR, POP_OR, 0, SIZE_MAX},
                 {AST_RELATIONAL_EQ, POP_EQUAL, 2, SIZE_MAX},
                 {AST_RELATIONAL_NEQ, POP_NOT_EQUAL, 2, 2},
                 {AST_RELATIONAL_LT, POP_LESS, 2, SIZE_MAX},
                 {AST_RELATIONAL_LEQ, POP_LESS_EQUAL, 2, SIZE_MAX},
                 {AST_RELATIONAL_GT, POP_GREATER, 2, SIZE_MAX},
                 {AST_RELATIONAL_GEQ, POP_GREATER_EQUAL, 2, SIZE_MAX}};

static void require_count(const PopSbmlWriter *writer, const PopSbmlMath *math, const char *name,
                          size_t least, size_t most)
{
    if (math->count < least || math->count > most)
        POP_SBML_REFUSE(writer->file, math->line, "mend the formula",
                        "'%s' cannot take %zu argument%s", name, math->count,
                        pop_plural(math->count));
}

static PopSbmlFormula of(PopSbmlWriter *writer, const char *function, PopSbmlFormula argument)
{
    return pop_sbml_call(writer, function, NULL, &argument, 1);
}

static PopSbmlFormula inverse(PopSbmlWriter *writer, PopSbmlFormula formula)
{
    return pop_sbml_binary(writer, POP_DIV, pop_sbml_word("1", 0), formula);
}

static PopSbmlFormula truth(PopSbmlWriter *writer, bool value)
{
    return pop_sbml_binary(writer, POP_EQUAL, pop_sbml_word(value ? "1" : "0", 0),
                           pop_sbml_word("1", 0));
}

static PopSbmlFormula joined(PopSbmlWriter *writer, PopOp op, PopSbmlFormula *operands,
                             size_t count)
{
    bool is_logical = op == POP_AND || op == POP_OR;
    if (count == 0)
        return is_logical ? truth(writer, op == POP_AND) : pop_sbml_number(writer, op == POP_MUL);
    if (count == 1 && is_logical)
        return pop_sbml_condition(writer, operands[0]);
    for (size_t k = 0; k < count; k++)
        operands[k].joiner = k > 0 || count == 1 ? op : POP_NUMBER;
    return pop_sbml_chain(writer, operands, count);
}

static PopSbmlFormula choice(PopSbmlWriter *writer, PopSbmlFormula condition, PopSbmlFormula yes,
                             PopSbmlFormula no)
{
    PopSbmlFormula arguments[] = {pop_sbml_condition(writer, condition), yes, no};
    PopSbmlFormula chosen = pop_sbml_call(writer, "if", NULL, arguments, 3);
    chosen.is_condition = yes.is_condition && no.is_condition;
    chosen.traits |= POP_SBML_MAY_SHRINK;
    return chosen;
}

/* Values and their conditions in turns, then perhaps a last value. */
static PopSbmlFormula piecewise(PopSbmlWriter *writer, const PopSbmlFormula *parts, size_t count)
{
    if (count < 2)
        return count == 1 ? parts[0] : pop_sbml_number(writer, (double)NAN);
    if (count / 2 <= MOST_NESTED_PIECES)
        return choice(writer, parts[1], parts[0], piecewise(writer, parts + 2, count - 2));
    /* A long table is halved, since brackets may not nest as deep as it is long. */
    size_t half = count / 4;
    PopSbmlFormula *conditions = POP_NEW(writer->arena, PopSbmlFormula, half);
    for (size_t k = 0; k < half; k++)
        conditions[k] = parts[2 * k + 1];
    return choice(writer, joined(writer, POP_OR, conditions, half),
                  piecewise(writer, parts, 2 * half - 1),
                  piecewise(writer, parts + 2 * half, count - 2 * half));
}

static PopSbmlFormula exclusive_or(PopSbmlWriter *writer, PopSbmlFormula *operands, size_t count)
{
    for (size_t k = 0; k < count; k++)
        operands[k] = pop_sbml_condition(writer, operands[k]);
    PopSbmlFormula odd[] = {joined(writer, POP_ADD, operands, count), pop_sbml_word("2", 0)};
    return pop_sbml_binary(writer, POP_EQUAL,
                           count <= 2 ? odd[0] : pop_sbml_call(writer, "mod", NULL, odd, 2),
                           pop_sbml_word("1", 0));
}

/* The base or the degree, if it is given, comes first. */
static PopSbmlFormula log_or_root(PopSbmlWriter *writer, const PopSbmlMath *math,
                                  const PopSbmlFormula *x)
{
    bool is_log = math->type == AST_FUNCTION_LOG;
    require_count(writer, math, is_log ? "log" : "root", 1, 2);
    if (math->count == 1 || pop_same(x[0].text, is_log ? "10" : "2"))
        return of(writer, is_log ? "log10" : "sqrt", x[math->count - 1]);
    if (is_log)
        return pop_sbml_binary(writer, POP_DIV, of(writer, "log", x[1]), of(writer, "log", x[0]));
    return pop_sbml_binary(writer, POP_POW, x[1], inverse(writer, x[0]));
}

static PopSbmlFormula tabled(PopSbmlWriter *writer, const PopSbmlMath *math, PopSbmlFormula *x)
{
    for (size_t k = 0; k < POP_COUNT(FUNCTIONS); k++) {
        if (FUNCTIONS[k].type != math->type)
            continue;
        require_count(writer, math, FUNCTIONS[k].name, 1, 1);
        return of(writer, FUNCTIONS[k].name, FUNCTIONS[k].inverts ? inverse(writer, x[0]) : x[0]);
    }
    for (size_t k = 0; k < POP_COUNT(OPERATORS); k++) {
        if (OPERATORS[k].type != math->type)
            continue;
        PopOp op = OPERATORS[k].op;
        require_count(writer, math, pop_op_info(op)->name, OPERATORS[k].least, OPERATORS[k].most);
        if (op == POP_POW && math->children[0]->type == AST_CONSTANT_E)
            return of(writer, "exp", x[1]);
        return joined(writer, op, x, math->count);
    }
    POP_SBML_REFUSE(writer->file, math->line, "use the MathML of core SBML",
                    "this formula has an operator that is not supported");
}

static PopSbmlFormula operation(PopSbmlWriter *writer, const PopSbmlMath *math, PopSbmlFormula *x,
                                PopSbmlMoment moment)
{
    const char *extreme = math->type == AST_FUNCTION_MIN ? "min" : "max";
    switch (math->type) {
    case AST_FUNCTION:
        require_count(writer, math, math->symbol->id, math->symbol->argument_count,
                      math->symbol->argument_count);
        return pop_sbml_apply(writer, math->symbol, x, moment);
    case AST_FUNCTION_DELAY:
        require_count(writer, math, "delay", 2, 2);
        if (math->children[1]->type == AST_REAL && math->children[1]->value < 0)
            POP_SBML_REFUSE(writer->file, math->line, "a delay looks back", "a delay is negative");
        return pop_sbml_delayed(writer, x[0], x[1], moment);
    case AST_FUNCTION_FACTORIAL:
        require_count(writer, math, "factorial", 1, 1);
        return pop_sbml_apply_missing(writer, math->type, x);
    case AST_FUNCTION_QUOTIENT:
    case AST_FUNCTION_REM:
        require_count(writer, math, math->type == AST_FUNCTION_REM ? "rem" : "quotient", 2, 2);
        return pop_sbml_apply_missing(writer, math->type, x);
    case AST_FUNCTION_MIN:
    case AST_FUNCTION_MAX:
        require_count(writer, math, extreme, 1, SIZE_MAX);
        return math->count == 1 ? x[0] : pop_sbml_call(writer, extreme, NULL, x, math->count);
    case AST_FUNCTION_CSCH:
        require_count(writer, math, "csch", 1, 1);
        return inverse(writer, of(writer, "sinh", x[0]));
    case AST_LOGICAL_NOT:
        require_count(writer, math, "not", 1, 1);
        return pop_sbml_prefix(writer, POP_NOT, x[0]);
    case AST_LOGICAL_IMPLIES:
        require_count(writer, math, "implies", 2, 2);
        return pop_sbml_binary(writer, POP_OR, pop_sbml_prefix(writer, POP_NOT, x[0]), x[1]);
    case AST_LOGICAL_XOR: return exclusive_or(writer, x, math->count);
    case AST_FUNCTION_PIECEWISE: return piecewise(writer, x, math->count);
    case AST_FUNCTION_LOG:
    case AST_FUNCTION_ROOT: return log_or_root(writer, math, x);
    default: return tabled(writer, math, x);
    }
}

static PopSbmlFormula rate_of(PopSbmlWriter *writer, const PopSbmlMath *math,
                              PopSbmlContext context)
{
    require_count(writer, math, "rateOf", 1, 1);
    const PopSbmlMath *name = math->children[0];
    const PopSbmlSymbol *symbol = NULL;
    if (name->type == AST_NAME)
        symbol = name->symbol || !context.arguments ? name->symbol
                                                    : context.arguments[name->argument].symbol;
    if (!symbol)
        POP_SBML_REFUSE(writer->file, math->line, "give it the id of a species or a parameter",
                        "rateOf an expression is not supported");
    return pop_sbml_quantity(writer, symbol, POP_SBML_RATE, context.moment);
}

static PopSbmlFormula value_of(PopSbmlWriter *writer, const PopSbmlMath *name,
                               PopSbmlContext context)
{
    if (!name->symbol) {
        POP_INVARIANT(context.arguments);
        return context.arguments[name->argument];
    }
    PopSbmlFormula value =
        pop_sbml_quantity(writer, name->symbol, pop_sbml_meaning(name->symbol), context.moment);
    value.symbol = name->symbol;
    return value;
}

/* Tools write an occupancy as (Z - 1)/Z, with Z = 1 + x. In doubles a small x then rises in stairs,
 * which a solver under relative error control would climb one by one. Returns the sum without the
 * number that cancels, or NULL. */
static const PopSbmlMath *cancelled(PopArena *arena, const PopSbmlMath *math)
{
    if (math->type != AST_MINUS || math->count != 2)
        return NULL;
    const PopSbmlMath *sum = math->children[0];
    const PopSbmlMath *number = math->children[1];
    if (sum->type != AST_PLUS || number->type != AST_REAL || !isfinite(number->value))
        return NULL;
    PopSbmlMath rest = {.type = AST_PLUS, .line = sum->line};
    for (size_t k = 0; k < sum->count; k++)
        if (rest.count < k || sum->children[k]->type != AST_REAL ||
            sum->children[k]->value != number->value)
            *POP_APPEND(arena, rest.children, rest.count) = sum->children[k];
    return rest.count < sum->count ? POP_COPY(arena, PopSbmlMath, &rest, 1) : NULL;
}

static PopSbmlFormula translate(PopSbmlWriter *writer, const PopSbmlMath *math,
                                PopSbmlContext context)
{
    switch (math->type) {
    case AST_REAL: return pop_sbml_number(writer, math->value);
    case AST_NAME: return value_of(writer, math, context);
    case AST_NAME_AVOGADRO: return pop_sbml_number(writer, AVOGADRO);
    case AST_NAME_TIME:
        return context.moment == POP_SBML_AT_START
                   ? pop_sbml_word("0", POP_SBML_TIMED | POP_SBML_REWORDED)
                   : pop_sbml_word("t", POP_SBML_TIMED | POP_SBML_VARIES);
    case AST_CONSTANT_PI: return pop_sbml_word("pi", 0);
    case AST_CONSTANT_E: return of(writer, "exp", pop_sbml_word("1", 0));
    case AST_CONSTANT_TRUE:
    case AST_CONSTANT_FALSE: return truth(writer, math->type == AST_CONSTANT_TRUE);
    default: break;
    }
    if (pop_sbml_asks_rate(math))
        return rate_of(writer, math, context);
    PopSbmlFormula *operands = POP_NEW(writer->arena, PopSbmlFormula, math->count);
    for (size_t k = 0; k < math->count; k++)
        operands[k] = pop_sbml_formula(writer, math->children[k], context);
    writer->line = math->line;
    return operation(writer, math, operands, context.moment);
}

PopSbmlFormula pop_sbml_formula(PopSbmlWriter *writer, const PopSbmlMath *math,
                                PopSbmlContext context)
{
    pop_sbml_descend(writer, math);
    const PopSbmlMath *shorter = cancelled(writer->arena, math);
    PopSbmlFormula formula = translate(writer, shorter ? shorter : math, context);
    formula.joiner = POP_NUMBER;
    writer->recursion--;
    return formula;
}
