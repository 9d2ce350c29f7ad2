/* Spectra and stability criteria, on matrices that are built from their eigenvalues. */
#include "analysis/spectrum/criteria.h"
#include "analysis/spectrum/spectrum.h"
#include "base/status.h"
#include "support.h"

#include <math.h>

enum { LARGEST = 6, PRECISION = 256, TRIALS = 150 };

typedef struct {
    double re, im;
} Root;

typedef struct {
    size_t size;
    Root roots[LARGEST];
    arb_mat_struct *matrix;
    bool has_repeats;
} Sample;

static void set_entry(Sample *sample, size_t row, size_t column, double value)
{
    arb_set_d(arb_mat_entry(sample->matrix, row, column), value);
}

/* Adds a row to another and takes the columns back: a similarity, and exact in these numbers. */
static void shear(Sample *sample)
{
    size_t n = sample->size;
    size_t to = random_below(n);
    size_t from = (to + 1 + random_below(n - 1)) % n;
    arb_mat_struct *m = sample->matrix;
    for (size_t k = 0; k < n; k++)
        arb_add(arb_mat_entry(m, to, k), arb_mat_entry(m, to, k), arb_mat_entry(m, from, k),
                PRECISION);
    for (size_t k = 0; k < n; k++)
        arb_sub(arb_mat_entry(m, k, from), arb_mat_entry(m, k, from), arb_mat_entry(m, k, to),
                PRECISION);
}

static double random_eighths(int low, int high)
{
    return floor(random_between(low, high + 1)) / 8;
}

/* A real Jordan form, disguised. Its roots lean to the stable side, and some lie on the boundary.
 */
static Sample random_sample(bool is_map)
{
    size_t n = 2 + random_below(LARGEST - 1);
    Sample sample = {.size = n, .matrix = pop_ball_matrix_new(test_arena, n, n)};
    for (size_t i = 0; i < n; i++) {
        Root root = {is_map ? random_eighths(-9, 9) : random_eighths(-20, 4), 0};
        if (i > 0 && sample.roots[i - 1].im == 0 && random_below(4) == 0) {
            root = sample.roots[i - 1];
            set_entry(&sample, i - 1, i, 1);
        } else if (i + 1 < n && random_below(3) == 0) {
            root.im = random_eighths(1, 6);
            set_entry(&sample, i, i, root.re);
            set_entry(&sample, i, i + 1, root.im);
            set_entry(&sample, i + 1, i, -root.im);
            sample.roots[i++] = (Root){root.re, -root.im};
        }
        set_entry(&sample, i, i, root.re);
        sample.roots[i] = root;
        for (size_t j = 0; j < i; j++)
            sample.has_repeats |= sample.roots[j].re == root.re && sample.roots[j].im == root.im;
    }
    for (size_t k = 0; k < 2 * n; k++)
        shear(&sample);
    return sample;
}

static double excess_of(Root root, bool is_map)
{
    return is_map ? root.re * root.re + root.im * root.im - 1 : root.re;
}

static PopInertia inertia_of(const Sample *sample, bool is_map)
{
    PopInertia inertia = {0};
    for (size_t i = 0; i < sample->size; i++) {
        double excess = excess_of(sample->roots[i], is_map);
        inertia.decaying += excess < 0;
        inertia.growing += excess > 0;
        inertia.unclear += excess == 0;
    }
    return inertia;
}

static bool holds(arb_srcptr ball, double value)
{
    arb_ptr exact = pop_balls_new(test_arena, 1);
    arb_set_d(exact, value);
    return arb_contains(ball, exact);
}

static void assert_enclosed(const Sample *sample, const PopSpectrum *spectrum)
{
    ck_assert_uint_eq(spectrum->count, sample->size);
    for (const Root *root = sample->roots; root < sample->roots + sample->size; root++) {
        size_t multiplicity = 0;
        size_t enclosures = 0;
        for (size_t k = 0; k < sample->size; k++) {
            multiplicity += sample->roots[k].re == root->re && sample->roots[k].im == root->im;
            enclosures += holds(spectrum->roots[k].real, root->re) &&
                          holds(spectrum->roots[k].imaginary, root->im);
        }
        ck_assert_msg(enclosures >= multiplicity, "%g%+gi is a root %zu times, but in %zu balls",
                      root->re, root->im, multiplicity, enclosures);
    }
    for (size_t k = 1; k < spectrum->count; k++)
        ck_assert(!arb_gt(spectrum->roots[k].growth, spectrum->roots[k - 1].growth));
}

START_TEST(lapacks_bounds_enclose_the_roots)
{
    bool is_map = _i == 1;
    for (int trial = 0; trial < TRIALS; trial++) {
        Sample sample = random_sample(is_map);
        PopSpectrum spectrum = pop_spectrum(test_arena, sample.matrix, is_map, 0, false, PRECISION);
        assert_enclosed(&sample, &spectrum);
        for (size_t k = 0; k < spectrum.count && !sample.has_repeats; k++)
            ck_assert_double_lt(pop_ball_error(spectrum.roots[k].real), 1e-6);
    }
}
END_TEST

START_TEST(precise_roots_settle_the_inertia_even_of_defective_matrices)
{
    bool is_map = _i == 1;
    for (int trial = 0; trial < TRIALS / 2; trial++) {
        Sample sample = random_sample(is_map);
        PopSpectrum spectrum = pop_spectrum(test_arena, sample.matrix, is_map, 0, true, PRECISION);
        assert_enclosed(&sample, &spectrum);
        ck_assert_uint_eq(pop_inertia(&spectrum).decaying, inertia_of(&sample, is_map).decaying);
        ck_assert_uint_eq(pop_inertia(&spectrum).growing, inertia_of(&sample, is_map).growing);
    }
}
END_TEST

START_TEST(routh_hurwitz_and_jury_pass_exactly_if_all_roots_decay)
{
    bool is_map = _i == 1;
    int stable_count = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        Sample sample = random_sample(is_map);
        PopPolynomial polynomial =
            pop_characteristic(test_arena, sample.matrix, is_map, 0, PRECISION);
        size_t count = 0;
        PopCriterion *criteria = pop_criteria(test_arena, polynomial, is_map, PRECISION, &count);
        bool passes = true;
        for (size_t k = 0; k < count; k++)
            passes &= arb_is_positive(criteria[k].value) != 0;
        ck_assert(passes == (inertia_of(&sample, is_map).decaying == sample.size));
        stable_count += passes;
    }
    ck_assert(stable_count > TRIALS / 10 && stable_count < TRIALS - TRIALS / 10);
}
END_TEST

static arb_mat_struct *two_by_two(const double entries[4])
{
    arb_mat_struct *matrix = pop_ball_matrix_new(test_arena, 2, 2);
    for (size_t k = 0; k < 4; k++)
        arb_set_d(arb_mat_entry(matrix, k / 2, k % 2), entries[k]);
    return matrix;
}

static const struct {
    double entries[4];
    const char *name;
} CLASSES[] = {{{-1, 0, 0, -2}, "stable node"}, {{-1, 1, -1, -1}, "stable focus"},
               {{1, 0, 0, 2}, "unstable node"}, {{1, 1, -1, 1}, "unstable focus"},
               {{0, 1, 1, 0}, "saddle"},        {{0, 1, -1, 0}, "not hyperbolic"},
               {{-1, 1, 0, -1}, "stable node"}, {{1, 0, 0, 0}, "unstable, not hyperbolic"}};

START_TEST(planar_equilibria_have_their_textbook_names)
{
    PopSpectrum spectrum =
        pop_spectrum(test_arena, two_by_two(CLASSES[_i].entries), false, 0, true, PRECISION);
    ck_assert_str_eq(pop_classify(&spectrum), CLASSES[_i].name);
}
END_TEST

/* The columns sum to 0, or for the map to 1; the other root is the trace less that sum. */
START_TEST(the_root_of_a_conserved_total_is_set_aside)
{
    bool is_map = _i == 1;
    arb_mat_struct *matrix = two_by_two((double[]){_i - 0.25, 0.5, 0.25, _i - 0.5});
    PopSpectrum spectrum = pop_spectrum(test_arena, matrix, is_map, 1, true, PRECISION);
    ck_assert_uint_eq(spectrum.count, 1);
    ck_assert(holds(spectrum.roots[0].real, _i - 0.75));
    PopPolynomial polynomial = pop_characteristic(test_arena, matrix, is_map, 1, PRECISION);
    ck_assert_uint_eq(polynomial.degree, 1);
    ck_assert(holds(polynomial.coefficients, 0.75 - _i) && holds(polynomial.coefficients + 1, 1));
}
END_TEST

void add_tests(TCase *tests)
{
    /* Index 0 is for differential equations, and 1 for maps. */
    tcase_add_loop_test(tests, lapacks_bounds_enclose_the_roots, 0, 2);
    tcase_add_loop_test(tests, precise_roots_settle_the_inertia_even_of_defective_matrices, 0, 2);
    tcase_add_loop_test(tests, routh_hurwitz_and_jury_pass_exactly_if_all_roots_decay, 0, 2);
    tcase_add_loop_test(tests, the_root_of_a_conserved_total_is_set_aside, 0, 2);
    tcase_add_loop_test(tests, planar_equilibria_have_their_textbook_names, 0, POP_COUNT(CLASSES));
}
