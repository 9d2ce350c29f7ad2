/* The latest rows of a long sequence, and the search for a period in them. */
#ifndef POP_ANALYSIS_ATTRACTOR_TAIL_H
#define POP_ANALYSIS_ATTRACTOR_TAIL_H

#include "base/arena.h"

/* Each row is a time and then `width` values. */
typedef struct {
    size_t width, capacity, count, next;
    double *rows;
} PopTail;

PopTail pop_tail_new(PopArena *arena, size_t width, size_t capacity);
void pop_tail_add(PopTail *tail, double time, const double *values);

/* 0 is the newest. */
static inline const double *pop_tail_row(const PopTail *tail, size_t back)
{
    size_t row = tail->next - 1 - back + (back < tail->next ? 0 : tail->capacity);
    return tail->rows + row * (tail->width + 1);
}

/* The largest difference of two rows, each value over its scale. An infinite scale ignores one. */
double pop_tail_mismatch(const PopTail *tail, const double *scales, size_t back, size_t lag);

/* The least period with which all the rows repeat, or 0. A period whose divisor nearly serves too
 * is not given, since what tells them apart may still be dying away. */
size_t pop_tail_period(const PopTail *tail, const double *scales, double tolerance, double apart);

/* The first lag at which the newest row comes within `near` of an earlier one. */
size_t pop_tail_first_approach(const PopTail *tail, const double *scales, double near);

#endif
