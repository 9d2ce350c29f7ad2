#include "analysis/attractor/tangents.h"

#include "base/number.h"
#include "base/status.h"
#include "base/vector.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* What is left of a vector, beside its length, when it has cancelled. */
static const double CANCELLED = 2e-14;

static double length_of(const double *vector, size_t size)
{
    double square = pop_dot(vector, vector, size);
    if (square > 1e-280 && square < 1e280)
        return sqrt(square);
    double length = 0;
    for (size_t i = 0; i < size; i++)
        length = hypot(length, vector[i]);
    return length;
}

/* Gram and Schmidt's method, twice. Householder's would leave round-off of the whole vector's size
 * in the part of a population of 1e-30, and its recovery would blow that up. */
static double orthogonalise(PopTangents *tangents, size_t k)
{
    size_t size = tangents->size;
    double *vector = tangents->vectors + k * size;
    for (size_t at = 0; at < 2 * k; at++) {
        const double *other = tangents->vectors + at % k * size;
        double part = pop_dot(other, vector, size);
        tangents->factor[k * tangents->count + at % k] += part;
        for (size_t i = 0; i < size; i++)
            vector[i] -= part * other[i];
    }
    return length_of(vector, size);
}

static double scatter(PopTangents *tangents, size_t k, const double *sizes)
{
    for (size_t i = 0; i < tangents->size; i++)
        tangents->vectors[k * tangents->size + i] =
            (k == 0 && sizes ? sizes[i] : 1) * (pop_scatter(k + 11, i) + (k == 0 ? 0.2 : -0.5));
    double *factor = tangents->factor;
    tangents->factor += tangents->count * tangents->count;
    double length = orthogonalise(tangents, k);
    tangents->factor = factor;
    return length;
}

static void divide(PopTangents *tangents, size_t k, double length)
{
    for (size_t i = 0; i < tangents->size; i++)
        tangents->vectors[k * tangents->size + i] /= length;
}

PopTangents *pop_tangents_new(PopArena *arena, size_t size, size_t count, const double *sizes)
{
    PopTangents *tangents = POP_NEW(arena, PopTangents, 1);
    *tangents = (PopTangents){.size = size,
                              .count = count,
                              .vectors = POP_NEW(arena, double, size *count),
                              .logs = POP_NEW(arena, double, count),
                              .has_vanished = POP_NEW(arena, bool, count),
                              .is_zero = POP_NEW(arena, bool, count),
                              .factor = POP_NEW(arena, double, 2 * count * count)};
    for (size_t k = 0; k < count; k++)
        divide(tangents, k, scatter(tangents, k, sizes));
    return tangents;
}

/* Called before the growths take in the new factor. */
static void take_in_shape(PopTangents *tangents)
{
    size_t count = tangents->count;
    for (size_t row = 0; row < count; row++) {
        double own = tangents->factor[row * count + row];
        for (size_t k = row + 1; k < count; k++) {
            double weight = tangents->factor[k * count + row] / own *
                            exp(fmin(tangents->logs[k] - tangents->logs[row], 300));
            for (size_t column = k; column < count; column++)
                tangents->shape[column * count + row] +=
                    weight * tangents->shape[column * count + k];
        }
    }
}

bool pop_tangents_renormalise(PopTangents *tangents)
{
    size_t count = tangents->count;
    bool is_finite = true;
    memset(tangents->factor, 0, count * count * sizeof(double));
    for (size_t k = 0; k < count; k++) {
        double before = length_of(tangents->vectors + k * tangents->size, tangents->size);
        double length = k == 0 ? before : orthogonalise(tangents, k);
        double *growth = &tangents->factor[k * count + k];
        *growth = isfinite(length) ? fmax(length, fmax(CANCELLED * before, DBL_MIN)) : 1;
        is_finite &= isfinite(length) != 0;
        if (length != *growth) {
            tangents->has_vanished[k] = true;
            tangents->is_zero[k] |= before == 0;
            length = scatter(tangents, k, NULL);
        }
        divide(tangents, k, length);
    }
    if (tangents->shape)
        take_in_shape(tangents);
    for (size_t k = 0; k < count; k++)
        tangents->logs[k] += log(tangents->factor[k * count + k]);
    return is_finite;
}

const double *pop_tangents_begin_turn(PopArena *arena, PopTangents *tangents)
{
    size_t count = tangents->count;
    tangents->shape = POP_NEW(arena, double, count *count);
    for (size_t k = 0; k < count; k++) {
        tangents->shape[k * count + k] = 1;
        tangents->logs[k] = 0;
        tangents->has_vanished[k] = tangents->is_zero[k] = false;
    }
    return POP_COPY(arena, double, tangents->vectors, count *count);
}

/* The multipliers of the vectors from `low` up to `high`, which span a space that the turn keeps.
 */
static bool solve_block(PopArena *scratch, const PopTangents *tangents, const double *rotation,
                        size_t low, size_t high, double *logs)
{
    size_t count = tangents->count;
    size_t size = high - low;
    POP_INVARIANT(size > 0 && size <= count);
    double top = -HUGE_VAL;
    for (size_t k = low; k < high; k++)
        top = fmax(top, tangents->logs[k]);
    double *block = POP_NEW(scratch, double, size *(size + 2));
    double *real = block + size * size;
    for (size_t at = 0; at < size * size; at++)
        for (size_t k = low; k < high; k++)
            block[at] += rotation[k * count + low + at % size] * exp(tangents->logs[k] - top) *
                         tangents->shape[(low + at / size) * count + k];
    if (!isfinite(pop_dot(block, block, size * size)) ||
        LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', (int)size, block, (int)size, real, real + size,
                      NULL, 1, NULL, 1) != 0)
        return false;
    double largest = 0;
    double smallest = HUGE_VAL;
    for (size_t k = 0; k < size; k++) {
        double modulus = hypot(real[k], real[size + k]);
        largest = fmax(largest, modulus);
        smallest = fmin(smallest, modulus);
        logs[low + k] = top + log(fmax(modulus, DBL_MIN));
    }
    return smallest > 1e-3 * largest;
}

bool pop_tangents_end_turn(const PopTangents *tangents, const double *first, double *logs)
{
    PopArena *scratch = pop_arena_new();
    size_t count = tangents->count;
    POP_INVARIANT(count > 0);
    double *rotation = POP_NEW(scratch, double, count *count);
    for (size_t at = 0; at < count * count; at++)
        rotation[at] =
            pop_dot(first + at % count * count, tangents->vectors + at / count * count, count);
    bool is_apart = true;
    for (size_t low = 0, high = 1; high <= count; high++) {
        double mixing = 0;
        for (size_t column = 0; column < high; column++)
            for (size_t row = high; row < count; row++)
                mixing = fmax(mixing, fabs(rotation[column * count + row]));
        /* Vectors whose growths are alike are best left together. */
        if (high < count &&
            (mixing > 1e-4 || (mixing > 1e-10 && tangents->logs[low] - tangents->logs[high] < 7)))
            continue;
        is_apart &= solve_block(scratch, tangents, rotation, low, high, logs) && mixing < 1e-7;
        low = high;
    }
    for (size_t k = 0; k < count; k++)
        logs[k] = isnan(logs[k]) ? HUGE_VAL : -logs[k];
    pop_sort_numbers(logs, count);
    for (size_t k = 0; k < count; k++)
        logs[k] = -logs[k];
    pop_arena_free(scratch);
    return is_apart;
}
