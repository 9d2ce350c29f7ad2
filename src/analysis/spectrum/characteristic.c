#include "analysis/spectrum/characteristic.h"

#include "analysis/spectrum/spectrum.h"
#include "base/work.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

enum { NEWTON_STEPS = 60, POLISHING_STEPS = 3, MOST_SAMPLES = 300000, RIM_POINTS = 5 };

static const uint64_t MOST_WORK = 1500000000;

/* The most that the argument may turn between two samples, and differ from what its slopes say. */
static const double TURN = 0.4, SURPRISE = 0.1;

/* The largest relative round-off in a determinant whose argument is still used. */
static const double MOST_NOISE = 0.03;

struct PopCharacteristic {
    const PopDelaySystem *system;
    double complex *matrix, *slope, *inverse;
    /* Of the terms of each entry, before they cancel. */
    double *sizes;
    lapack_int *pivots;
    size_t samples;
    uint64_t work_at_start;
};

PopCharacteristic *pop_characteristic_new(PopArena *arena, const PopDelaySystem *system)
{
    size_t n = system->n;
    PopCharacteristic function = {.system = system,
                                  .matrix = POP_NEW(arena, double complex, n *n),
                                  .slope = POP_NEW(arena, double complex, n *n),
                                  .inverse = POP_NEW(arena, double complex, n *n),
                                  .sizes = POP_NEW(arena, double, n *n),
                                  .pivots = POP_NEW(arena, lapack_int, n),
                                  .work_at_start = pop_work_done()};
    return POP_COPY(arena, PopCharacteristic, &function, 1);
}

bool pop_characteristic_is_spent(const PopCharacteristic *function)
{
    return pop_work_is_spent() || pop_work_done() - function->work_at_start > MOST_WORK;
}

static double size_of(double complex value)
{
    return fabs(creal(value)) + fabs(cimag(value));
}

/* `sizes` may be NULL. */
static void fill(const PopDelaySystem *system, double complex root, double complex *matrix,
                 double complex *slope, double *sizes)
{
    size_t n = system->n;
    for (size_t at = 0; at < n * n; at++) {
        slope[at] = at % (n + 1) == 0;
        matrix[at] = root * slope[at];
        if (sizes)
            sizes[at] = size_of(matrix[at]);
    }
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        double complex part =
            term->delay > 0 ? term->value * cexp(-root * term->delay) : term->value;
        double complex whole = term->is_rate ? root * part : part;
        matrix[term->row + n * term->column] -= whole;
        slope[term->row + n * term->column] += term->delay * whole - (term->is_rate ? part : 0);
        if (sizes)
            sizes[term->row + n * term->column] +=
                size_of(whole) * (1 + size_of(root) * term->delay);
    }
}

void pop_characteristic_at(const PopDelaySystem *system, double complex root,
                           double complex *matrix, double complex *slope)
{
    fill(system, root, matrix, slope, NULL);
}

typedef struct {
    /* The argument of the determinant, and its logarithmic derivative: infinite at a root. */
    double argument;
    double complex growth;
    /* The relative change of the determinant by one rounding of each term. */
    double noise;
} Sample;

static Sample sample_at(PopCharacteristic *function, double complex root)
{
    size_t n = function->system->n;
    lapack_int size = (lapack_int)n;
    function->samples++;
    pop_work_spend(300 + 50 * function->system->count + n * n * (20 + 2 * n));
    fill(function->system, root, function->matrix, function->slope, function->sizes);
    for (size_t at = 0; at < n * n; at++)
        function->inverse[at] = at % (n + 1) == 0;
    if (LAPACKE_zgesv_work(LAPACK_COL_MAJOR, size, size, function->matrix, size, function->pivots,
                           function->inverse, size) != 0)
        return (Sample){0, HUGE_VAL, HUGE_VAL};
    Sample sample = {0, 0, 0};
    for (size_t i = 0; i < n; i++) {
        sample.argument += carg(function->matrix[i * (n + 1)]) +
                           (function->pivots[i] != (lapack_int)i + 1 ? M_PI : 0);
        for (size_t j = 0; j < n; j++) {
            double complex weight = function->inverse[j + n * i];
            sample.growth += weight * function->slope[i + n * j];
            sample.noise += DBL_EPSILON * size_of(weight) * function->sizes[i + n * j];
        }
    }
    return sample;
}

bool pop_approach_root(PopCharacteristic *function, double complex *root)
{
    double size = HUGE_VAL;
    for (int step = 0; step < NEWTON_STEPS && !(size <= 1e-14 * cabs(*root)); step++) {
        double complex growth = sample_at(function, *root).growth;
        if (isnan(cabs(growth)) || growth == 0 || pop_characteristic_is_spent(function))
            return false;
        double complex correction = isinf(cabs(growth)) ? 0 : 1 / growth;
        *root -= correction;
        size = cabs(correction);
    }
    /* A multiple root is found to half the digits at best. */
    return size <= 1e-7 * (cabs(*root) + function->system->scale);
}

static double complex rim_point(int k)
{
    return cexp(CMPLX(0, 2 * M_PI * (k + 0.125) / RIM_POINTS));
}

/* On a circle about m roots and far from the others, the offset from the centre times the
 * logarithmic derivative is m all round; its mean is the integral of the argument principle. */
static bool is_winding(double complex value, double winding)
{
    return winding >= 1 && cabs(value - winding) < 0.15;
}

static size_t winding_about(PopCharacteristic *function, double complex centre, double radius)
{
    double winding = 0;
    for (int k = 0; k < RIM_POINTS; k++) {
        double complex offset = radius * rim_point(k);
        Sample sample = sample_at(function, centre + offset);
        winding = k == 0 ? round(creal(offset * sample.growth)) : winding;
        if (!(sample.noise < MOST_NOISE) || !is_winding(offset * sample.growth, winding))
            return 0;
    }
    return (size_t)winding;
}

PopRootDisc pop_disc_about(PopCharacteristic *function, double complex centre, double radius)
{
    const PopDelaySystem *system = function->system;
    PopRootDisc disc = {centre, radius, 0};
    double largest = 0.05 * fmin(cabs(centre) + system->scale, 1 / system->longest);
    while (disc.radius < largest && !pop_characteristic_is_spent(function) &&
           (disc.multiplicity = winding_about(function, centre, disc.radius)) == 0)
        disc.radius *= 8;
    return disc;
}

static void ball_matrices(const PopDelaySystem *system, const acb_t root, acb_mat_t matrix,
                          acb_mat_t slope, slong precision)
{
    acb_t part;
    acb_init(part);
    acb_mat_one(slope);
    acb_mat_scalar_mul_acb(matrix, slope, root, precision);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        acb_ptr entry = acb_mat_entry(matrix, term->row, term->column);
        acb_ptr change = acb_mat_entry(slope, term->row, term->column);
        acb_mul_arb(part, root, term->exact_delay, precision);
        acb_neg(part, part);
        acb_exp(part, part, precision);
        acb_mul_arb(part, part, term->exact_value, precision);
        if (term->is_rate) {
            acb_sub(change, change, part, precision);
            acb_mul(part, part, root, precision);
        }
        acb_sub(entry, entry, part, precision);
        acb_addmul_arb(change, part, term->exact_delay, precision);
    }
    acb_clear(part);
}

/* The determinant over its derivative, which is the sum of those with one row differentiated. */
static void ball_correction(const PopDelaySystem *system, const acb_t root, acb_t correction,
                            slong precision)
{
    slong n = (slong)system->n;
    acb_mat_t matrix;
    acb_mat_t slope;
    acb_mat_init(matrix, n, n);
    acb_mat_init(slope, n, n);
    acb_ptr sums = _acb_vec_init(2);
    pop_work_spend((uint64_t)precision *
                   (10 * system->count + (uint64_t)((n + 1) * n * n * n / 2)));
    ball_matrices(system, root, matrix, slope, precision);
    for (slong row = 0; row < n; row++) {
        for (int turn = 0; turn < 2; turn++) {
            for (slong column = 0; column < n; column++)
                acb_swap(acb_mat_entry(matrix, row, column), acb_mat_entry(slope, row, column));
            if (turn == 0)
                acb_mat_det(sums + 1, matrix, precision);
        }
        acb_add(sums, sums, sums + 1, precision);
    }
    acb_mat_det(correction, matrix, precision);
    acb_div(correction, correction, sums, precision);
    _acb_vec_clear(sums, 2);
    acb_mat_clear(matrix);
    acb_mat_clear(slope);
}

/* Newton's method ends near one root of a cluster, which says nothing of the others. */
static bool holds_cluster(const PopDelaySystem *system, const acb_t centre, const mag_t radius,
                          size_t multiplicity, slong precision)
{
    acb_ptr offset = _acb_vec_init(3);
    acb_ptr place = offset + 1;
    acb_ptr value = offset + 2;
    bool holds = true;
    for (int k = 0; k < RIM_POINTS && holds; k++) {
        double complex step = mag_get_d(radius) * rim_point(k);
        acb_set_d_d(offset, creal(step), cimag(step));
        acb_add(place, centre, offset, precision);
        ball_correction(system, place, value, precision);
        acb_div(value, offset, value, precision);
        holds = acb_rel_accuracy_bits(value) > 6 &&
                is_winding(
                    CMPLX(pop_ball_value(acb_realref(value)), pop_ball_value(acb_imagref(value))),
                    (double)multiplicity);
    }
    _acb_vec_clear(offset, 3);
    return holds;
}

void pop_polish_root(const PopDelaySystem *system, PopRootDisc disc, slong precision, arb_t real,
                     arb_t imaginary)
{
    acb_ptr guess = _acb_vec_init(2);
    acb_ptr correction = guess + 1;
    mag_t radius;
    mag_init(radius);
    mag_inf(radius);
    acb_set_d_d(guess, creal(disc.centre), cimag(disc.centre));
    for (int step = 0; step < POLISHING_STEPS; step++) {
        ball_correction(system, guess, correction, precision);
        if (!acb_is_finite(correction))
            break;
        acb_mul_ui(correction, correction, disc.multiplicity, precision);
        acb_get_mag(radius, correction);
        mag_mul_2exp_si(radius, radius, 2);
        acb_sub(guess, guess, correction, precision);
        acb_get_mid(guess, guess);
    }
    bool is_cluster = disc.multiplicity > 1;
    if (is_cluster || mag_is_inf(radius)) {
        /* The circle must keep clear of the round-off in balls. */
        double least = ldexp(disc.radius, (int)(-precision / 2 / (slong)disc.multiplicity));
        is_cluster = true;
        mag_set_d(radius, mag_is_inf(radius) ? least : fmax(16 * mag_get_d(radius), least));
    }
    double moved =
        cabs(CMPLX(pop_ball_value(acb_realref(guess)), pop_ball_value(acb_imagref(guess))) -
             disc.centre);
    if (moved + mag_get_d(radius) < disc.radius &&
        (!is_cluster || holds_cluster(system, guess, radius, disc.multiplicity, precision))) {
        arb_set(real, acb_realref(guess));
        arb_set(imaginary, acb_imagref(guess));
        arb_add_error_mag(real, radius);
        if (cimag(disc.centre) != 0 || disc.multiplicity > 1)
            arb_add_error_mag(imaginary, radius);
    }
    mag_clear(radius);
    _acb_vec_clear(guess, 2);
}

/* The largest modulus that each term can have to the right of a line, with a weight on the rates.
 */
static double *moduli(PopArena *arena, const PopDelaySystem *system, double line,
                      double state_weight)
{
    double *matrix = POP_NEW(arena, double, system->n * system->n);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++)
        matrix[term->row + system->n * term->column] +=
            fabs(term->value) * exp(-line * term->delay) * (term->is_rate ? 1 : state_weight);
    return matrix;
}

double pop_neutral_radius(const PopDelaySystem *system, bool *is_exact)
{
    PopArena *scratch = pop_arena_new();
    double *signed_terms = POP_NEW(scratch, double, system->n * system->n);
    double delay = 0;
    *is_exact = true;
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        if (!term->is_rate)
            continue;
        *is_exact &= delay == 0 || delay == term->delay;
        delay = term->delay;
        signed_terms[term->row + system->n * term->column] += term->value;
    }
    double radius = pop_spectral_radius(
        scratch, *is_exact ? signed_terms : moduli(scratch, system, 0, 0), system->n);
    pop_arena_free(scratch);
    return radius;
}

/* At a root, 1 is an eigenvalue of the terms over the root. So no root is as large as a modulus at
 * which the terms' moduli have a spectral radius below 1. */
static double bound_on_roots(const PopCharacteristic *function, double line)
{
    const PopDelaySystem *system = function->system;
    PopArena *scratch = pop_arena_new();
    double bound = fmax(1e-3 * system->scale, 2 * fabs(line));
    for (int doublings = 0; !(pop_spectral_radius(scratch, moduli(scratch, system, line, 1 / bound),
                                                  system->n) < 1 - 1e-9);
         doublings++) {
        bound = doublings < 80 ? 1.5 * bound : HUGE_VAL;
        if (isinf(bound))
            break;
    }
    pop_arena_free(scratch);
    return 1.1 * bound;
}

/* By how much the argument turns along a straight side, or NaN. */
static double turn_along(PopCharacteristic *function, double complex from, double complex to)
{
    double longest = function->system->longest;
    double length = cabs(to - from);
    double complex direction = (to - from) / length;
    Sample here = sample_at(function, from);
    double turn = 0;
    double step = length;
    double done = 0;
    while (done < length) {
        double complex place = from + done * direction;
        /* Far to the right the delayed terms have died away. */
        step = fmin(fmin(2 * step, length - done),
                    fmin(TURN / cabs(here.growth), fmax(TURN / longest, creal(place) / 4)));
        for (;;) {
            if (!(step > 1e-14 * (cabs(place) + done) || step == length - done) ||
                !(here.noise < MOST_NOISE) || function->samples > MOST_SAMPLES ||
                pop_characteristic_is_spent(function))
                return (double)NAN;
            Sample next = sample_at(function, place + step * direction);
            double change = remainder(next.argument - here.argument, 2 * M_PI);
            if (step * cabs(next.growth) < 2 * TURN &&
                fabs(change - cimag(direction * (here.growth + next.growth)) * step / 2) <
                    SURPRISE) {
                turn += change;
                here = next;
                break;
            }
            step /= 2;
        }
        done = step == length - done ? length : done + step;
    }
    return turn;
}

long pop_count_roots(PopCharacteristic *function, double line)
{
    double bound = bound_on_roots(function, line);
    if (!(bound < function->system->widest) ||
        bound * function->system->longest > TURN * MOST_SAMPLES)
        return -1;
    function->samples = 0;
    /* The upper half of a rectangle, clockwise. The lower half turns by as much again. */
    double count = -(turn_along(function, line, CMPLX(line, bound)) +
                     turn_along(function, CMPLX(line, bound), CMPLX(bound, bound)) +
                     turn_along(function, CMPLX(bound, bound), bound)) /
                   M_PI;
    return fabs(count - round(count)) < 0.01 && count > -0.5 ? lround(count) : -1;
}
