#include "proof/sign/determinant.h"

#include "expr/algebra.h"

/* The minor of the first rows and a set of columns comes from those with one column fewer. */
static bool is_subtracted(unsigned columns, size_t column)
{
    return __builtin_popcount(columns >> column) % 2 == 0;
}

PopFraction pop_determinant(PopRing *ring, const PopFraction *entries, size_t size)
{
    if (size > POP_LARGEST_DETERMINANT)
        return (PopFraction){NULL, NULL};
    /* With each row cleared of its denominators, no sum needs a greatest common divisor. */
    PopPoly cleared[POP_LARGEST_DETERMINANT * POP_LARGEST_DETERMINANT];
    PopPoly bottom = ring->one;
    for (size_t row = 0; row < size; row++) {
        const PopFraction *own = entries + row * size;
        PopPoly scale = ring->one;
        for (size_t j = 0; j < size; j++)
            scale = pop_poly_mul(
                ring, scale,
                pop_fraction_of(ring, scale, own[j].top ? own[j].bottom : NULL).bottom);
        for (size_t j = 0; j < size; j++)
            cleared[row * size + j] =
                pop_poly_mul(ring, own[j].top, pop_poly_quotient(ring, scale, own[j].bottom));
        bottom = pop_poly_mul(ring, bottom, scale);
    }
    PopPoly minors[1U << POP_LARGEST_DETERMINANT] = {ring->one};
    for (unsigned columns = 1; columns < 1U << size; columns++) {
        const PopPoly *row = cleared + (size_t)(__builtin_popcount(columns) - 1) * size;
        minors[columns] = pop_poly_small(ring, 0);
        for (size_t j = 0; j < size; j++)
            if ((columns >> j & 1U) && !pop_poly_is_zero(row[j]))
                minors[columns] = (is_subtracted(columns, j) ? pop_poly_sub : pop_poly_add)(
                    ring, minors[columns], pop_poly_mul(ring, row[j], minors[columns ^ 1U << j]));
    }
    return pop_fraction_of(ring, minors[(1U << size) - 1], bottom);
}

static PopExpr minor_expr(PopGraph *graph, const PopExpr *entries, size_t size, unsigned columns)
{
    PopExpr sum = pop_integer(graph, columns == 0);
    for (size_t j = 0; j < size; j++)
        if (columns >> j & 1U)
            sum = (is_subtracted(columns, j) ? pop_sub : pop_add)(
                graph, sum,
                pop_mul(graph, entries[(size_t)(__builtin_popcount(columns) - 1) * size + j],
                        minor_expr(graph, entries, size, columns ^ 1U << j)));
    return sum;
}

PopExpr pop_determinant_expr(PopGraph *graph, const PopExpr *entries, size_t size)
{
    return minor_expr(graph, entries, size, (1U << size) - 1);
}
