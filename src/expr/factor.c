#include "expr/factor.h"

#include "expr/fraction.h"
#include "expr/walk.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_TERMS = 300,
    MOST_ATOMS = 40,
    MOST_NODES = 20000,
    LARGEST_POWER = 16,
    BUDGET = 20000000
};

typedef struct {
    PopWalk walk;
    /* Per node of the walk: whether the rational part of the expression reaches it. */
    bool *reached;
    PopExpr *atoms;
    size_t atom_count;
} Conversion;

static bool is_rational(PopExpr node)
{
    if (node->op != POP_POW)
        return node->op == POP_NUMBER || (node->op >= POP_NAMED && node->op <= POP_NEG);
    PopExpr exponent = node->operands[1];
    return exponent->op == POP_NUMBER && fabs(exponent->value) <= LARGEST_POWER &&
           pop_is_integer(exponent, lround(exponent->value));
}

/* Parameters come before states, as a modeller writes them. */
static int compare_atoms(const void *left, const void *right)
{
    PopExpr a = *(const PopExpr *)left;
    PopExpr b = *(const PopExpr *)right;
    if (pop_varies(a) != pop_varies(b))
        return pop_varies(a) ? 1 : -1;
    return a->id < b->id ? -1 : a->id > b->id;
}

static void find_atoms(Conversion *conversion, PopArena *scratch)
{
    const PopWalk *walk = &conversion->walk;
    conversion->reached = POP_NEW(scratch, bool, walk->count);
    conversion->reached[walk->count - 1] = true;
    for (size_t at = walk->count; at-- > 0;) {
        PopExpr node = walk->nodes[at];
        if (conversion->reached[at] && !is_rational(node))
            *POP_APPEND(scratch, conversion->atoms, conversion->atom_count) = node;
        for (size_t i = 0; conversion->reached[at] && is_rational(node) && i < pop_arity(node); i++)
            conversion->reached[pop_walk_position(walk, node->operands[i])] = true;
    }
    if (conversion->atom_count > 0)
        qsort(conversion->atoms, conversion->atom_count, sizeof(PopExpr), compare_atoms);
}

static PopFraction convert(const Conversion *conversion, PopRing *ring, const PopFraction *known,
                           PopExpr node)
{
    if (node->op == POP_NUMBER)
        return pop_fraction_number(ring, node->exact);
    for (size_t i = 0; i < conversion->atom_count; i++)
        if (conversion->atoms[i] == node)
            return pop_over_one(ring, pop_poly_variable(ring, i));
    PopFraction a = known[pop_walk_position(&conversion->walk, node->operands[0])];
    PopFraction b =
        known[pop_walk_position(&conversion->walk, node->operands[pop_arity(node) > 1])];
    switch (node->op) {
    case POP_NAMED: return a;
    case POP_NEG: return pop_fraction_negated(ring, a);
    case POP_POW: return pop_fraction_power(ring, a, lround(node->operands[1]->value));
    default: return pop_fraction_apply(ring, node->op == POP_RATIO ? POP_DIV : node->op, a, b);
    }
}

PopExpr pop_factored(PopGraph *graph, PopExpr expr)
{
    PopArena *scratch = pop_arena_new();
    Conversion conversion = {.walk = pop_walk(scratch, &expr, 1)};
    find_atoms(&conversion, scratch);
    size_t count = conversion.walk.count;
    PopRing *ring = pop_ring_new(scratch, MOST_ATOMS, MOST_TERMS, BUDGET);
    PopFraction *fractions = POP_NEW(scratch, PopFraction, count);
    bool fits = count <= MOST_NODES && conversion.atom_count <= MOST_ATOMS;
    for (size_t at = 0; at < count && fits; at++) {
        if (conversion.reached[at])
            fractions[at] = convert(&conversion, ring, fractions, conversion.walk.nodes[at]);
        fits = !conversion.reached[at] || fractions[at].top;
    }
    PopExpr result =
        fits ? pop_fraction_expr(graph, ring, fractions[count - 1], conversion.atoms) : NULL;
    pop_arena_free(scratch);
    return result;
}
