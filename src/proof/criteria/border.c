#include "proof/criteria/border.h"

#include "proof/sign/sign.h"

typedef struct {
    PopFraction *u, *v;
} Term;

typedef struct {
    PopHypotheses *known;
    PopRing *ring;
    size_t n;
    /* The matrix is `rest` less the terms. */
    PopFraction *rest;
    Term *terms;
    size_t count;
} Splitting;

static bool has_side(const Splitting *job, PopFraction value, unsigned signs)
{
    return pop_poly_is_zero(value.top) ||
           (value.top && !(pop_poly_signs(job->known, value.bottom, true) & POP_ZERO) &&
            pop_signs_within(pop_fraction_signs(job->known, value, false), signs));
}

static bool reads(const Splitting *job, size_t at, size_t letter)
{
    return !pop_poly_is_zero(job->rest[at].top) &&
           pop_poly_degree(job->ring, job->rest[at].top, letter) > 0;
}

/* Writes the matrix as rest - part, where the part has the letter as a factor. False unless the
 * part has no negative entry, the rest is a Z-matrix, and some entry reads the letter. */
static bool split_off(const Splitting *job, size_t letter, PopFraction *part, PopFraction *rest)
{
    PopFraction zero = pop_fraction_small(job->ring, 0);
    bool is_read = false;
    for (size_t at = 0; at < job->n * job->n; at++) {
        PopFraction entry = rest[at] = job->rest[at];
        part[at] = zero;
        if (!reads(job, at, letter))
            continue;
        is_read = true;
        if (pop_poly_degree(job->ring, entry.bottom, letter) > 0)
            return false;
        rest[at] = pop_fraction_of(job->ring, pop_poly_part(job->ring, entry.top, letter, 0),
                                   entry.bottom);
        part[at] = pop_fraction_apply(job->ring, POP_SUB, rest[at], entry);
        if (!has_side(job, part[at], POP_NOT_NEGATIVE) ||
            (at / job->n != at % job->n && !has_side(job, rest[at], POP_NOT_POSITIVE)))
            return false;
    }
    return is_read;
}

/* The first column that is not 0, without the factor that its entries share. */
static PopFraction *direction_of(const Splitting *job, const PopFraction *part)
{
    size_t first = 0;
    while (first + 1 < job->n * job->n && pop_poly_is_zero(part[first].top))
        first++;
    PopFraction *u = POP_NEW(job->ring->arena, PopFraction, job->n);
    for (size_t i = 0; i < job->n; i++)
        u[i] = part[i * job->n + first % job->n];
    PopFraction shared = pop_shared_factor(job->ring, u, job->n);
    if (!has_side(job, shared, POP_NOT_NEGATIVE))
        shared = pop_fraction_negated(job->ring, shared);
    for (size_t i = 0; i < job->n; i++) {
        u[i] = pop_fraction_apply(job->ring, POP_DIV, u[i], shared);
        if (!has_side(job, u[i], POP_NOT_NEGATIVE))
            return NULL;
    }
    return u;
}

/* The v >= 0 for which the part is u v', or NULL. */
static PopFraction *weights_of(const Splitting *job, const PopFraction *part, const PopFraction *u)
{
    size_t n = job->n;
    size_t row = 0;
    while (row + 1 < n && pop_poly_is_zero(u[row].top))
        row++;
    PopFraction *v = POP_NEW(job->ring->arena, PopFraction, n);
    for (size_t j = 0; j < n; j++) {
        v[j] = pop_fraction_apply(job->ring, POP_DIV, part[row * n + j], u[row]);
        if (!has_side(job, v[j], POP_NOT_NEGATIVE))
            return NULL;
        for (size_t i = 0; i < n; i++) {
            PopFraction miss = part[i * n + j];
            if (!pop_poly_is_zero(u[i].top) && !pop_poly_is_zero(v[j].top))
                miss = pop_fraction_apply(job->ring, POP_SUB, miss,
                                          pop_fraction_apply(job->ring, POP_MUL, u[i], v[j]));
            if (!pop_poly_is_zero(miss.top))
                return NULL;
        }
    }
    return v;
}

static bool joins_term(Splitting *job, const PopFraction *part)
{
    for (Term *term = job->terms; term < job->terms + job->count; term++) {
        PopFraction *v = weights_of(job, part, term->u);
        for (size_t j = 0; v && j < job->n; j++) {
            v[j] = pop_fraction_apply(job->ring, POP_ADD, v[j], term->v[j]);
            v = v[j].top ? v : NULL;
        }
        if (v) {
            term->v = v;
            return true;
        }
    }
    return false;
}

/* A part in one row and off the diagonal is no trouble: that row can come last. */
static bool starts_term(Splitting *job, const PopFraction *part)
{
    size_t row = SIZE_MAX;
    bool is_trouble = false;
    for (size_t at = 0; at < job->n * job->n; at++) {
        if (pop_poly_is_zero(part[at].top))
            continue;
        is_trouble |= at / job->n == at % job->n || (row != SIZE_MAX && row != at / job->n);
        row = at / job->n;
    }
    PopFraction *u = is_trouble ? direction_of(job, part) : NULL;
    PopFraction *v = u ? weights_of(job, part, u) : NULL;
    if (v)
        *POP_APPEND(job->ring->arena, job->terms, job->count) = (Term){u, v};
    return v != NULL;
}

static PopFraction bordered_entry(const Splitting *job, size_t i, size_t j)
{
    size_t n = job->n;
    if (i < n && j < n)
        return job->rest[i * n + j];
    POP_INVARIANT(job->terms);
    if (i >= n && j >= n)
        return pop_fraction_small(job->ring, i == j);
    return pop_fraction_negated(job->ring, i < n ? job->terms[j - n].u[i] : job->terms[i - n].v[j]);
}

PopZMatrix pop_bordered(PopZMatrix matrix)
{
    PopRing *ring = matrix.known->prover->ring;
    size_t area = matrix.size * matrix.size;
    Splitting job = {.known = matrix.known, .ring = ring, .n = matrix.size, .rest = matrix.entries};
    PopFraction *part = POP_NEW(ring->arena, PopFraction, area);
    PopFraction *rest = POP_NEW(ring->arena, PopFraction, area);
    /* A letter may fit a term that only a later one starts. */
    for (int pass = 0; pass < 2 && (pass == 0 || job.count > 0); pass++) {
        for (size_t letter = 0; letter < matrix.known->letter_count; letter++) {
            if (!split_off(&job, letter, part, rest) ||
                !(joins_term(&job, part) || starts_term(&job, part)))
                continue;
            for (size_t at = 0; at < area; at++)
                job.rest[at] = rest[at];
        }
    }
    size_t size = matrix.size + job.count;
    PopFraction *entries = POP_NEW(ring->arena, PopFraction, size * size);
    for (size_t at = 0; at < size * size; at++)
        entries[at] = bordered_entry(&job, at / size, at % size);
    return (PopZMatrix){
        .known = matrix.known, .entries = entries, .size = size, .borders = job.count};
}
