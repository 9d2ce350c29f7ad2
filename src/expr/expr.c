#include "expr/expr.h"

#include "base/map.h"
#include "base/number.h"
#include "base/text.h"
#include "expr/exact.h"
#include "expr/track.h"

#include <string.h>

enum { SIZE_CEILING = 1 << 28 };

struct PopGraph {
    PopArena *arena;
    const PopGraph *parent;
    /* From a node's description to the node. */
    PopMap nodes;
    uint32_t next_id;
};

PopGraph *pop_graph_new(PopArena *arena, const PopGraph *parent)
{
    PopGraph *graph = POP_NEW(arena, PopGraph, 1);
    *graph = (PopGraph){arena, parent, {.arena = arena}, parent ? parent->next_id : 1};
    return graph;
}

PopArena *pop_graph_arena(const PopGraph *graph)
{
    return graph->arena;
}

size_t pop_graph_size(const PopGraph *graph)
{
    return graph->next_id;
}

static PopExpr find(const PopGraph *graph, const void *key, size_t size)
{
    PopExpr node = NULL;
    for (; graph && !node; graph = graph->parent)
        node = pop_map_get(&graph->nodes, key, size);
    return node;
}

static PopNode *add_node(PopGraph *graph, const void *key, size_t size, PopOp op, size_t count)
{
    PopNode *node = pop_arena_alloc(graph->arena, 1, sizeof(PopNode) + count * sizeof(PopExpr));
    node->op = op;
    node->id = graph->next_id++;
    node->uses = (pop_op_switches(op) ? POP_USES_SWITCH : 0U) |
                 (op == POP_LAPLACE ? POP_USES_LAPLACE : 0U) |
                 (pop_op_reduces(op) ? POP_USES_REDUCTION : 0U);
    node->depth = 1;
    node->printed_size = 1;
    pop_map_put(&graph->nodes, key, size, node);
    return node;
}

static void add_operand(PopNode *node, PopExpr operand)
{
    bool is_printed = node->op != POP_NAMED || node->operand_count > 0;
    bool is_evaluated = node->op != POP_NAMED || node->operand_count == 0;
    node->operands[node->operand_count++] = operand;
    if (is_evaluated)
        node->uses |= operand->uses;
    if (operand->depth >= node->depth)
        node->depth = operand->depth + 1;
    if (is_printed)
        node->printed_size += operand->printed_size;
    if (node->printed_size > SIZE_CEILING)
        node->printed_size = SIZE_CEILING;
}

static void release_exact(void *node)
{
    fmpq_clear(((PopNode *)node)->exact);
}

PopExpr pop_rational(PopGraph *graph, const fmpq_t value)
{
    const fmpz *top = fmpq_numref(value);
    const fmpz *bottom = fmpq_denref(value);
    slong small[] = {POP_NUMBER, 0, 0};
    char *digits = NULL;
    if (fmpz_fits_si(top) && fmpz_fits_si(bottom)) {
        small[1] = fmpz_get_si(top);
        small[2] = fmpz_get_si(bottom);
    } else {
        digits = fmpq_get_str(NULL, 16, value);
    }
    const void *key = digits ? (const void *)digits : small;
    size_t size = digits ? strlen(digits) : sizeof small;
    PopExpr found = find(graph, key, size);
    if (!found) {
        PopNode *node = add_node(graph, key, size, POP_NUMBER, 0);
        fmpq_init(node->exact);
        fmpq_set(node->exact, value);
        pop_arena_defer(graph->arena, release_exact, node);
        node->value = pop_exact_to_double(value);
        found = node;
    }
    flint_free(digits);
    return found;
}

static PopExpr take_rational(PopGraph *graph, fmpq_t value)
{
    PopExpr node = pop_rational(graph, value);
    fmpq_clear(value);
    return node;
}

PopExpr pop_fraction(PopGraph *graph, long numerator, long denominator)
{
    fmpq_t value;
    fmpq_init(value);
    fmpq_set_si(value, numerator, (ulong)denominator);
    return take_rational(graph, value);
}

PopExpr pop_integer(PopGraph *graph, long value)
{
    return pop_fraction(graph, value, 1);
}

PopExpr pop_decimal(PopGraph *graph, double value)
{
    fmpq_t exact;
    fmpq_init(exact);
    pop_exact_from_decimal(exact, NULL, pop_number_text(value).text);
    return take_rational(graph, exact);
}

PopExpr pop_variable(PopGraph *graph, PopVariable variable, const char *name)
{
    int64_t key[] = {POP_VARIABLE,        variable.kind,
                     variable.level,      (int64_t)variable.index,
                     variable.offsets[0], variable.offsets[1]};
    PopExpr found = find(graph, key, sizeof key);
    if (found)
        return found;
    PopNode *node = add_node(graph, key, sizeof key, POP_VARIABLE, 0);
    node->variable = variable;
    node->name = pop_substring(graph->arena, name, strlen(name));
    node->uses = POP_USES(variable.kind);
    /* The past of the states is as unknown beforehand as they are; breaking points are not. */
    if (variable.kind == POP_TRACK && variable.offsets[0] != POP_OF_SEGMENT)
        node->uses |= POP_USES(POP_STATE);
    return node;
}

PopExpr pop_named(PopGraph *graph, const char *name, PopExpr value, const PopExpr *arguments,
                  size_t argument_count)
{
    PopText key = {.arena = graph->arena};
    pop_text_format(&key, "=%s %u", name, (unsigned)value->id);
    for (size_t i = 0; i < argument_count; i++)
        pop_text_format(&key, " %u", (unsigned)arguments[i]->id);
    PopExpr found = find(graph, key.bytes, key.length);
    if (found)
        return found;
    PopNode *node = add_node(graph, key.bytes, key.length, POP_NAMED, 1 + argument_count);
    node->name = pop_substring(graph->arena, name, strlen(name));
    add_operand(node, value);
    for (size_t i = 0; i < argument_count; i++)
        add_operand(node, arguments[i]);
    return node;
}

static PopExpr fold(PopGraph *graph, PopOp op, PopExpr a, PopExpr b, PopExpr c)
{
    if (!a || a->op != POP_NUMBER || op >= POP_LAPLACE)
        return NULL;
    if (op == POP_IF)
        return fmpq_is_zero(a->exact) ? c : b;
    if (b && b->op != POP_NUMBER)
        return NULL;
    fmpq_t value;
    fmpq_init(value);
    if (pop_exact_apply(value, op, a->exact, b ? b->exact : NULL))
        return take_rational(graph, value);
    fmpq_clear(value);
    return NULL;
}

PopExpr pop_apply(PopGraph *graph, PopOp op, PopExpr a, PopExpr b, PopExpr c)
{
    PopExpr found = fold(graph, op, a, b, c);
    if (found)
        return found;
    uint32_t key[] = {op, a ? a->id : 0, b ? b->id : 0, c ? c->id : 0};
    found = find(graph, key, sizeof key);
    if (found)
        return found;
    PopExpr operands[] = {a, b, c};
    PopNode *node = add_node(graph, key, sizeof key, op, pop_op_info(op)->arity);
    for (size_t i = 0; i < POP_COUNT(operands) && operands[i]; i++)
        add_operand(node, operands[i]);
    return node;
}

PopExpr pop_unary(PopGraph *graph, PopOp op, PopExpr a)
{
    return pop_apply(graph, op, a, NULL, NULL);
}

PopExpr pop_binary(PopGraph *graph, PopOp op, PopExpr a, PopExpr b)
{
    return pop_apply(graph, op, a, b, NULL);
}

PopExpr pop_unnamed(PopExpr expr)
{
    while (expr->op == POP_NAMED)
        expr = expr->operands[0];
    return expr;
}

bool pop_is_integer(PopExpr expr, long value)
{
    return expr->op == POP_NUMBER && fmpz_is_one(fmpq_denref(expr->exact)) &&
           fmpz_equal_si(fmpq_numref(expr->exact), value);
}
