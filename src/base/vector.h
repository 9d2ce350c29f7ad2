/* Small reductions of doubles. */
#ifndef POP_BASE_VECTOR_H
#define POP_BASE_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* Unlike fmin and fmax these are one instruction, and give b if either is NaN. */
static inline double pop_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double pop_greater(double a, double b)
{
    return a > b ? a : b;
}

/* It passes over NaN. */
static inline double pop_max_norm(const double *x, size_t count)
{
    double norm = 0;
    for (size_t i = 0; i < count; i++)
        norm = fmax(norm, fabs(x[i]));
    return norm;
}

static inline double pop_dot(const double *x, const double *y, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

static inline bool pop_all_finite(const double *x, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(x[i]))
            return false;
    return true;
}

#endif
