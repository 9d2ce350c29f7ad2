#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

void pop_library_load(const char *soname, const PopLibraryEntry *entries, size_t count, void *table,
                      PopError *failure)
{
    void *handle = dlopen(soname, RTLD_LAZY | RTLD_LOCAL);
    if (!handle) {
        pop_error_set(failure, "%s", dlerror());
        return;
    }
    for (size_t k = 0; k < count; k++) {
        void *function = dlsym(handle, entries[k].name);
        if (!function)
            pop_error_set(failure, "%s has no function %s", soname, entries[k].name);
        /* ISO C has no cast from an object's address to a function's. */
        memcpy((char *)table + entries[k].offset, &function, sizeof function);
    }
}
