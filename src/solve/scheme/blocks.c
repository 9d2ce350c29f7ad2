/* A matching of equations to unknowns by augmenting paths, then Tarjan's (1972) components. */
#include "solve/scheme/blocks.h"

#include "expr/walk.h"

#include <stdlib.h>

typedef struct {
    size_t *uses;
    size_t use_count;
} Equation;

typedef struct {
    bool is_paired, on_stack;
    size_t equation;
    /* The search that last reached it; then its number and low link in Tarjan's walk. */
    size_t search, number, low;
} Unknown;

typedef struct {
    PopArena *arena;
    Equation *equations;
    Unknown *unknowns;
    size_t *stack;
    size_t height, numbered;
    PopBlockOfEquations *blocks;
    size_t block_count;
} Ordering;

static bool pair(Ordering *ordering, size_t equation, size_t search)
{
    const Equation *row = &ordering->equations[equation];
    for (int displace = 0; displace <= 1; displace++) {
        for (size_t k = 0; k < row->use_count; k++) {
            Unknown *unknown = &ordering->unknowns[row->uses[k]];
            if (unknown->search == search || unknown->is_paired != (displace == 1))
                continue;
            unknown->search = search;
            if (!unknown->is_paired || pair(ordering, unknown->equation, search)) {
                unknown->is_paired = true;
                unknown->equation = equation;
                return true;
            }
        }
    }
    return false;
}

static int compare_indices(const void *left, const void *right)
{
    size_t a = *(const size_t *)left;
    size_t b = *(const size_t *)right;
    return a < b ? -1 : a > b;
}

static void visit(Ordering *ordering, size_t index)
{
    Unknown *unknown = &ordering->unknowns[index];
    size_t base = ordering->height;
    unknown->number = unknown->low = ++ordering->numbered;
    unknown->on_stack = true;
    ordering->stack[ordering->height++] = index;
    const Equation *row = &ordering->equations[unknown->equation];
    for (size_t k = 0; k < row->use_count; k++) {
        const Unknown *other = &ordering->unknowns[row->uses[k]];
        if (other->number == 0)
            visit(ordering, row->uses[k]);
        if (other->on_stack && other->low < unknown->low)
            unknown->low = other->low;
    }
    if (unknown->low != unknown->number)
        return;
    size_t size = ordering->height - base;
    PopBlockOfEquations block = {POP_NEW(ordering->arena, size_t, size),
                                 POP_COPY(ordering->arena, size_t, ordering->stack + base, size),
                                 size};
    qsort(block.unknowns, size, sizeof(size_t), compare_indices);
    for (size_t k = 0; k < size; k++) {
        ordering->unknowns[block.unknowns[k]].on_stack = false;
        block.equations[k] = ordering->unknowns[block.unknowns[k]].equation;
    }
    ordering->height = base;
    *POP_APPEND(ordering->arena, ordering->blocks, ordering->block_count) = block;
}

bool pop_order_equations(PopArena *arena, const PopExpr *equations, const PopExpr *unknowns,
                         size_t count, PopBlockOfEquations **blocks, size_t *block_count)
{
    Ordering ordering = {.arena = arena,
                         .equations = POP_NEW(arena, Equation, count),
                         .unknowns = POP_NEW(arena, Unknown, count),
                         .stack = POP_NEW(arena, size_t, count)};
    for (size_t i = 0; i < count; i++) {
        PopArena *scratch = pop_arena_new();
        PopWalk walk = pop_walk(scratch, &equations[i], 1);
        Equation *row = &ordering.equations[i];
        for (size_t j = 0; j < count; j++)
            if (pop_walk_contains(&walk, unknowns[j]))
                *POP_APPEND(arena, row->uses, row->use_count) = j;
        pop_arena_free(scratch);
    }
    for (size_t i = 0; i < count; i++)
        if (!pair(&ordering, i, i + 1))
            return false;
    for (size_t i = 0; i < count; i++)
        if (ordering.unknowns[i].number == 0)
            visit(&ordering, i);
    *blocks = ordering.blocks;
    *block_count = ordering.block_count;
    return true;
}
