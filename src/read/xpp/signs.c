/* The signs that a formula can take, as far as its form shows. The sets leave out 0. */
#include "expr/signs.h"
#include "read/xpp/xpp.h"

#include <math.h>

enum { MOST_STEPS = 200 };

typedef struct {
    const PopXpp *xpp;
    size_t steps;
} Walk;

static unsigned signs_of(Walk *walk, PopXppFormula formula);

static bool is_call(PopXppFormula formula, const char *name)
{
    return formula->op == POP_NAMED && !formula->symbol && pop_same(formula->text, name);
}

static bool are_alike(const Walk *walk, PopXppFormula a, PopXppFormula b)
{
    return a->size == b->size && a->size < MOST_STEPS &&
           pop_same(pop_xpp_spell(walk->xpp, a), pop_xpp_spell(walk->xpp, b));
}

static unsigned signs_of_call(Walk *walk, PopXppFormula call)
{
    if (call->symbol)
        return call->symbol->body ? signs_of(walk, call->symbol->body) : POP_NOT_ZERO;
    if (is_call(call, "abs") || is_call(call, "sqrt") || is_call(call, "heaviside") ||
        (is_call(call, "mod") && call->operands[1]->value > 0))
        return POP_POSITIVE;
    if (!is_call(call, "max") && !is_call(call, "min"))
        return POP_NOT_ZERO;
    unsigned a = signs_of(walk, call->operands[0]);
    unsigned b = signs_of(walk, call->operands[1]);
    return (a & b) | ((a | b) & (is_call(call, "max") ? POP_POSITIVE : POP_NEGATIVE));
}

static unsigned signs_of_arithmetic(Walk *walk, PopOp op, PopXppFormula left, PopXppFormula right)
{
    if ((op == POP_POW && right->op == POP_NUMBER && fmod(right->value, 2) == 0) ||
        (op == POP_MUL && are_alike(walk, left, right)) ||
        (op == POP_SUB && is_call(right, "floor") && are_alike(walk, left, right->operands[0])))
        return POP_POSITIVE;
    unsigned a = signs_of(walk, left);
    unsigned b = signs_of(walk, right);
    if (op == POP_ADD || op == POP_SUB)
        return a | (op == POP_ADD ? b : pop_signs_negated(b));
    if (op == POP_POW)
        return a & POP_NEGATIVE ? POP_NOT_ZERO : POP_POSITIVE;
    return (a & POP_POSITIVE ? b : 0U) | (a & POP_NEGATIVE ? pop_signs_negated(b) : 0U);
}

static unsigned signs_of(Walk *walk, PopXppFormula formula)
{
    if (++walk->steps > MOST_STEPS)
        return POP_NOT_ZERO;
    if (pop_op_gives_truth(formula->op))
        return POP_POSITIVE;
    const PopXppSymbol *symbol = formula->symbol;
    switch (formula->op) {
    case POP_NUMBER:
        return formula->value > 0 ? POP_POSITIVE : formula->value < 0 ? POP_NEGATIVE : 0U;
    case POP_VARIABLE:
        return symbol && symbol->kind >= POP_XPP_NUMBER && symbol->body
                   ? signs_of(walk, symbol->body)
                   : POP_NOT_ZERO;
    case POP_NAMED: return signs_of_call(walk, formula);
    case POP_NEG: return pop_signs_negated(signs_of(walk, formula->operands[0]));
    case POP_IF: return signs_of(walk, formula->operands[1]) | signs_of(walk, formula->operands[2]);
    case POP_ADD:
    case POP_SUB:
    case POP_MUL:
    case POP_DIV:
    case POP_POW:
        return signs_of_arithmetic(walk, formula->op, formula->operands[0], formula->operands[1]);
    default: return POP_NOT_ZERO;
    }
}

bool pop_xpp_keeps_sign(const PopXpp *xpp, PopXppFormula formula)
{
    return signs_of(&(Walk){xpp, 0}, formula) != POP_NOT_ZERO;
}
