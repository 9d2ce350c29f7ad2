/* For x > 0 the root lies between the least and the greatest (Ax)_i/x_i (Collatz and Wielandt).
 * Noda's inverse iteration brings the two together, in each irreducible block. */
#include "analysis/spectrum/perron.h"

#include "base/work.h"

enum { MOST_ROUNDS = 120 };

/* The least and the greatest quotient. */
static void bound(const arb_mat_t a, const arb_mat_t x, arb_mat_t image, slong precision,
                  arb_ptr ends)
{
    arb_mat_mul(image, a, x, precision);
    for (slong i = 0; i < arb_mat_nrows(a); i++) {
        arb_ptr quotient = arb_mat_entry(image, i, 0);
        arb_div(quotient, quotient, arb_mat_entry(x, i, 0), precision);
        arb_min(ends, i == 0 ? quotient : ends, quotient, precision);
        arb_max(ends + 1, i == 0 ? quotient : ends + 1, quotient, precision);
    }
}

/* x becomes (shift - A)^-1 x, unless that is not positive. */
static bool iterate(const arb_mat_t a, const arb_t shift, arb_mat_t shifted, arb_mat_t x,
                    arb_mat_t next, slong precision)
{
    slong n = arb_mat_nrows(a);
    pop_work_spend((uint64_t)(n * n * (n + 6) * (5 + precision / 64)));
    arb_mat_neg(shifted, a);
    for (slong i = 0; i < n; i++)
        arb_add(arb_mat_entry(shifted, i, i), arb_mat_entry(shifted, i, i), shift, precision);
    bool is_positive = arb_mat_approx_solve(next, shifted, x, precision);
    for (slong i = 0; i < n && is_positive; i++)
        is_positive = arf_sgn(arb_midref(arb_mat_entry(next, i, 0))) > 0;
    if (is_positive)
        arb_mat_get_mid(x, next);
    return is_positive;
}

static void root_of_block(PopArena *arena, const arb_mat_t a, slong precision, arb_t root)
{
    size_t n = (size_t)arb_mat_nrows(a);
    arb_mat_struct *x = pop_ball_matrix_new(arena, n, 1);
    arb_mat_struct *next = pop_ball_matrix_new(arena, n, 1);
    arb_mat_struct *shifted = pop_ball_matrix_new(arena, n, n);
    arb_ptr ends = pop_balls_new(arena, 4);
    arb_ptr floor = ends + 2;
    arb_ptr shift = ends + 3;
    /* The sums of the rows are the answer for a matrix of rank one. */
    arb_mat_ones(x);
    arb_mat_mul(next, a, x, precision);
    bool are_positive = true;
    for (size_t i = 0; i < n; i++)
        are_positive &= arb_is_positive(arb_mat_entry(next, i, 0)) != 0;
    if (are_positive)
        arb_mat_get_mid(x, next);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        bound(a, x, next, precision, ends);
        arb_union(root, ends, ends + 1, precision);
        if (arb_overlaps(ends, ends + 1) || arb_rel_accuracy_bits(root) > precision - 24)
            return;
        /* While the bounds are orders of magnitude apart, Noda's shift would only halve the upper
         * one. A lower shift serves if the iterate stays positive, and is below the root if not. */
        arb_max(floor, floor, ends, precision);
        arb_mul_2exp_si(shift, floor, 2);
        bool is_far = arb_is_positive(floor) && arb_lt(shift, ends + 1);
        arb_mul(shift, is_far ? floor : ends + 1, ends + 1, precision);
        arb_sqrtpos(shift, shift, precision);
        if (iterate(a, shift, shifted, x, next, precision))
            continue;
        if (!is_far)
            return;
        arb_set(floor, shift);
    }
}

void pop_perron_root(PopArena *arena, const arb_mat_t matrix, slong precision, arb_t root)
{
    size_t n = (size_t)arb_mat_nrows(matrix);
    bool *acts = POP_NEW(arena, bool, n *n);
    for (size_t at = 0; at < n * n; at++)
        acts[at] = at / n == at % n || !arb_is_zero(arb_mat_entry(matrix, at / n, at % n));
    pop_close_transitively(acts, n);
    size_t *members = POP_NEW(arena, size_t, n);
    arb_ptr own = pop_balls_new(arena, 1);
    arb_zero(root);
    for (size_t i = 0; i < n; i++) {
        size_t size = 0;
        for (size_t j = 0; j < n; j++)
            if (acts[i * n + j] && acts[j * n + i])
                members[size++] = j;
        if (members[0] != i)
            continue;
        arb_mat_struct *block = pop_ball_matrix_new(arena, size, size);
        for (size_t at = 0; at < size * size; at++)
            arb_set(arb_mat_entry(block, at / size, at % size),
                    arb_mat_entry(matrix, members[at / size], members[at % size]));
        root_of_block(arena, block, precision, own);
        arb_max(root, root, own, precision);
    }
}

void pop_close_transitively(bool *relation, size_t n)
{
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; relation[i * n + k] && j < n; j++)
                relation[i * n + j] |= relation[k * n + j];
}
