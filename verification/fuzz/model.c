/* Reads any bytes as a model of the format that SUFFIX names. */
#include "target.h"

#include "read/pop/read.h"
#include "verdict/checks.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* An import would open whatever file the fuzzer happens to name. */
    for (size_t at = 0; at + 6 <= size; at++)
        if (strncasecmp((const char *)data + at, "import", 6) == 0)
            return 0;
    PopArena *arena = pop_arena_new();
    PopText bytes = {.arena = arena};
    pop_text_add_bytes(&bytes, (const char *)data, size);
    PopReader *reader = pop_reader_new(arena, pop_vocabulary());
    PopError error = {0};
    PopStatus status = pop_read_study_bytes(reader, "input" SUFFIX, &bytes, &error);
    if (status != POP_OK && (status != POP_BAD_INPUT || !error.message[0])) {
        (void)fprintf(stderr, "status %d: %s\n", (int)status, error.message);
        abort();
    }
    pop_arena_free(arena);
    return 0;
}
