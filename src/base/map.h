/* Hash maps in an arena. Start one as `PopMap map = {.arena = arena}`. */
#ifndef POP_BASE_MAP_H
#define POP_BASE_MAP_H

#include "base/arena.h"

#include <stdint.h>

typedef struct PopMapEntry PopMapEntry;

/* Keys are byte strings, which the map copies. Values are not NULL. */
typedef struct {
    PopArena *arena;
    PopMapEntry *entries;
    size_t count;
    size_t capacity;
} PopMap;

/* NULL if the key is absent. */
void *pop_map_get(const PopMap *map, const void *key, size_t size);
void pop_map_put(PopMap *map, const void *key, size_t size, void *value);

void *pop_map_get_name(const PopMap *map, const char *name);
void pop_map_put_name(PopMap *map, const char *name, void *value);

#endif
