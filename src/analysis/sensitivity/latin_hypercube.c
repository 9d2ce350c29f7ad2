#include "analysis/sensitivity/latin_hypercube.h"

#include "base/number.h"

/* Fisher and Yates's shuffle, from the inside out. */
void pop_latin_column(uint64_t stream, double *column, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        size_t place = (size_t)(pop_scatter(stream, 2 * k) * (double)(k + 1));
        place = place < k ? place : k;
        if (place < k)
            column[k] = column[place];
        column[place] = ((double)k + pop_scatter(stream, 2 * k + 1)) / (double)count;
    }
}
