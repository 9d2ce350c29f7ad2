/* Stands in for libFuzzer in an ordinary build: gives the target each file that is named. */
#include "target.h"

#include "base/file.h"

#include <flint/flint.h>
#include <stdio.h>

int main(int count, char **paths)
{
    PopArena *arena = pop_arena_new();
    PopError error = {.message = "no file is given"};
    PopStatus status = count > 1 ? POP_OK : POP_BAD_INPUT;
    for (int k = 1; k < count && status == POP_OK; k++) {
        PopText bytes = {.arena = arena};
        (void)fprintf(stderr, "%s\n", paths[k]);
        status = pop_file_read(paths[k], 1 << 20, &bytes, &error);
        if (status == POP_OK)
            (void)LLVMFuzzerTestOneInput((const uint8_t *)pop_text_string(&bytes), bytes.length);
    }
    if (status != POP_OK)
        (void)fprintf(stderr, "%s\n", error.message);
    pop_arena_free(arena);
    flint_cleanup();
    return (int)status;
}
