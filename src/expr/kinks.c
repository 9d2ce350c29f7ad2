#include "expr/kinks.h"

#include "expr/algebra.h"
#include "expr/derivative.h"
#include "expr/walk.h"

typedef struct {
    /* The rate of each node that moves, by its id. */
    PopMap rates;
    bool is_forward;
} Motion;

static bool moves(const Motion *motion, PopExpr node)
{
    return pop_map_get(&motion->rates, &node->id, sizeof node->id) != NULL;
}

/* The condition that an operation is about to switch; literally false if it cannot. */
static PopExpr on_switch(PopGraph *graph, const Motion *motion, PopExpr node)
{
    PopExpr zero = pop_integer(graph, 0);
    if (!moves(motion, node))
        return zero;
    if (node->op == POP_FLOOR)
        return pop_binary(graph, POP_EQUAL, node, node->operands[0]);
    if (pop_op_compares(node->op) || node->op == POP_ABS || node->op == POP_MIN ||
        node->op == POP_MAX)
        return pop_binary(graph, POP_EQUAL, node->operands[0],
                          node->op == POP_ABS ? zero : node->operands[1]);
    return zero;
}

static PopExpr entered_rate(PopGraph *graph, PopExpr node, const PopExpr rates[3], PopExpr branch)
{
    if (node->op == POP_ABS)
        return pop_unary(graph, POP_ABS, rates[0]);
    if (node->op == POP_MIN || node->op == POP_MAX)
        return pop_binary(graph, node->op, rates[0], rates[1]);
    return branch;
}

static PopExpr rate_of(PopGraph *graph, PopExpr node, const PopExpr rates[3], void *context)
{
    Motion *motion = context;
    const PopExpr *seed = pop_map_get(&motion->rates, &node->id, sizeof node->id);
    if (seed)
        return *seed;
    bool is_moved = false;
    for (size_t i = 0; i < pop_arity(node); i++)
        is_moved |= moves(motion, node->operands[i]);
    if (!is_moved)
        return pop_integer(graph, 0);
    PopExpr *rate = POP_NEW(motion->rates.arena, PopExpr, 1);
    pop_map_put(&motion->rates, &node->id, sizeof node->id, rate);
    *rate = pop_chain_rule(graph, node, rates);
    PopExpr special = motion->is_forward ? entered_rate(graph, node, rates, *rate)
                                         : pop_binary(graph, POP_DIV, pop_integer(graph, 0),
                                                      pop_integer(graph, 0));
    PopExpr is_special = on_switch(graph, motion, node);
    if (special != *rate && !pop_is_zero(is_special))
        *rate = pop_if(graph, is_special, special, *rate);
    /* The rate of a condition is 0 or undefined, and passes to whatever it chooses. */
    size_t conditions = node->op == POP_IF                           ? 1
                        : node->op >= POP_AND && node->op <= POP_NOT ? pop_arity(node)
                                                                     : 0;
    for (size_t i = 0; i < conditions; i++)
        *rate = pop_add(graph, *rate, rates[i]);
    return *rate;
}

static PopExpr rate_along(PopGraph *graph, PopExpr expr, const PopExpr *variables,
                          const PopExpr *rates, size_t count, bool is_forward)
{
    Motion motion = {{.arena = pop_arena_new()}, is_forward};
    for (size_t i = 0; i < count; i++)
        if (!pop_is_zero(rates[i]))
            pop_map_put(&motion.rates, &variables[i]->id, sizeof variables[i]->id,
                        POP_COPY(motion.rates.arena, PopExpr, &rates[i], 1));
    pop_rewrite(graph, &expr, 1, rate_of, &motion);
    pop_arena_free(motion.rates.arena);
    return expr;
}

PopExpr pop_two_sided_rate(PopGraph *graph, PopExpr expr, const PopExpr *variables,
                           const PopExpr *rates, size_t count)
{
    return rate_along(graph, expr, variables, rates, count, false);
}

PopExpr pop_forward_rate(PopGraph *graph, PopExpr expr, const PopExpr *variables,
                         const PopExpr *rates, size_t count)
{
    return rate_along(graph, expr, variables, rates, count, true);
}
