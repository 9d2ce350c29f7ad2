#include "analysis/spectrum/spectrum.h"

#include "base/vector.h"
#include "base/work.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

typedef struct {
    PopArena *arena;
    size_t n;
    acb_ptr centres;
    /* The radius of each root's disc, as the radius of a ball about 0. */
    arb_ptr discs;
} Discs;

/* LAPACK's bound is eps*|A|/s, where s is the root's reciprocal condition number. It holds to first
 * order, so it is widened, and discs that then meet are merged. */
static void discs_from_lapack(Discs *discs, const arb_mat_t matrix)
{
    size_t n = discs->n;
    double *a = POP_NEW(discs->arena, double, 3 * n * n + 5 * n);
    double *vectors = a + n * n;
    double *real = vectors + 2 * n * n;
    double *imaginary = real + n;
    double *scales = imaginary + n;
    double *conditions = scales + n;
    double blur = DBL_MIN;
    bool usable = true;
    for (size_t at = 0; at < n * n; at++) {
        a[at] = pop_ball_value(arb_mat_entry(matrix, at % n, at / n));
        blur = fmax(blur, pop_ball_error(arb_mat_entry(matrix, at % n, at / n)));
        usable &= fabs(a[at]) < 1e150;
    }
    lapack_int size = (lapack_int)n;
    lapack_int low = 0;
    lapack_int high = 0;
    double norm = 0;
    usable = usable && LAPACKE_dgeevx(LAPACK_COL_MAJOR, 'S', 'V', 'V', 'E', size, a, size, real,
                                      imaginary, vectors, size, vectors + n * n, size, &low, &high,
                                      scales, &norm, conditions, conditions + n) == 0;
    double smallest = HUGE_VAL;
    double largest = 0;
    for (size_t i = 0; usable && i < n; i++) {
        smallest = fmin(smallest, scales[i]);
        largest = fmax(largest, scales[i]);
    }
    double backward = 4 * (double)n * (DBL_EPSILON * norm + blur * largest / smallest);
    /* Elsner's bound holds however defective the matrix is. */
    double at_worst = 4 * (double)n * pow(norm, 1 - 1 / (double)n) * pow(backward, 1 / (double)n);
    for (size_t i = 0; i < n; i++) {
        acb_set_d_d(discs->centres + i, usable ? real[i] : 0, usable ? imaginary[i] : 0);
        pop_ball_set(discs->discs + i, 0,
                     usable ? fmin(backward / conditions[i], fmax(at_worst, backward)) : HUGE_VAL);
    }
}

/* A root of multiplicity m is known to 1/m of the digits, so its copies are spread that far. */
static void spread_copies(Discs *discs, const arb_mat_t matrix, slong precision)
{
    arb_ptr scratch = pop_balls_new(discs->arena, 2);
    arb_ptr size = scratch + 1;
    arb_mat_frobenius_norm(size, matrix, MAG_BITS);
    slong scale = arb_contains_zero(size) ? -precision : arf_abs_bound_lt_2exp_si(arb_midref(size));
    slong *copies = POP_NEW(discs->arena, slong, discs->n);
    acb_t gap;
    acb_init(gap);
    for (size_t at = 0; at < discs->n * discs->n; at++) {
        acb_sub(gap, discs->centres + at / discs->n, discs->centres + at % discs->n, precision);
        acb_abs(scratch, gap, MAG_BITS);
        copies[at / discs->n] +=
            arf_cmpabs_2exp_si(arb_midref(scratch), scale - 3 * precision / 4) <= 0;
    }
    for (size_t i = 0; i < discs->n; i++) {
        acb_set_d_d(gap, cos(2.4 * (double)i + 0.5), sin(2.4 * (double)i + 0.5));
        acb_mul_2exp_si(gap, gap, scale - precision / copies[i]);
        if (copies[i] > 1)
            acb_add(discs->centres + i, discs->centres + i, gap, precision);
        acb_get_mid(discs->centres + i, discs->centres + i);
    }
    acb_clear(gap);
}

/* For distinct z_i, the discs of radius n |p(z_i) / prod (z_i - z_j)| hold all roots of the monic
 * p, and each connected group of them holds as many roots as it has discs. */
static void discs_from_polynomial(Discs *discs, const arb_mat_t matrix, slong precision)
{
    slong n = (slong)discs->n;
    acb_mat_t entries;
    acb_poly_t polynomial;
    acb_t value;
    acb_t gap;
    acb_mat_init(entries, n, n);
    acb_poly_init(polynomial);
    acb_init(value);
    acb_init(gap);
    acb_mat_set_arb_mat(entries, matrix);
    acb_mat_charpoly(polynomial, entries, 2 * precision);
    acb_mat_get_mid(entries, entries);
    acb_mat_approx_eig_qr(discs->centres, NULL, NULL, entries, NULL, 0, precision);
    spread_copies(discs, matrix, precision);
    for (slong i = 0; i < n; i++) {
        acb_poly_evaluate(value, polynomial, discs->centres + i, 2 * precision);
        for (slong j = 0; j < n; j++) {
            acb_sub(gap, discs->centres + i, discs->centres + j, precision);
            if (j != i)
                acb_div(value, value, gap, precision);
        }
        acb_mul_si(value, value, n, precision);
        acb_get_mag(arb_radref(discs->discs + i), value);
    }
    acb_mat_clear(entries);
    acb_poly_clear(polynomial);
    acb_clear(value);
    acb_clear(gap);
}

/* A root may be anywhere in its group of discs. */
static void merge_groups(Discs *discs, slong precision)
{
    size_t n = discs->n;
    size_t *group = POP_NEW(discs->arena, size_t, n);
    for (size_t i = 0; i < n; i++) {
        acb_add_error_mag(discs->centres + i, arb_radref(discs->discs + i));
        group[i] = i;
        for (size_t j = 0; j < i; j++) {
            size_t joined = group[j];
            if (joined != i && acb_overlaps(discs->centres + i, discs->centres + j))
                for (size_t k = 0; k < i; k++)
                    group[k] = group[k] == joined ? i : group[k];
        }
    }
    for (size_t i = 0; i < n; i++)
        if (group[i] != i)
            acb_union(discs->centres + group[i], discs->centres + group[i], discs->centres + i,
                      precision);
    for (size_t i = 0; i < n; i++)
        acb_set(discs->centres + i, discs->centres + group[i]);
}

static void set_aside_nearest(Discs *discs, bool is_map, slong precision)
{
    arb_ptr distances = pop_balls_new(discs->arena, discs->n);
    acb_t gap;
    acb_init(gap);
    size_t nearest = 0;
    for (size_t i = 0; i < discs->n; i++) {
        acb_sub_si(gap, discs->centres + i, is_map, precision);
        acb_get_abs_lbound_arf(arb_midref(distances + i), gap, MAG_BITS);
        nearest = arb_lt(distances + i, distances + nearest) ? i : nearest;
    }
    acb_clear(gap);
    acb_swap(discs->centres + nearest, discs->centres + --discs->n);
}

static bool goes_before(const PopRoot *a, const PopRoot *b)
{
    if (!arb_overlaps(a->growth, b->growth))
        return arb_gt(a->growth, b->growth);
    if (!arb_overlaps(a->imaginary, b->imaginary))
        return arb_gt(a->imaginary, b->imaginary);
    return arb_gt(a->real, b->real);
}

static void add_root(PopArena *arena, PopSpectrum *spectrum, const acb_t value)
{
    arb_ptr parts = pop_balls_new(arena, 4);
    PopRoot root = {parts, parts + 1, parts + 2, parts + 3};
    arb_set(root.real, acb_realref(value));
    arb_set(root.imaginary, acb_imagref(value));
    if (spectrum->is_map && acb_is_finite(value))
        acb_abs(root.growth, value, spectrum->precision);
    else
        arb_set(root.growth, root.real);
    arb_sub_si(root.excess, root.growth, spectrum->is_map, spectrum->precision);
    size_t at = spectrum->count++;
    for (; at > 0 && goes_before(&root, &spectrum->roots[at - 1]); at--)
        spectrum->roots[at] = spectrum->roots[at - 1];
    spectrum->roots[at] = root;
}

PopSpectrum pop_spectrum(PopArena *arena, const arb_mat_t matrix, bool is_map, size_t set_aside,
                         bool precise, slong precision)
{
    size_t n = (size_t)arb_mat_nrows(matrix);
    PopSpectrum spectrum = {is_map,
                            POP_NEW(arena, PopRoot, n),
                            0,
                            set_aside,
                            precise && n <= POP_LARGEST_BALL_SPECTRUM,
                            precision};
    Discs discs = {pop_arena_new(), n, _acb_vec_init((slong)n), NULL};
    discs.discs = pop_balls_new(discs.arena, n);
    pop_work_spend(spectrum.is_precise
                       ? (n * n * n + 4) * (uint64_t)precision * (uint64_t)(40 + precision / 16)
                       : 3000 + n * n * (300 + 8 * n));
    if (spectrum.is_precise)
        discs_from_polynomial(&discs, matrix, precision);
    else
        discs_from_lapack(&discs, matrix);
    merge_groups(&discs, precision);
    for (size_t k = 0; k < set_aside; k++)
        set_aside_nearest(&discs, is_map, precision);
    for (size_t i = 0; i < discs.n; i++)
        add_root(arena, &spectrum, discs.centres + i);
    _acb_vec_clear(discs.centres, (slong)n);
    pop_arena_free(discs.arena);
    return spectrum;
}

double pop_spectral_radius(PopArena *arena, double *matrix, size_t n)
{
    double *parts = POP_NEW(arena, double, 2 * n);
    lapack_int size = (lapack_int)n;
    pop_work_spend(1000 + 10 * n * n * n);
    if (!pop_all_finite(matrix, n * n))
        return HUGE_VAL;
    if (LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', size, matrix, size, parts, parts + n, NULL, 1,
                      NULL, 1) != 0)
        return HUGE_VAL;
    double radius = 0;
    for (size_t i = 0; i < n; i++)
        radius = fmax(radius, hypot(parts[i], parts[n + i]));
    return radius;
}

PopInertia pop_inertia(const PopSpectrum *spectrum)
{
    PopInertia inertia = {0, 0, 0};
    for (size_t i = 0; i < spectrum->count; i++) {
        inertia.decaying += arb_is_negative(spectrum->roots[i].excess) != 0;
        inertia.growing += arb_is_positive(spectrum->roots[i].excess) != 0;
    }
    inertia.unclear = spectrum->count - inertia.decaying - inertia.growing;
    return inertia;
}

const char *pop_classify(const PopSpectrum *spectrum)
{
    PopInertia inertia = pop_inertia(spectrum);
    bool turns = false;
    for (size_t i = 0; i < spectrum->count; i++)
        turns |= !arb_contains_zero(spectrum->roots[i].imaginary);
    if (inertia.unclear > 0)
        return inertia.growing > 0 ? "unstable, not hyperbolic" : "not hyperbolic";
    if (inertia.growing == 0)
        return turns ? "stable focus" : "stable node";
    if (inertia.decaying == 0)
        return turns ? "unstable focus" : "unstable node";
    return turns ? "saddle focus" : "saddle";
}
