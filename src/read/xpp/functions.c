/* XPPAUT's built-in functions. */
#include "read/xpp/xpp.h"

#include <math.h>
#include <strings.h>

/* At most what a study's reader makes of a call, for a function that is a formula in others. */
enum { CALL_SIZE = 25, ATAN2_SIZE = 70 };

static double heaviside(double x)
{
    return x >= 0;
}

static double sign(double x)
{
    return (x > 0) - (x < 0);
}

static double modulo(double x, double y)
{
    return x - y * floor(x / y);
}

static const PopXppBuiltin BUILTINS[] = {
    {"sin", "sin", 1, sin, NULL},       {"cos", "cos", 1, cos, NULL},
    {"tan", "tan", 1, tan, NULL},       {"asin", "asin", 1, asin, NULL},
    {"acos", "acos", 1, acos, NULL},    {"atan", "atan", 1, atan, NULL},
    {"sinh", "sinh", 1, sinh, NULL},    {"cosh", "cosh", 1, cosh, NULL},
    {"tanh", "tanh", 1, tanh, NULL},    {"exp", "exp", 1, exp, NULL},
    {"log", "log", 1, log, NULL},       {"ln", "ln", 1, log, NULL},
    {"log10", "log10", 1, log10, NULL}, {"sqrt", "sqrt", 1, sqrt, NULL},
    {"abs", "abs", 1, fabs, NULL},      {"erf", "erf", 1, erf, NULL},
    {"erfc", "erfc", 1, erfc, NULL},    {"flr", "floor", 1, floor, NULL},
    {"ceil", "ceil", 1, ceil, NULL},    {"heav", "heaviside", 1, heaviside, NULL},
    {"sign", "sign", 1, sign, NULL},    {"min", "min", 2, NULL, fmin},
    {"max", "max", 2, NULL, fmax},      {"mod", "mod", 2, NULL, modulo},
    {"atan2", "atan2", 2, NULL, atan2},
};

static const char *const UNSUPPORTED[][2] = {
    {"ran", "noise"},
    {"normal", "noise"},
    {"poisson", "noise"},
    {"besselj", "a Bessel function"},
    {"bessely", "a Bessel function"},
    {"besseli", "a Bessel function"},
    {"lgamma", "the gamma function's logarithm"},
    {"ishift", "an address in XPPAUT's memory"},
    {"hom_bcs", "a boundary condition"},
};

const PopXppBuiltin *pop_xpp_builtin(const char *name)
{
    for (size_t i = 0; i < POP_COUNT(BUILTINS); i++)
        if (strcasecmp(name, BUILTINS[i].name) == 0)
            return &BUILTINS[i];
    return NULL;
}

const char *pop_xpp_unsupported(const char *name)
{
    for (size_t i = 0; i < POP_COUNT(UNSUPPORTED); i++)
        if (strcasecmp(name, UNSUPPORTED[i][0]) == 0)
            return UNSUPPORTED[i][1];
    return NULL;
}

static bool is_operation(const char *name)
{
    for (PopOp op = POP_ABS; op < POP_PAST; op++)
        if (pop_same(pop_op_info(op)->name, name))
            return true;
    return false;
}

static PopXppFormula call(PopXpp *xpp, const PopXppBuiltin *builtin, PopXppPlace place,
                          PopXppFormula *arguments)
{
    double first = arguments[0]->value;
    double last = arguments[builtin->arity - 1]->value;
    PopXppNode node = {.op = POP_NAMED,
                       .text = builtin->study_name,
                       .place = place,
                       .operands = arguments,
                       .count = builtin->arity,
                       .value = NAN};
    if (!isnan(first) && !isnan(last))
        node.value = builtin->arity == 1 ? builtin->of_one(first) : builtin->of_two(first, last);
    if (!is_operation(builtin->study_name)) {
        node.size = builtin->of_two == atan2 ? ATAN2_SIZE : CALL_SIZE;
        node.depth = 10;
    }
    return pop_xpp_node(xpp, node);
}

/* XPPAUT adds y to a negative remainder, which is the usual mod only if y is positive. */
static PopXppFormula any_modulo(PopXpp *xpp, const PopXppBuiltin *mod, PopXppPlace place,
                                PopXppFormula x, PopXppFormula y)
{
    PopXppFormula zero = pop_xpp_integer(xpp, place, 0);
    PopXppFormula size = call(xpp, pop_xpp_builtin("abs"), place, &y);
    PopXppFormula usual = call(xpp, mod, place, (PopXppFormula[]){x, size});
    PopXppFormula differs =
        pop_xpp_apply(xpp, POP_AND,
                      pop_xpp_apply(xpp, POP_AND, pop_xpp_apply(xpp, POP_LESS, y, zero),
                                    pop_xpp_apply(xpp, POP_LESS, x, zero)),
                      pop_xpp_apply(xpp, POP_GREATER, usual, zero));
    PopXppFormula twice = pop_xpp_apply(xpp, POP_MUL, pop_xpp_integer(xpp, place, 2), y);
    return pop_xpp_apply(xpp, POP_ADD, usual, pop_xpp_apply(xpp, POP_MUL, twice, differs));
}

PopXppFormula pop_xpp_call_builtin(PopXpp *xpp, const PopXppBuiltin *builtin, PopXppPlace place,
                                   PopXppFormula *arguments)
{
    if (builtin->of_two == modulo && !(arguments[1]->value > 0))
        return any_modulo(xpp, builtin, place, arguments[0], arguments[1]);
    return call(xpp, builtin, place, arguments);
}
