/* Libraries that are loaded when they are first needed: linking them would slow the start of every
 * command. */
#ifndef POP_BASE_LIBRARY_H
#define POP_BASE_LIBRARY_H

#include "base/status.h"

#include <stddef.h>

/* Declares a member of a table, with the name and the type of one of the library's functions. */
#define POP_LIBRARY_MEMBER(name) __typeof__(name) *(name);

typedef struct {
    const char *name;
    /* Of its member in the table. */
    size_t offset;
} PopLibraryEntry;

/* Fills in the table, or else sets `failure`. The library is never unloaded. */
void pop_library_load(const char *soname, const PopLibraryEntry *entries, size_t count, void *table,
                      PopError *failure);

#endif
