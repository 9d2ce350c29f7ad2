#include "base/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Under AddressSanitizer each allocation is a block of its own, so that overruns are caught. */
#ifdef __SANITIZE_ADDRESS__
enum { BLOCK_SIZE = 0 };
#else
enum { BLOCK_SIZE = 16384 };
#endif

enum { FIRST_CAPACITY = 4 };

typedef struct Block {
    struct Block *next;
    alignas(max_align_t) char bytes[];
} Block;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *);
    void *object;
} Deferred;

struct PopArena {
    Block *blocks;
    char *spare;
    size_t spare_size;
    Deferred *deferred;
};

static void *must_have(void *memory)
{
    if (!memory)
        abort();
    return memory;
}

PopArena *pop_arena_new(void)
{
    return must_have(calloc(1, sizeof(PopArena)));
}

static void release_child(void *child)
{
    pop_arena_free(child);
}

PopArena *pop_arena_child(PopArena *parent)
{
    PopArena *child = pop_arena_new();
    pop_arena_defer(parent, release_child, child);
    return child;
}

void pop_arena_free(PopArena *arena)
{
    if (!arena)
        return;
    for (const Deferred *call = arena->deferred; call; call = call->next)
        call->release(call->object);
    while (arena->blocks) {
        Block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    free(arena);
}

static char *add_block(PopArena *arena, size_t size)
{
    Block *block = must_have(calloc(1, sizeof(Block) + size));
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

void *pop_arena_alloc(PopArena *arena, size_t count, size_t size)
{
    if (size != 0 && count > SIZE_MAX / 2 / size)
        abort();
    size_t bytes = count * size;
    if (bytes + 1 > BLOCK_SIZE / 4)
        return add_block(arena, bytes);
    bytes += alignof(max_align_t) - bytes % alignof(max_align_t);
    if (bytes > arena->spare_size) {
        arena->spare = add_block(arena, BLOCK_SIZE);
        arena->spare_size = BLOCK_SIZE;
    }
    void *memory = arena->spare;
    arena->spare += bytes;
    arena->spare_size -= bytes;
    return memory;
}

void *pop_arena_copy(PopArena *arena, const void *items, size_t count, size_t size)
{
    void *copy = pop_arena_alloc(arena, count, size);
    if (count > 0)
        memcpy(copy, items, count * size);
    return copy;
}

void pop_arena_defer(PopArena *arena, void (*release)(void *), void *object)
{
    Deferred *call = POP_NEW(arena, Deferred, 1);
    *call = (Deferred){arena->deferred, release, object};
    arena->deferred = call;
}

void *pop_arena_grow(PopArena *arena, void *items, size_t count, size_t size)
{
    if (count == 0)
        return pop_arena_alloc(arena, FIRST_CAPACITY, size);
    /* Capacities are powers of two, so the count alone tells when the array is full. */
    if (count < FIRST_CAPACITY || (count & (count - 1)) != 0)
        return items;
    return memcpy(pop_arena_alloc(arena, 2 * count, size), items, count * size);
}
