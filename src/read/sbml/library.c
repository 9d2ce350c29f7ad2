#include "read/sbml/library.h"

#include "base/status.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stddef.h>
#include <string.h>

#define ENTRY(name) {#name, offsetof(PopSbmlLibrary, name)},

static const struct {
    const char *name;
    size_t offset;
} ENTRIES[] = {POP_SBML_INTERFACE(ENTRY)};

static PopSbmlLibrary library;
static PopError failure;

static void load(void)
{
    void *handle = dlopen(POP_SBML_SONAME, RTLD_LAZY | RTLD_LOCAL);
    if (!handle) {
        pop_error_set(&failure, "%s", dlerror());
        return;
    }
    for (size_t k = 0; k < POP_COUNT(ENTRIES); k++) {
        void *function = dlsym(handle, ENTRIES[k].name);
        if (!function)
            pop_error_set(&failure, "%s has no function %s", POP_SBML_SONAME, ENTRIES[k].name);
        /* ISO C has no cast from an object's address to a function's. */
        memcpy((char *)&library + ENTRIES[k].offset, &function, sizeof function);
    }
}

const PopSbmlLibrary *pop_sbml_library(const char **trouble)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, load);
    *trouble = failure.message;
    return failure.message[0] ? NULL : &library;
}
