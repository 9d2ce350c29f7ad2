/* Initial values as numbers, for the choice of a state's range. */
#include "read/sbml/translation.h"

#include <math.h>

enum { MOST_STEPS = 500 };

static double value_of(const PopSbmlMath *math, size_t *steps);

/* Of what its id means in a formula. */
static double start_of(const PopSbmlSymbol *symbol, size_t *steps)
{
    if (symbol->rule)
        return value_of(symbol->rule, steps);
    double value = value_of(symbol->start, steps);
    if (!symbol->compartment || symbol->starts_as_concentration == symbol->is_concentration)
        return value;
    double size = start_of(symbol->compartment, steps);
    return symbol->is_concentration ? value / size : value * size;
}

/* NaN for anything but arithmetic. */
static double value_of(const PopSbmlMath *math, size_t *steps)
{
    if (!math || ++*steps > MOST_STEPS)
        return (double)NAN;
    if (math->type == AST_REAL)
        return math->value;
    if (math->type == AST_NAME && math->symbol)
        return start_of(math->symbol, steps);
    double value = math->count > 0 ? value_of(math->children[0], steps) : (double)NAN;
    if (math->count == 1 && math->type != AST_PLUS && math->type != AST_TIMES)
        return math->type == AST_MINUS ? -value : (double)NAN;
    for (size_t k = 1; k < math->count && !isnan(value); k++) {
        double next = value_of(math->children[k], steps);
        switch (math->type) {
        case AST_PLUS: value += next; break;
        case AST_MINUS: value -= next; break;
        case AST_TIMES: value *= next; break;
        case AST_DIVIDE: value /= next; break;
        case AST_POWER:
        case AST_FUNCTION_POWER: value = pow(value, next); break;
        default: return (double)NAN;
        }
    }
    return value;
}

bool pop_sbml_starts_negative(const PopSbmlSymbol *symbol)
{
    size_t steps = 0;
    return value_of(symbol->start, &steps) < 0;
}
