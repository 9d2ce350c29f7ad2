#include "analysis/continuation/normal_form.h"

#include "analysis/continuation/precise_hopf.h"
#include "base/number.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* The derivatives of the motion along three directions and their products, each at the sum of the
 * bits of its directions. */
enum { U = 1, V = 2, W = 4, JETS = 8 };

typedef struct {
    PopArena *arena;
    PopFamily *family;
    size_t period, order, width;
    const double *z;
    PopMachine *forms[2];
    const double *monodromy;
    /* Each holds all levels, from n+1 down. */
    double *jets;
} Work;

static double *jet(const Work *work, unsigned bits)
{
    return work->jets + bits * work->width;
}

static void subtract_form(const Work *work, const unsigned *directions, size_t count, double *sum)
{
    const PopLayout *layout = &work->family->plan->layout;
    double *extras = work->family->frame->values + pop_extra_slot(layout, 0);
    for (size_t d = 0; d < count; d++)
        memcpy(extras + d * work->width, jet(work, directions[d]), work->width * sizeof(double));
    pop_machine_prepare(work->forms[count - 2]);
    pop_machine_run(work->forms[count - 2]);
    for (size_t i = 0; i < layout->states; i++)
        sum[i] -= *pop_machine_output(work->forms[count - 2], i);
}

/* Differentiates the step's equations once for each direction, and solves for the new level. */
static void advance_jets(const Work *work)
{
    size_t n = work->family->plan->layout.states;
    for (unsigned bits = 1; bits < JETS; bits++) {
        double *newest = jet(work, bits);
        memset(newest, 0, n * sizeof(double));
        for (unsigned part = 1; 2 * part < bits; part++)
            if ((part & bits) == part)
                subtract_form(work, (unsigned[]){part, bits - part}, 2, newest);
        if (bits == U + V + W)
            subtract_form(work, (unsigned[]){U, V, W}, 3, newest);
        pop_family_solve_newest(work->family, newest);
        for (size_t at = 0; at < n * (work->width - n); at++)
            newest[at % n] += work->family->step[at] * newest[n + at / n];
    }
    for (unsigned bits = 1; bits < JETS; bits++)
        memmove(jet(work, bits) + n, jet(work, bits), (work->width - n) * sizeof(double));
}

static void lift(const Work *work, const double complex *vector, bool is_imaginary, double *levels)
{
    const PopFamily *family = work->family;
    double *part = POP_NEW(work->arena, double, work->order);
    for (size_t k = 0; k < work->order; k++)
        part[k] = is_imaginary ? cimag(vector[k]) : creal(vector[k]);
    for (size_t level = 0; level < family->plan->layout.depth; level++)
        pop_family_lift_change(family, part + level * family->count,
                               levels + level * family->plan->layout.states);
}

/* The second or third derivative of the whole cycle, on complex directions. */
static double complex *apply(const Work *work, size_t count,
                             const double complex *const *directions)
{
    PopFamily *family = work->family;
    size_t n = family->plan->layout.states;
    double complex *sum = POP_NEW(work->arena, double complex, work->order);
    const double *result = jet(work, (1U << count) - 1) + n;
    for (unsigned choice = 0; choice < 1U << count; choice++) {
        double complex unit = 1;
        memset(work->jets, 0, JETS * work->width * sizeof(double));
        for (size_t d = 0; d < count; d++) {
            bool is_imaginary = (choice >> d & 1U) != 0;
            unit *= is_imaginary ? CMPLX(0, 1) : 1;
            lift(work, directions[d], is_imaginary, jet(work, 1U << d) + n);
        }
        for (size_t phase = 0; phase < work->period; phase++) {
            pop_family_place(family, work->period, work->z, phase);
            advance_jets(work);
        }
        for (size_t k = 0; k < work->order; k++)
            sum[k] += unit * result[k / family->count * n + family->free[k % family->count]];
    }
    return sum;
}

static double complex *shifted_matrix(const Work *work, double complex root)
{
    double complex *matrix = POP_NEW(work->arena, double complex, work->order * work->order);
    for (size_t at = 0; at < work->order * work->order; at++)
        matrix[at] = (at % work->order == at / work->order ? root : 0) - work->monodromy[at];
    return matrix;
}

/* The motion with this root that the second derivative drives. */
static const double complex *driven(const Work *work, double complex root, const double complex *a,
                                    const double complex *b)
{
    int order = (int)work->order;
    double complex *vector = apply(work, 2, (const double complex *[]){a, b});
    if (LAPACKE_zgesv_work(LAPACK_COL_MAJOR, order, 1, shifted_matrix(work, root), order,
                           POP_NEW(work->arena, int, work->order), vector, order) != 0)
        vector[0] = (double)NAN;
    return vector;
}

/* The right one has length 1 and its largest part is positive; the left one times it is 1. */
static bool find_eigenvectors(const Work *work, double complex root, double complex *left,
                              double complex *right)
{
    size_t order = work->order;
    size_t count = work->width - work->family->plan->layout.states;
    double complex *u = POP_NEW(work->arena, double complex, 2 * order * order);
    double *values = POP_NEW(work->arena, double, 2 * order + 2 * count);
    if (LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'A', 'A', (int)order, (int)order,
                       shifted_matrix(work, root), (int)order, values, u, (int)order,
                       u + order * order, (int)order, values + order) != 0)
        return false;
    for (size_t i = 0; i < order; i++) {
        left[i] = conj(u[i + order * (order - 1)]);
        right[i] = conj(u[order * order + order - 1 + order * i]);
    }
    double *parts = values + 2 * order;
    lift(work, right, false, parts);
    lift(work, right, true, parts + count);
    double length = 0;
    double complex largest = 0;
    for (size_t i = 0; i < count; i++) {
        double complex part = CMPLX(parts[i], parts[count + i]);
        length = hypot(length, cabs(part));
        largest = cabs(part) > (1 + 1e-6) * cabs(largest) ? part : largest;
    }
    double complex product = 0;
    for (size_t i = 0; i < order; i++) {
        right[i] *= cabs(largest) / (largest * length);
        product += left[i] * right[i];
    }
    for (size_t i = 0; i < order; i++)
        left[i] /= product;
    return true;
}

/* `size` receives that of the terms that it is the sum of. */
static double coefficient_at(Work *work, unsigned kind, double complex root, double *size)
{
    size_t order = work->order;
    PopEquations equations = pop_equations_new(work->arena, work->family, work->period);
    work->monodromy = equations.monodromy;
    double complex *left = POP_NEW(work->arena, double complex, 3 * order);
    double complex *wave = left + order;
    double complex *mirror = wave + order;
    if (!pop_family_evaluate(work->family, work->period, work->z, &equations) ||
        work->family->is_on_switch || !find_eigenvectors(work, root, left, wave))
        return (double)NAN;
    for (size_t i = 0; i < order; i++)
        mirror[i] = conj(wave[i]);
    const double complex *terms[3] = {apply(work, 2, (const double complex *[]){wave, wave})};
    double complex factor = 0.5;
    if (kind >= POP_HOPF) {
        bool is_flow = kind == POP_HOPF;
        const double complex *steady = driven(work, is_flow ? 0 : 1, wave, mirror);
        const double complex *doubled = driven(work, is_flow ? 2 * root : root * root, wave, wave);
        terms[0] = apply(work, 3, (const double complex *[]){wave, wave, mirror});
        terms[1] = apply(work, 2, (const double complex *[]){wave, steady});
        terms[2] = apply(work, 2, (const double complex *[]){mirror, doubled});
        factor = is_flow ? 0.5 / cimag(root) : kind == POP_FLIP ? 1.0 / 6 : conj(root) / 2;
    }
    double sum = 0;
    for (size_t at = 0; at < 3 * order && terms[at / order]; at++) {
        double complex term =
            (at / order == 1 ? 2 : 1) * factor * left[at % order] * terms[at / order][at % order];
        sum += creal(term);
        *size += cabs(term);
    }
    return sum;
}

double pop_special_frequency(const PopFamily *family, const PopSpecial *special)
{
    if (special->kinds < POP_HOPF)
        return 0;
    return family->plan->is_step ? fabs(carg(special->root)) : cimag(special->root);
}

static const char *obstacle(const PopFamily *family, const PopSpecial *special)
{
    if (family->plan->model->delay)
        return "with delay, the coefficient is computed at Hopf points only";
    if (!special->is_simple)
        return "the coefficient needs a simple crossing, with no other root on the boundary";
    for (int power = 3; special->kinds == POP_NEIMARK_SACKER && power <= 4; power++)
        if (cabs(cpow(special->root, power) - 1) <= 1e-9 + 10 * special->root_error)
            return "at a strong resonance, 1:3 or 1:4, this coefficient decides nothing";
    return NULL;
}

PopCoefficient pop_normal_form(PopFamily *family, const PopSpecial *special)
{
    PopCoefficient found = {(double)NAN, 0, obstacle(family, special)};
    if (found.trouble)
        return found;
    PopArena *scratch = pop_arena_new();
    const PopFamilyPlan *plan = family->plan;
    const PopBranchPoint *point = special->before;
    Work work = {scratch,
                 family,
                 point->period,
                 point->order,
                 plan->layout.extras / 3,
                 special->z,
                 {pop_machine_new(scratch, plan->forms[0], family->frame),
                  pop_machine_new(scratch, plan->forms[1], family->frame)},
                 NULL,
                 POP_NEW(scratch, double, JETS * plan->layout.extras / 3)};
    double size = 0;
    found.value = coefficient_at(&work, special->kinds, special->root, &size);
    found.error = 1e-13 * size;

    /* Its error is how far it moves when the point moves by more than its own, to either side. */
    double *moved = POP_NEW(scratch, double, point->size);
    work.z = moved;
    for (size_t trial = 0; trial < 4; trial++) {
        double side = trial % 2 == 0 ? 1 : -1;
        for (size_t i = 0; i < point->size; i++)
            moved[i] = special->z[i] + side * (special->errors[i] + 1e-15 * point->scales[i]) *
                                           (pop_scatter(trial / 2, i) < 0.5 ? -2 : 3);
        double complex root = special->root + CMPLX(0, side * special->root_error);
        double other = coefficient_at(&work, special->kinds, root, &size);
        found.error += fabs(other - found.value);
    }
    if (!isfinite(found.value + found.error))
        found.trouble = "the equations have no third derivative there, or roots are in resonance";
    pop_arena_free(scratch);
    if (special->kinds != POP_HOPF || found.trouble || found.error < 1e-4 * fabs(found.value))
        return found;
    PopCoefficient precise = pop_precise_lyapunov(family, special);
    return precise.error < found.error ? precise : found;
}

const char *pop_criticality(const PopSpecial *special, PopCoefficient coefficient)
{
    bool is_zero = fabs(coefficient.value) <= coefficient.error;
    if (special->kinds == POP_BRANCH_POINT && (special->turns || !coefficient.trouble))
        return special->turns || is_zero ? "pitchfork" : "transcritical";
    if (coefficient.trouble || special->kinds == POP_FOLD)
        return NULL;
    if (is_zero)
        return "degenerate";
    return (coefficient.value > 0) == (special->kinds == POP_FLIP) ? "supercritical"
                                                                   : "subcritical";
}
