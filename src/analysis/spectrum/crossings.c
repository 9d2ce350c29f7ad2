#include "analysis/spectrum/crossings.h"

#include "base/number.h"
#include "base/work.h"

static void release(void *polynomial)
{
    arb_poly_clear(polynomial);
}

static arb_poly_struct *new_polynomials(PopArena *arena, size_t count)
{
    arb_poly_struct *polynomials = POP_NEW(arena, arb_poly_struct, count);
    for (size_t i = 0; i < count; i++) {
        arb_poly_init(polynomials + i);
        pop_arena_defer(arena, release, polynomials + i);
    }
    return polynomials;
}

/* The characteristic polynomial of a matrix of polynomials, by the method of Faddeev and LeVerrier,
 * which divides by whole numbers only. Result k is the coefficient of lambda^(n - k). */
static arb_poly_struct *characteristic(PopArena *arena, const arb_poly_struct *matrix, size_t n,
                                       slong precision)
{
    arb_poly_struct *coefficients = new_polynomials(arena, n + 2);
    arb_poly_struct *term = coefficients + n + 1;
    arb_poly_struct *power = new_polynomials(arena, n * n);
    arb_ptr divisor = pop_balls_new(arena, 1);
    arb_poly_one(coefficients);
    for (size_t k = 1; k <= n; k++) {
        arb_poly_struct *next = new_polynomials(arena, n * n);
        for (size_t i = 0; i < n; i++)
            arb_poly_add(power + i * n + i, power + i * n + i, coefficients + k - 1, precision);
        for (size_t at = 0; at < n * n * n; at++) {
            size_t i = at / n / n;
            size_t j = at / n % n;
            arb_poly_mullow_classical(term, matrix + i * n + at % n, power + at % n * n + j,
                                      WORD_MAX / 4, precision);
            arb_poly_add(next + i * n + j, next + i * n + j, term, precision);
        }
        for (size_t i = 0; i < n; i++)
            arb_poly_add(coefficients + k, coefficients + k, next + i * n + i, precision);
        arb_set_si(divisor, -(slong)k);
        arb_poly_scalar_div(coefficients + k, coefficients + k, divisor, precision);
        power = next;
    }
    return coefficients;
}

typedef struct {
    PopArena *arena;
    double *items;
    size_t count;
} Crossings;

/* A close pair of real roots may come out complex, so the real parts of all roots are kept. */
static void add_roots(Crossings *crossings, const arb_poly_t polynomial, slong precision)
{
    slong first = 0;
    slong end = polynomial->length;
    while (end > 0 && arb_contains_zero(polynomial->coeffs + end - 1))
        end--;
    while (first < end && arb_contains_zero(polynomial->coeffs + first))
        first++;
    slong degree = end - first - 1;
    if (degree < 1)
        return;
    acb_ptr coefficients = _acb_vec_init(2 * degree + 1);
    acb_ptr roots = coefficients + degree + 1;
    for (slong k = 0; k <= degree; k++)
        arb_get_mid_arb(acb_realref(coefficients + k), polynomial->coeffs + first + k);
    pop_work_spend(20000 * (uint64_t)(degree * degree));
    _acb_poly_find_roots(roots, coefficients, NULL, degree + 1, 200 + 20 * degree,
                         precision < 256 ? precision : 256);
    for (slong k = 0; k < degree; k++) {
        double root = pop_ball_value(acb_realref(roots + k));
        if (root > 0)
            *POP_APPEND(crossings->arena, crossings->items, crossings->count) = root;
    }
    _acb_vec_clear(coefficients, 2 * degree + 1);
}

double *pop_crossings(PopArena *arena, const arb_mat_t kinetics, const arb_mat_t diffusion,
                      double shift, slong precision, size_t *count)
{
    PopArena *scratch = pop_arena_new();
    size_t n = (size_t)arb_mat_nrows(kinetics);
    pop_work_spend((uint64_t)precision * n * n * n * n * n * n / 8);
    arb_poly_struct *matrix = new_polynomials(scratch, n * n);
    arb_ptr value = pop_balls_new(scratch, 1);
    for (size_t at = 0; at < n * n; at++) {
        arb_set_d(value, at / n == at % n ? shift : 0);
        arb_sub(value, arb_mat_entry(kinetics, at / n, at % n), value, precision);
        arb_poly_set_coeff_arb(matrix + at, 0, value);
        arb_neg(value, arb_mat_entry(diffusion, at / n, at % n));
        arb_poly_set_coeff_arb(matrix + at, 1, value);
    }
    const arb_poly_struct *coefficients = characteristic(scratch, matrix, n, precision);
    size_t size = n - 1;
    arb_poly_struct *hurwitz = new_polynomials(scratch, size * size);
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            if (2 * j + 1 >= i && 2 * j + 1 - i <= n)
                arb_poly_set(hurwitz + i * size + j, coefficients + 2 * j + 1 - i);
    Crossings crossings = {.arena = arena};
    add_roots(&crossings, coefficients + n, precision);
    add_roots(&crossings, characteristic(scratch, hurwitz, size, precision) + size, precision);
    pop_arena_free(scratch);
    pop_sort_numbers(crossings.items, crossings.count);
    *count = crossings.count;
    return crossings.items;
}
