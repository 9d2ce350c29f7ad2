#include "base/map.h"

#include "base/number.h"
#include "base/work.h"

#include <string.h>

enum { FIRST_CAPACITY = 32 };

struct PopMapEntry {
    uint64_t hash;
    const void *key;
    size_t size;
    void *value;
};

static uint64_t hash_bytes(const char *bytes, size_t size)
{
    /* Nearly all work on expressions goes through maps. */
    pop_work_spend(30);
    uint64_t hash = size;
    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t word = 0;
        if (size - at >= sizeof word)
            memcpy(&word, bytes + at, sizeof word);
        else
            memcpy(&word, bytes + at, size - at);
        hash = pop_mix(hash ^ word);
    }
    return hash;
}

static PopMapEntry *find(const PopMap *map, uint64_t hash, const void *key, size_t size)
{
    for (size_t at = hash;; at++) {
        PopMapEntry *entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->key ||
            (entry->hash == hash && entry->size == size && memcmp(entry->key, key, size) == 0))
            return entry;
    }
}

static void enlarge(PopMap *map)
{
    PopMap old = *map;
    map->capacity = old.capacity > 0 ? 4 * old.capacity : FIRST_CAPACITY;
    map->entries = POP_NEW(map->arena, PopMapEntry, map->capacity);
    for (size_t i = 0; i < old.capacity; i++) {
        const PopMapEntry *entry = &old.entries[i];
        if (entry->key)
            *find(map, entry->hash, entry->key, entry->size) = *entry;
    }
}

void *pop_map_get(const PopMap *map, const void *key, size_t size)
{
    return map->count > 0 ? find(map, hash_bytes(key, size), key, size)->value : NULL;
}

void pop_map_put(PopMap *map, const void *key, size_t size, void *value)
{
    if (3 * map->count >= 2 * map->capacity)
        enlarge(map);
    uint64_t hash = hash_bytes(key, size);
    PopMapEntry *entry = find(map, hash, key, size);
    if (!entry->key) {
        *entry = (PopMapEntry){hash, pop_arena_copy(map->arena, key, size, 1), size, NULL};
        map->count++;
    }
    entry->value = value;
}

void *pop_map_get_name(const PopMap *map, const char *name)
{
    return pop_map_get(map, name, strlen(name));
}

void pop_map_put_name(PopMap *map, const char *name, void *value)
{
    pop_map_put(map, name, strlen(name), value);
}
