/* Reads any bytes as a table of errors, and analyses what is read. */
#include "target.h"

#include "harness/convergence/tabulated.h"

#include <gsl/gsl_errno.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    gsl_set_error_handler_off();
    PopArena *arena = pop_arena_new();
    PopText bytes = {.arena = arena};
    pop_text_add_bytes(&bytes, (const char *)data, size);
    PopErrorTable table;
    PopError error;
    if (pop_read_table(arena, "input.csv", &bytes, &(PopTableOptions){.is_strict = size % 2},
                       &table, &error) == POP_OK) {
        POP_INVARIANT(table.row_count >= 2 && table.series_count >= 1);
        for (size_t k = 1; k < table.row_count; k++)
            POP_INVARIANT(table.steps[k] > 0 && table.steps[k] < table.steps[k - 1]);
        (void)pop_show_error_table(&table, &(PopOrderGate){0}, &(PopEvidence){.arena = arena});
    }
    pop_arena_free(arena);
    return 0;
}
