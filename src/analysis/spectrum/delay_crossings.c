#include "analysis/spectrum/delay_crossings.h"

#include "analysis/spectrum/characteristic.h"
#include "base/work.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

enum { MOST_STATES = 10, NEWTON_STEPS = 12, SWEEP = 48 };

/* As shares of the scale: what counts as being on the axis, and as no slope or no frequency. */
static const double NEAR_AXIS = 1e-3, DEGENERATE = 1e-7;
static const double NEAR_CIRCLE = 1e-4, PHASE_STEP = 1e-6;

typedef struct {
    PopArena *arena;
    size_t n;
    /* Column by column: the identity, then the terms without delay, with it, and of the rates. */
    double *one, *a, *b, *c;
    double complex *left, *right, *values;
    lapack_int *pivots;
    double scale;
} Pencil;

/* Sets `values` to the eigenvalues of M. */
static bool solve_at(const Pencil *pencil, double phase)
{
    double complex z = cexp(CMPLX(0, -phase));
    lapack_int n = (lapack_int)pencil->n;
    pop_work_spend(2000 + 60 * pencil->n * pencil->n * pencil->n);
    for (size_t at = 0; at < pencil->n * pencil->n; at++) {
        pencil->left[at] = pencil->one[at] - z * pencil->c[at];
        pencil->right[at] = pencil->a[at] + z * pencil->b[at];
    }
    return LAPACKE_zgesv(LAPACK_COL_MAJOR, n, n, pencil->left, n, pencil->pivots, pencil->right,
                         n) == 0 &&
           LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', n, pencil->right, n, pencil->values, NULL, 1,
                         NULL, 1) == 0;
}

static double complex nearest_at(const Pencil *pencil, double phase, double complex guess)
{
    double complex best = HUGE_VAL;
    for (size_t i = solve_at(pencil, phase) ? 0 : pencil->n; i < pencil->n; i++)
        best = cabs(pencil->values[i] - guess) < cabs(best - guess) ? pencil->values[i] : best;
    return best;
}

/* -1 if one is too near the axis to tell. */
static long growing_at(const Pencil *pencil, double phase)
{
    long count = solve_at(pencil, phase) ? 0 : -1;
    for (size_t i = 0; i < pencil->n && count >= 0; i++)
        count = fabs(creal(pencil->values[i])) > 1e-10 * pencil->scale
                    ? count + (creal(pencil->values[i]) > 0)
                    : -1;
    return count;
}

/* False if the crossing is degenerate. */
static bool refine(const Pencil *pencil, double phase, double complex value,
                   PopDelayCrossings *found)
{
    double complex slope = 0;
    double step = HUGE_VAL;
    for (int i = 0; i < NEWTON_STEPS && fabs(step) > 1e-15; i++) {
        slope = (nearest_at(pencil, phase + PHASE_STEP, value) -
                 nearest_at(pencil, phase - PHASE_STEP, value)) /
                (2 * PHASE_STEP);
        step = creal(value) / creal(slope);
        if (!(fabs(step) < 0.1))
            return false;
        phase -= step;
        value = nearest_at(pencil, phase, value - step * slope);
    }
    if (!(fabs(step) < 1e-9) ||
        !(fmin(fabs(creal(slope)), cimag(value)) > DEGENERATE * pencil->scale))
        return false;
    double noise = 64 * DBL_EPSILON * pencil->scale;
    double phase_error = 4 * fabs(step) + noise / fabs(creal(slope)) + 16 * DBL_EPSILON;
    PopDelayCrossing crossing = {cimag(value), phase - 2 * M_PI * floor(phase / (2 * M_PI)),
                                 noise + phase_error * cabs(slope), phase_error,
                                 creal(slope) > 0 ? 1 : -1};
    for (size_t k = 0; k < found->count; k++)
        if (fabs(found->items[k].phase - crossing.phase) < 1e-8 &&
            fabs(found->items[k].frequency - crossing.frequency) < 1e-8 * pencil->scale)
            return true;
    *POP_APPEND(pencil->arena, found->items, found->count) = crossing;
    return true;
}

/* Adds sign * (x kron y) to a block of a matrix of twice its size. */
static void add_product(const Pencil *pencil, double *block, double sign, const double *x,
                        const double *y)
{
    size_t n = pencil->n;
    for (size_t at = 0; at < n * n * n * n; at++) {
        size_t row = at % (n * n);
        size_t column = at / (n * n);
        block[row + 2 * n * n * column] +=
            sign * x[row / n + n * (column / n)] * y[row % n + n * (column % n)];
    }
}

/* The eigenvalues z, each as its real part, its imaginary part and their divisor; or NULL. */
static double *unit_candidates(const Pencil *pencil)
{
    size_t half = pencil->n * pencil->n;
    size_t size = 2 * half;
    double *left = POP_NEW(pencil->arena, double, size *size);
    double *right = POP_NEW(pencil->arena, double, size *size);
    double *parts = POP_NEW(pencil->arena, double, 3 * size);
    double *late = left + half + size * half;
    add_product(pencil, left + size * half, pencil->scale, pencil->one, pencil->one);
    add_product(pencil, right, pencil->scale, pencil->one, pencil->one);
    add_product(pencil, left + half, 1, pencil->a, pencil->c);
    add_product(pencil, left + half, -1, pencil->one, pencil->b);
    add_product(pencil, late, -1, pencil->a, pencil->one);
    add_product(pencil, late, -1, pencil->one, pencil->a);
    add_product(pencil, late, 1, pencil->b, pencil->c);
    add_product(pencil, late, 1, pencil->c, pencil->b);
    add_product(pencil, right + half + size * half, 1, pencil->b, pencil->one);
    add_product(pencil, right + half + size * half, -1, pencil->c, pencil->a);
    lapack_int order = (lapack_int)size;
    pop_work_spend(10 * size * size * size);
    return LAPACKE_dggev(LAPACK_COL_MAJOR, 'N', 'N', order, left, order, right, order, parts,
                         parts + size, parts + 2 * size, NULL, 1, NULL, 1) == 0
               ? parts
               : NULL;
}

/* The candidates lie in mirror images about the unit circle. One that has no image has been moved
 * by round-off, perhaps off the circle. */
static bool has_mirror_image(const double *parts, size_t size, double complex z)
{
    bool has = !(fabs(log(cabs(z))) < 1);
    for (size_t k = 0; k < size && !has; k++)
        has = cabs(CMPLX(parts[k], parts[size + k]) / parts[2 * size + k] - 1 / conj(z)) <
              0.1 * fabs(cabs(z) - 1);
    return has;
}

static bool find_crossings(const Pencil *pencil, PopDelayCrossings *found)
{
    size_t size = 2 * pencil->n * pencil->n;
    const double *parts = unit_candidates(pencil);
    for (size_t k = 0; parts && k < size; k++) {
        double complex z = CMPLX(parts[k], parts[size + k]) / parts[2 * size + k];
        bool is_near = fabs(cabs(z) - 1) < NEAR_CIRCLE;
        if (!is_near && has_mirror_image(parts, size, z))
            continue;
        if (!is_near || !solve_at(pencil, -carg(z)))
            return false;
        const double complex *values =
            POP_COPY(pencil->arena, double complex, pencil->values, pencil->n);
        for (size_t i = 0; i < pencil->n; i++)
            if (cimag(values[i]) >= -DEGENERATE * pencil->scale &&
                fabs(creal(values[i])) < NEAR_AXIS * cabs(values[i]) + DEGENERATE * pencil->scale &&
                !refine(pencil, -carg(z), values[i], found))
                return false;
    }
    return parts != NULL;
}

/* Round the circle, the growing eigenvalues of M change at the crossings and their mirror images.
 */
static bool agrees_with_sweep(const Pencil *pencil, PopDelayCrossings *found)
{
    found->clearance = HUGE_VAL;
    for (int k = 0; k < SWEEP; k++) {
        double phase = M_PI * (k + 0.618) / SWEEP;
        long expected = (long)found->growing_at_first;
        for (const PopDelayCrossing *item = found->items; item < found->items + found->count;
             item++)
            expected +=
                (long)item->direction * ((item->phase < phase) - (2 * M_PI - item->phase < phase));
        if (growing_at(pencil, phase) != expected)
            return false;
        for (size_t i = 0; i < pencil->n; i++)
            found->clearance = fmin(found->clearance, fabs(creal(pencil->values[i])));
    }
    return true;
}

/* Changes the units of the states until the entries are as even as can be. */
static bool balance(Pencil *pencil)
{
    size_t n = pencil->n;
    double *moduli = POP_NEW(pencil->arena, double, n *n + n);
    double *units = moduli + n * n;
    for (size_t at = 0; at < n * n; at++)
        moduli[at] = fabs(pencil->a[at]) + fabs(pencil->b[at]) +
                     pencil->scale * (fabs(pencil->c[at]) + pencil->one[at] / 16);
    lapack_int ends[2];
    if (LAPACKE_dgebal(LAPACK_COL_MAJOR, 'S', (lapack_int)n, moduli, (lapack_int)n, ends, ends + 1,
                       units) != 0)
        return false;
    double largest = 0;
    for (size_t at = 0; at < n * n; at++) {
        double factor = units[at / n] / units[at % n];
        pencil->a[at] *= factor;
        pencil->b[at] *= factor;
        pencil->c[at] *= factor;
        largest = fmax(largest, fmax(fabs(pencil->a[at]), fabs(pencil->b[at])));
    }
    pencil->scale = largest > 0 ? largest : 1;
    return true;
}

PopDelayCrossings pop_delay_crossings(PopArena *arena, const PopDelaySystem *system)
{
    size_t n = system->n;
    PopDelayCrossings found = {.delay = system->longest};
    bool is_exact = false;
    if (n > MOST_STATES || isfinite(system->widest) ||
        !(pop_neutral_radius(system, &is_exact) < 1 - 1e-9))
        return found;
    double *numbers = POP_NEW(arena, double, 4 * n * n);
    double complex *work = POP_NEW(arena, double complex, 2 * n * n + n);
    Pencil pencil = {arena,
                     n,
                     numbers,
                     numbers + n * n,
                     numbers + 2 * n * n,
                     numbers + 3 * n * n,
                     work,
                     work + n * n,
                     work + 2 * n * n,
                     POP_NEW(arena, lapack_int, n),
                     system->scale};
    for (size_t i = 0; i < n; i++)
        pencil.one[i * (n + 1)] = 1;
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        if (term->is_delayed && term->delay != found.delay)
            return found;
        (term->is_rate      ? pencil.c
         : term->is_delayed ? pencil.b
                            : pencil.a)[term->row + n * term->column] += term->value;
    }
    if (!balance(&pencil))
        return found;
    long growing = growing_at(&pencil, 0);
    found.growing_at_first = (size_t)growing;
    found.is_known =
        growing >= 0 && find_crossings(&pencil, &found) && agrees_with_sweep(&pencil, &found);
    return found;
}

static double error_at(const PopDelayCrossing *crossing, double delay)
{
    return (crossing->phase_error + delay * crossing->frequency_error) / crossing->frequency +
           8 * DBL_EPSILON * delay;
}

PopInertia pop_inertia_at_delay(const PopDelayCrossings *crossings, double delay)
{
    double growing = (double)crossings->growing_at_first;
    size_t unclear = 0;
    for (const PopDelayCrossing *item = crossings->items;
         item < crossings->items + crossings->count; item++) {
        double error = error_at(item, delay);
        double fewest =
            fmax(ceil(((delay - error) * item->frequency - item->phase) / (2 * M_PI)), 0);
        double most = fmax(ceil(((delay + error) * item->frequency - item->phase) / (2 * M_PI)), 0);
        growing += item->direction > 0 ? 2 * fewest : -2 * most;
        unclear += most > fewest;
    }
    return (PopInertia){.growing = (size_t)fmin(fmax(growing, 0), 1e15),
                        .unclear = unclear + (growing < 0)};
}

PopCriticalDelay pop_next_critical_delay(const PopDelayCrossings *crossings, double delay, int way)
{
    PopCriticalDelay next = {NULL, way * HUGE_VAL, 0};
    for (const PopDelayCrossing *item = crossings->items;
         item < crossings->items + crossings->count; item++) {
        double turns = (delay * item->frequency - item->phase) / (2 * M_PI);
        turns = way > 0 ? fmax(floor(turns) + 1, 0) : ceil(turns) - 1;
        double critical = (item->phase + 2 * M_PI * turns) / item->frequency;
        if (turns >= 0 && way * critical < way * next.delay)
            next = (PopCriticalDelay){item, critical, error_at(item, critical)};
    }
    return next;
}
