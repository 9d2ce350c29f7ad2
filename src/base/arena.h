/* Memory that lives as long as one job and is released at once.
 * An arena belongs to one thread at a time. Like GMP and FLINT, it aborts when the system has no
 * memory left; the stated limits on input keep jobs far from that. */
#ifndef POP_BASE_ARENA_H
#define POP_BASE_ARENA_H

#include <stddef.h>

typedef struct PopArena PopArena;

PopArena *pop_arena_new(void) __attribute__((returns_nonnull));

/* A new arena that is freed with its parent. */
PopArena *pop_arena_child(PopArena *parent) __attribute__((returns_nonnull));

/* Runs the deferred calls, newest first, then releases the memory. Accepts NULL. */
void pop_arena_free(PopArena *arena);

/* Zeroed memory for count items. */
void *pop_arena_alloc(PopArena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *pop_arena_copy(PopArena *arena, const void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* Ties a library's object to the arena's lifetime. */
void pop_arena_defer(PopArena *arena, void (*release)(void *), void *object);

/* Makes room for item number `count` in an array that has only ever grown through this call. */
void *pop_arena_grow(PopArena *arena, void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));

#define POP_NEW(arena, Type, count) ((Type *)pop_arena_alloc(arena, count, sizeof(Type)))
#define POP_COPY(arena, Type, items, count)                                                        \
    ((Type *)pop_arena_copy(arena, items, count, sizeof(Type)))

/* Appends to an array that starts as NULL with a count of 0, and yields the address of the new,
 * zeroed item. Earlier addresses may go stale. */
#define POP_APPEND(arena, items, count)                                                            \
    ((items) = pop_arena_grow(arena, items, count, sizeof(__typeof__(*(items)))),                  \
     &(items)[(count)++])

#endif
