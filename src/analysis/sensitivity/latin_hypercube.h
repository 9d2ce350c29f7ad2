/* Latin hypercube sampling (McKay, Beckman and Conover 1979). */
#ifndef POP_ANALYSIS_SENSITIVITY_LATIN_HYPERCUBE_H
#define POP_ANALYSIS_SENSITIVITY_LATIN_HYPERCUBE_H

#include <stddef.h>
#include <stdint.h>

/* One column: a number in each of `count` equal parts of (0, 1), in an order that depends on the
 * stream alone. */
void pop_latin_column(uint64_t stream, double *column, size_t count);

#endif
