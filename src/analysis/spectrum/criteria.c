#include "analysis/spectrum/criteria.h"

#include "base/text.h"

PopPolynomial pop_characteristic(PopArena *arena, const arb_mat_t matrix, bool is_map,
                                 size_t set_aside, slong precision)
{
    size_t degree = (size_t)arb_mat_nrows(matrix);
    PopPolynomial polynomial = {pop_balls_new(arena, degree + 1), degree};
    _arb_mat_charpoly(polynomial.coefficients, matrix, precision);
    for (size_t factor = 0; factor < set_aside; factor++) {
        arb_ptr quotient = ++polynomial.coefficients;
        for (size_t k = --polynomial.degree; is_map && k-- > 0;)
            arb_add(quotient + k, quotient + k, quotient + k + 1, precision);
    }
    return polynomial;
}

typedef struct {
    PopArena *arena;
    PopCriterion *items;
    size_t count;
} Criteria;

static arb_ptr add(Criteria *criteria, const char *name)
{
    arb_ptr value = pop_balls_new(criteria->arena, 1);
    *POP_APPEND(criteria->arena, criteria->items, criteria->count) = (PopCriterion){name, value};
    return value;
}

static void add_hurwitz(Criteria *criteria, PopPolynomial p, slong precision)
{
    for (size_t size = 1; size <= p.degree; size++) {
        arb_mat_struct *minor = pop_ball_matrix_new(criteria->arena, size, size);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++)
                if (2 * j + 1 >= i && 2 * j + 1 - i <= p.degree)
                    arb_set(arb_mat_entry(minor, i, j),
                            p.coefficients + p.degree - (2 * j + 1 - i));
        arb_mat_det(add(criteria, pop_format(criteria->arena, "Hurwitz determinant %zu", size)),
                    minor, precision);
    }
}

static void add_jury(Criteria *criteria, PopPolynomial p, slong precision)
{
    arb_ptr at_one = add(criteria, "p(1)");
    arb_ptr at_minus_one = add(criteria, p.degree % 2 == 0 ? "p(-1)" : "-p(-1)");
    arb_ptr row = pop_balls_new(criteria->arena, p.degree + 1);
    for (size_t k = 0; k <= p.degree; k++) {
        arb_set(row + k, p.coefficients + k);
        arb_add(at_one, at_one, row + k, precision);
        ((p.degree - k) % 2 == 0 ? arb_add : arb_sub)(at_minus_one, at_minus_one, row + k,
                                                      precision);
    }
    /* Each row of Jury's table is the one above, less its reverse times the ratio of its ends. */
    arb_ptr ratio = pop_balls_new(criteria->arena, 1);
    for (size_t degree = p.degree; degree >= 2; degree--) {
        arb_div(ratio, row, row + degree, precision);
        arb_ptr room = add(criteria, pop_format(criteria->arena, "1 - |last/first| in row %zu",
                                                p.degree - degree + 1));
        arb_abs(room, ratio);
        arb_sub_si(room, room, 1, precision);
        arb_neg(room, room);
        arb_ptr next = pop_balls_new(criteria->arena, degree);
        for (size_t k = 0; k < degree; k++) {
            arb_set(next + k, row + k + 1);
            arb_submul(next + k, ratio, row + degree - 1 - k, precision);
        }
        row = next;
    }
}

PopCriterion *pop_criteria(PopArena *arena, PopPolynomial polynomial, bool is_map, slong precision,
                           size_t *count)
{
    Criteria criteria = {.arena = arena};
    (is_map ? add_jury : add_hurwitz)(&criteria, polynomial, precision);
    *count = criteria.count;
    return criteria.items;
}
