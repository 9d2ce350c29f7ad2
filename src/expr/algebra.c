#include "expr/algebra.h"

#include "expr/signs.h"

PopExpr pop_neg(PopGraph *graph, PopExpr a)
{
    return a->op == POP_NEG ? a->operands[0] : pop_unary(graph, POP_NEG, a);
}

PopExpr pop_add(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (pop_is_zero(a) || pop_is_zero(b))
        return pop_is_zero(a) ? b : a;
    if (b->op == POP_NEG)
        return pop_sub(graph, a, b->operands[0]);
    if (a->op == POP_NEG)
        return pop_sub(graph, b, a->operands[0]);
    return pop_binary(graph, POP_ADD, a, b);
}

PopExpr pop_sub(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (a == b)
        return pop_integer(graph, 0);
    if (pop_is_zero(a) || pop_is_zero(b))
        return pop_is_zero(b) ? a : pop_neg(graph, b);
    if (b->op == POP_NEG)
        return pop_add(graph, a, b->operands[0]);
    if (a->op == POP_NEG)
        return pop_neg(graph, pop_add(graph, a->operands[0], b));
    return pop_binary(graph, POP_SUB, a, b);
}

static bool is_negated(PopExpr expr)
{
    return expr->op == POP_NEG || pop_is_integer(expr, -1);
}

PopExpr pop_mul(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (pop_is_zero(a) || pop_is_integer(b, 1))
        return a;
    if (pop_is_zero(b) || pop_is_integer(a, 1))
        return b;
    if (is_negated(a))
        return pop_neg(graph, pop_mul(graph, pop_neg(graph, a), b));
    if (is_negated(b))
        return pop_neg(graph, pop_mul(graph, a, pop_neg(graph, b)));
    return pop_binary(graph, POP_MUL, a, b);
}

PopExpr pop_div(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (pop_is_zero(a) || pop_is_integer(b, 1))
        return a;
    if (is_negated(a))
        return pop_neg(graph, pop_div(graph, pop_neg(graph, a), b));
    if (is_negated(b))
        return pop_neg(graph, pop_div(graph, a, pop_neg(graph, b)));
    return pop_binary(graph, POP_DIV, a, b);
}

PopExpr pop_ratio(PopGraph *graph, PopExpr a, PopExpr b)
{
    return pop_is_zero(a) || pop_is_integer(b, 1) ? a : pop_binary(graph, POP_RATIO, a, b);
}

PopExpr pop_pow(PopGraph *graph, PopExpr base, PopExpr exponent)
{
    if (pop_is_zero(exponent))
        return pop_integer(graph, 1);
    if (exponent == pop_fraction(graph, 1, 2))
        return pop_unary(graph, POP_SQRT, base);
    return pop_is_integer(exponent, 1) ? base : pop_binary(graph, POP_POW, base, exponent);
}

PopExpr pop_if(PopGraph *graph, PopExpr condition, PopExpr yes, PopExpr no)
{
    return yes == no ? yes : pop_apply(graph, POP_IF, condition, yes, no);
}

PopExpr pop_simplified(PopGraph *graph, PopOp op, const PopExpr operands[3])
{
    switch (op) {
    case POP_ADD: return pop_add(graph, operands[0], operands[1]);
    case POP_SUB: return pop_sub(graph, operands[0], operands[1]);
    case POP_MUL: return pop_mul(graph, operands[0], operands[1]);
    case POP_DIV: return pop_div(graph, operands[0], operands[1]);
    case POP_NEG: return pop_neg(graph, operands[0]);
    default: return NULL;
    }
}

PopExpr pop_gap_of(PopGraph *graph, PopExpr node)
{
    const PopExpr *sides = node->operands;
    return node->op == POP_ABS || pop_is_zero(sides[1])
               ? sides[0]
               : pop_binary(graph, POP_SUB, sides[0], sides[1]);
}

PopExpr pop_has_signs(PopGraph *graph, PopExpr value, unsigned signs)
{
    return signs == POP_ANY_SIGN
               ? pop_binary(graph, POP_EQUAL, value, value)
               : pop_binary(graph, pop_comparison_for(signs), value, pop_integer(graph, 0));
}

PopExpr pop_and(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (pop_is_zero(a) || pop_is_integer(b, 1))
        return a;
    return pop_is_zero(b) || pop_is_integer(a, 1) ? b : pop_binary(graph, POP_AND, a, b);
}

PopExpr pop_or(PopGraph *graph, PopExpr a, PopExpr b)
{
    if (pop_is_integer(a, 1) || pop_is_zero(b))
        return a;
    return pop_is_integer(b, 1) || pop_is_zero(a) ? b : pop_binary(graph, POP_OR, a, b);
}
