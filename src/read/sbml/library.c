#include "read/sbml/library.h"

#include <pthread.h>
#include <stddef.h>

#define ENTRY(name) {#name, offsetof(PopSbmlLibrary, name)},

static PopSbmlLibrary library;
static PopError failure;

static void load(void)
{
    static const PopLibraryEntry entries[] = {POP_SBML_INTERFACE(ENTRY)};
    pop_library_load(POP_SBML_SONAME, entries, POP_COUNT(entries), &library, &failure);
}

const PopSbmlLibrary *pop_sbml_library(const char **trouble)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, load);
    *trouble = failure.message;
    return failure.message[0] ? NULL : &library;
}
