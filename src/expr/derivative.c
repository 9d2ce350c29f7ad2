#include "expr/derivative.h"

#include "expr/algebra.h"
#include "expr/track.h"
#include "expr/walk.h"

PopExpr pop_outer_derivative(PopGraph *graph, PopExpr node)
{
    PopExpr a = node->operands[0];
    PopExpr one = pop_integer(graph, 1);
    PopExpr square = pop_mul(graph, a, a);
    PopExpr reciprocal = NULL;
    switch (node->op) {
    case POP_EXP: return node;
    case POP_EXPM1: return pop_unary(graph, POP_EXP, a);
    case POP_SIN: return pop_unary(graph, POP_COS, a);
    case POP_COS: return pop_neg(graph, pop_unary(graph, POP_SIN, a));
    case POP_TAN: return pop_add(graph, one, pop_mul(graph, node, node));
    case POP_SINH: return pop_unary(graph, POP_COSH, a);
    case POP_COSH: return pop_unary(graph, POP_SINH, a);
    case POP_TANH: return pop_sub(graph, one, pop_mul(graph, node, node));
    case POP_SQRT: reciprocal = pop_mul(graph, pop_integer(graph, 2), node); break;
    case POP_LOG: reciprocal = a; break;
    case POP_LOG1P: reciprocal = pop_add(graph, one, a); break;
    case POP_ATAN: reciprocal = pop_add(graph, one, square); break;
    case POP_ATANH: reciprocal = pop_sub(graph, one, square); break;
    case POP_ASINH: reciprocal = pop_unary(graph, POP_SQRT, pop_add(graph, square, one)); break;
    case POP_ACOSH: reciprocal = pop_unary(graph, POP_SQRT, pop_sub(graph, square, one)); break;
    case POP_ASIN:
    case POP_ACOS:
        reciprocal = pop_unary(graph, POP_SQRT, pop_sub(graph, one, square));
        reciprocal = node->op == POP_ASIN ? reciprocal : pop_neg(graph, reciprocal);
        break;
    default:
        return pop_div(graph,
                       pop_mul(graph, pop_integer(graph, 2),
                               pop_unary(graph, POP_EXP, pop_neg(graph, square))),
                       pop_unary(graph, POP_SQRT, pop_unary(graph, POP_PI, NULL)));
    }
    return pop_div(graph, one, reciprocal);
}

static PopExpr power_rate(PopGraph *graph, PopExpr node, const PopExpr rates[3])
{
    PopExpr base = node->operands[0];
    PopExpr exponent = node->operands[1];
    PopExpr lower = pop_pow(graph, base, pop_sub(graph, exponent, pop_integer(graph, 1)));
    PopExpr rate = pop_mul(graph, pop_mul(graph, exponent, lower), rates[0]);
    if (pop_is_zero(rates[1]))
        return rate;
    PopExpr growth = pop_mul(graph, node, pop_unary(graph, POP_LOG, base));
    return pop_add(graph, rate, pop_mul(graph, growth, rates[1]));
}

PopExpr pop_chain_rule(PopGraph *graph, PopExpr node, const PopExpr rates[3])
{
    PopExpr a = node->operands[0];
    PopExpr b = pop_arity(node) > 1 ? node->operands[1] : NULL;
    switch (node->op) {
    case POP_NAMED: return rates[0];
    case POP_PAST: return pop_mul(graph, pop_past_slope(graph, node), rates[1]);
    case POP_LAPLACE:
    case POP_TOTAL: return pop_unary(graph, node->op, rates[0]);
    case POP_HIGHEST:
    case POP_LOWEST:
        return pop_binary(graph, POP_DIV, pop_integer(graph, 0), pop_integer(graph, 0));
    case POP_ADD: return pop_add(graph, rates[0], rates[1]);
    case POP_SUB: return pop_sub(graph, rates[0], rates[1]);
    case POP_NEG: return pop_neg(graph, rates[0]);
    case POP_MUL: return pop_add(graph, pop_mul(graph, rates[0], b), pop_mul(graph, a, rates[1]));
    case POP_DIV:
    case POP_RATIO:
        return pop_div(graph, pop_sub(graph, rates[0], pop_mul(graph, node, rates[1])), b);
    case POP_POW: return power_rate(graph, node, rates);
    case POP_IF: return pop_if(graph, a, rates[1], rates[2]);
    case POP_MIN: return pop_if(graph, pop_binary(graph, POP_LESS, a, b), rates[0], rates[1]);
    case POP_MAX: return pop_if(graph, pop_binary(graph, POP_LESS, a, b), rates[1], rates[0]);
    case POP_ABS:
        return pop_if(graph, pop_binary(graph, POP_LESS, a, pop_integer(graph, 0)),
                      pop_neg(graph, rates[0]), rates[0]);
    default: break;
    }
    if (pop_op_switches(node->op))
        return pop_integer(graph, 0);
    return pop_mul(graph, pop_outer_derivative(graph, node), rates[0]);
}

static PopExpr rate_of(PopGraph *graph, PopExpr node, const PopExpr rates[3], void *context)
{
    const PopExpr *seed = pop_map_get(context, &node->id, sizeof node->id);
    if (seed)
        return *seed;
    for (size_t i = 0; i < pop_arity(node); i++)
        if (!pop_is_zero(rates[i]))
            return pop_chain_rule(graph, node, rates);
    return pop_integer(graph, 0);
}

void pop_differentiate_along(PopGraph *graph, PopExpr *roots, size_t count,
                             const PopExpr *variables, const PopExpr *rates, size_t variable_count)
{
    PopMap seeds = pop_pair_up(pop_arena_new(), variables, rates, variable_count);
    pop_rewrite(graph, roots, count, rate_of, &seeds);
    pop_arena_free(seeds.arena);
}

PopExpr pop_derivative(PopGraph *graph, PopExpr expr, PopExpr variable)
{
    PopExpr one = pop_integer(graph, 1);
    pop_differentiate_along(graph, &expr, 1, &variable, &one, 1);
    return expr;
}

/* The functions that read one variable, and then their derivatives by it. */
typedef struct {
    PopExpr *entries;
    size_t count, taken;
} Column;

PopSparse pop_jacobian(PopGraph *graph, const PopExpr *functions, size_t function_count,
                       const PopExpr *variables, size_t variable_count)
{
    PopArena *arena = pop_graph_arena(graph);
    PopArena *scratch = pop_arena_new();
    Column *columns = POP_NEW(scratch, Column, variable_count);
    PopSparse matrix = {0};
    size_t read_count = 0;
    for (size_t row = 0; row < function_count; row++) {
        PopArena *room = pop_arena_new();
        PopWalk walk = pop_walk(room, &functions[row], 1);
        for (size_t j = 0; j < variable_count; j++) {
            if (!pop_walk_contains(&walk, variables[j]))
                continue;
            *POP_APPEND(scratch, columns[j].entries, columns[j].count) = functions[row];
            matrix.rows = pop_arena_grow(arena, matrix.rows, read_count, sizeof(size_t));
            matrix.rows[read_count] = row;
            *POP_APPEND(arena, matrix.columns, read_count) = j;
        }
        pop_arena_free(room);
    }
    /* A column at once, so that what its functions share is differentiated once. */
    PopExpr one = pop_integer(graph, 1);
    for (size_t j = 0; j < variable_count; j++)
        if (columns[j].count > 0)
            pop_differentiate_along(graph, columns[j].entries, columns[j].count, &variables[j],
                                    &one, 1);
    for (size_t k = 0; k < read_count; k++) {
        Column *column = &columns[matrix.columns[k]];
        PopExpr entry = column->entries[column->taken++];
        if (pop_is_zero(entry))
            continue;
        matrix.rows[matrix.count] = matrix.rows[k];
        matrix.columns[matrix.count] = matrix.columns[k];
        *POP_APPEND(arena, matrix.entries, matrix.count) = entry;
    }
    pop_arena_free(scratch);
    return matrix;
}
