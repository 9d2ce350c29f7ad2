#include "proof/criteria/m_matrix.h"

#include "proof/sign/groups.h"
#include "proof/sign/terms.h"

static PopPoly common_divisor(PopRing *ring, PopPoly a, PopPoly b)
{
    return pop_poly_quotient(ring, b, pop_fraction_of(ring, a, b).bottom);
}

PopFraction pop_shared_factor(PopRing *ring, const PopFraction *values, size_t count)
{
    PopFraction shared = values[0];
    for (size_t k = 1; k < count && shared.top && shared.bottom; k++)
        if (pop_poly_is_zero(shared.top))
            shared = values[k];
        else if (!pop_poly_is_zero(values[k].top))
            shared = (PopFraction){common_divisor(ring, shared.top, values[k].top),
                                   common_divisor(ring, shared.bottom, values[k].bottom)};
    return shared.bottom ? shared : (PopFraction){NULL, NULL};
}

bool pop_unscale_rows(PopZMatrix matrix)
{
    PopRing *ring = matrix.known->prover->ring;
    for (size_t i = 0; i < matrix.size && matrix.size > 1; i++) {
        PopFraction *row = matrix.entries + i * matrix.size;
        PopFraction shared = pop_shared_factor(ring, row, matrix.size);
        unsigned signs = pop_fraction_signs(matrix.known, shared, true);
        if (signs != POP_POSITIVE && signs != POP_NEGATIVE)
            continue;
        shared = signs == POP_POSITIVE ? shared : pop_fraction_negated(ring, shared);
        for (size_t j = 0; j < matrix.size; j++)
            if (!pop_poly_is_zero(row[j].top))
                row[j] = pop_fraction_apply(ring, POP_DIV, row[j], shared);
    }
    for (size_t at = 0; at < matrix.size * matrix.size; at++)
        if (!matrix.entries[at].top)
            return false;
    return true;
}

/* With no search, which a hypothesis could make long. */
static bool is_plainly_positive(const PopHypotheses *known, PopFraction value)
{
    return value.top &&
           pop_signs_of_product(pop_signs_by_terms(known, value.top),
                                pop_signs_by_terms(known, value.bottom)) == POP_POSITIVE;
}

static bool lines_are_positive(PopZMatrix matrix, size_t across, size_t along)
{
    PopRing *ring = matrix.known->prover->ring;
    for (size_t line = 0; line < matrix.size; line++) {
        PopFraction sum = pop_fraction_small(ring, 0);
        for (size_t k = 0; k < matrix.size; k++) {
            PopFraction entry = matrix.entries[line * across + k * along];
            sum = pop_poly_is_zero(entry.top) ? sum : pop_fraction_apply(ring, POP_ADD, sum, entry);
        }
        if (!is_plainly_positive(matrix.known, sum))
            return false;
    }
    return true;
}

bool pop_has_positive_sums(PopZMatrix matrix)
{
    return lines_are_positive(matrix, 1, matrix.size) || lines_are_positive(matrix, matrix.size, 1);
}

/* Gaussian elimination. The minors are the products of the pivots as formulas, so they are right
 * also where a pivot happens to be 0. */
typedef struct {
    PopZMatrix matrix;
    bool *is_done;
} Elimination;

static PopFraction *at(const Elimination *job, size_t row, size_t column)
{
    return &job->matrix.entries[row * job->matrix.size + column];
}

static bool is_open_entry(const Elimination *job, size_t row, size_t column)
{
    return row != column && !job->is_done[row] && !job->is_done[column] &&
           !pop_poly_is_zero(at(job, row, column)->top);
}

static bool is_positive_pivot(const Elimination *job, size_t state)
{
    PopHypotheses *known = job->matrix.known;
    PopFraction pivot = *at(job, state, state);
    return is_plainly_positive(known, pivot) ||
           (!pop_signs_are_mixed(pop_signs_sampled(known, pivot.top)) &&
            is_plainly_positive(known, pop_open_groups(known, pivot)));
}

/* A pivot that is plainly positive, then one that is no border, and then Markowitz's: the one that
 * changes the fewest entries. SIZE_MAX if all are 0. */
static size_t next_pivot(const Elimination *job, bool *is_positive)
{
    size_t size = job->matrix.size;
    size_t best = SIZE_MAX;
    size_t least = SIZE_MAX;
    for (size_t k = 0; k < size; k++) {
        if (job->is_done[k] || pop_poly_is_zero(at(job, k, k)->top))
            continue;
        size_t in_row = 0;
        size_t in_column = 0;
        for (size_t j = 0; j < size; j++) {
            in_row += is_open_entry(job, k, j);
            in_column += is_open_entry(job, j, k);
        }
        size_t cost = in_row * in_column + (k + job->matrix.borders >= size ? size * size : 0);
        if (cost < least && !is_positive_pivot(job, k))
            cost += 2 * size * size;
        best = cost < least ? k : best;
        least = cost < least ? cost : least;
    }
    *is_positive = least < 2 * size * size;
    return best;
}

static bool eliminate(Elimination *job, size_t pivot)
{
    PopRing *ring = job->matrix.known->prover->ring;
    for (size_t i = 0; i < job->matrix.size; i++) {
        if (!is_open_entry(job, i, pivot))
            continue;
        PopFraction ratio =
            pop_fraction_apply(ring, POP_DIV, *at(job, i, pivot), *at(job, pivot, pivot));
        for (size_t j = 0; j < job->matrix.size; j++) {
            if (!is_open_entry(job, pivot, j))
                continue;
            *at(job, i, j) =
                pop_fraction_apply(ring, POP_SUB, *at(job, i, j),
                                   pop_fraction_apply(ring, POP_MUL, ratio, *at(job, pivot, j)));
            if (!at(job, i, j)->top)
                return false;
        }
    }
    job->is_done[pivot] = true;
    return true;
}

const PopMinor *pop_leading_minors(PopZMatrix matrix)
{
    PopRing *ring = matrix.known->prover->ring;
    size_t area = matrix.size * matrix.size;
    matrix.entries = POP_COPY(ring->arena, PopFraction, matrix.entries, area);
    for (size_t k = 0; k < area; k++) {
        matrix.entries[k] = pop_fold_groups(matrix.known, matrix.entries[k]);
        if (!matrix.entries[k].top)
            return NULL;
    }
    Elimination job = {matrix, POP_NEW(ring->arena, bool, matrix.size)};
    PopMinor *minors = POP_NEW(ring->arena, PopMinor, matrix.size);
    PopMinor minor = {pop_fraction_small(ring, 1), true};
    for (size_t k = 0; k < matrix.size; k++) {
        bool is_positive = false;
        size_t pivot = next_pivot(&job, &is_positive);
        if (pivot == SIZE_MAX) {
            minors[k].value = pop_fraction_small(ring, 0);
            return k + 1 == matrix.size ? minors : NULL;
        }
        minor.value = pop_fraction_apply(ring, POP_MUL, minor.value, *at(&job, pivot, pivot));
        minor.is_positive &= is_positive;
        minors[k] = minor;
        if (!minor.value.top || !eliminate(&job, pivot))
            return NULL;
    }
    return minors;
}
