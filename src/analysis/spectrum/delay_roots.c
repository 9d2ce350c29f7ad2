#include "analysis/spectrum/delay_roots.h"

#include "base/work.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { FIRST_NODES = 16, LARGEST_MATRIX = 560, MOST_STATES = 60, MOST_POLISHED = 48 };

/* Relative to a root: the first radius that is tried for its disc, the least gap through which a
 * line is drawn, and the error that Gauss's rule leaves. */
static const double FIRST_RADIUS = 1e-11, LEAST_GAP = 1e-9, GAUSS_ERROR = 2e-13;

typedef struct {
    PopArena *arena;
    const PopDelaySystem *system;
    PopCharacteristic *function;
    /* In the upper half-plane or centred on the real axis. No two meet. */
    PopRootDisc *roots;
    size_t count;
    /* The slowest rate in the system. */
    double least_rate;
} Search;

static double node_of(size_t k, size_t nodes, double longest)
{
    return longest * (cos(M_PI * (double)k / (double)nodes) - 1) / 2;
}

static double weight_of(size_t k, size_t nodes)
{
    return (k % 2 == 0 ? 1 : -1) * (k == 0 || k == nodes ? 0.5 : 1);
}

/* Row by row. */
static double *differentiation(PopArena *arena, size_t nodes, double longest)
{
    double *matrix = POP_NEW(arena, double, (nodes + 1) * (nodes + 1));
    for (size_t j = 0; j <= nodes && nodes > 0; j++) {
        double *row = matrix + j * (nodes + 1);
        for (size_t k = 0; k <= nodes; k++) {
            if (k == j)
                continue;
            row[k] = weight_of(k, nodes) / weight_of(j, nodes) /
                     (node_of(j, nodes, longest) - node_of(k, nodes, longest));
            row[j] -= row[k];
        }
    }
    return matrix;
}

/* The barycentric weights of the nodes at the time -delay. */
static void interpolation(size_t nodes, double longest, double delay, double *weights)
{
    double sum = 0;
    for (size_t k = 0; k <= nodes; k++) {
        double gap = -delay - node_of(k, nodes, longest);
        sum += weights[k] =
            weight_of(k, nodes) / (fabs(gap) > 1e-30 * longest ? gap : 1e-30 * longest);
    }
    for (size_t k = 0; k <= nodes; k++)
        weights[k] /= sum;
}

/* The states at time 0 come first. A state that is read late has its other nodes from `starts` on.
 */
static size_t lay_out(const PopDelaySystem *system, size_t nodes, size_t *starts)
{
    size_t size = system->n;
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        if (term->delay > 0 && starts[term->column] == 0) {
            starts[term->column] = size;
            size += nodes;
        }
    }
    return size;
}

static double *generator(PopArena *arena, const PopDelaySystem *system, size_t nodes,
                         const size_t *starts, size_t size)
{
    double *matrix = POP_NEW(arena, double, size *size);
    const double *slopes = differentiation(arena, nodes, system->longest);
    double *weights = POP_NEW(arena, double, nodes + 1);
    for (size_t i = 0; i < system->n; i++)
        for (size_t j = 1; starts[i] > 0 && j <= nodes; j++)
            for (size_t k = 0; k <= nodes; k++)
                matrix[starts[i] + j - 1 + size * (k == 0 ? i : starts[i] + k - 1)] =
                    slopes[j * (nodes + 1) + k];
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        if (term->delay == 0) {
            matrix[term->row + size * term->column] += term->value;
            continue;
        }
        interpolation(nodes, system->longest, term->delay, weights);
        for (size_t k = 0; k <= nodes; k++) {
            double weight = term->is_rate ? 0 : weights[k];
            for (size_t j = 0; term->is_rate && j <= nodes; j++)
                weight += weights[j] * slopes[j * (nodes + 1) + k];
            matrix[term->row + size * (k == 0 ? term->column : starts[term->column] + k - 1)] +=
                term->value * weight;
        }
    }
    return matrix;
}

static double size_near(const PopDelaySystem *system, double complex root)
{
    return cabs(root) + fmin(system->scale, 1 / system->longest);
}

static double least_rate_of(const PopDelaySystem *system)
{
    double least = size_near(system, 0);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++)
        least = term->is_rate ? least : fmin(least, fabs(term->value));
    return fmax(least, 1e-12 * size_near(system, 0));
}

static size_t first_met(const Search *search, double complex centre, double radius)
{
    size_t at = 0;
    while (at < search->count &&
           cabs(search->roots[at].centre - centre) > search->roots[at].radius + radius)
        at++;
    return at;
}

/* A disc that meets a known one is dropped: if it held another root, the count will miss that. */
static void take_guess(Search *search, double complex root)
{
    if (!pop_approach_root(search->function, &root))
        return;
    root = CMPLX(creal(root), fabs(cimag(root)));
    double radius = FIRST_RADIUS * (cabs(root) + 1e-3 * search->least_rate);
    if (first_met(search, root, radius) < search->count)
        return;
    PopRootDisc disc = pop_disc_about(search->function, root, radius);
    if (disc.multiplicity > 0 && cimag(root) != 0 && cimag(root) <= disc.radius)
        disc = pop_disc_about(search->function, creal(root), disc.radius);
    if (disc.multiplicity > 0 && first_met(search, disc.centre, disc.radius) == search->count)
        *POP_APPEND(search->arena, search->roots, search->count) = disc;
}

static int from_the_right(const void *a, const void *b)
{
    double complex first = ((const PopRootDisc *)a)->centre;
    double complex second = ((const PopRootDisc *)b)->centre;
    return creal(first) != creal(second)
               ? (creal(first) < creal(second)) - (creal(first) > creal(second))
               : (cimag(first) < cimag(second)) - (cimag(first) > cimag(second));
}

/* The nodes cannot follow a faster wave. */
static bool is_worth_following(const PopDelaySystem *system, size_t nodes, double complex guess)
{
    if (nodes == 0)
        return cimag(guess) >= 0 && cabs(guess) * system->longest < 0.01;
    return cimag(guess) >= 0 && (cimag(guess) * system->longest < 2 * (double)nodes ||
                                 creal(guess) > 0 || cimag(guess) < 2 * system->scale);
}

/* Adds to the known roots. False if the matrix would be too large, or the work too much. With 0
 * nodes the delays count as 0, which finds slow roots that a short delay would drown in round-off.
 */
static bool collocate(Search *search, size_t nodes)
{
    const PopDelaySystem *system = search->system;
    PopArena *scratch = pop_arena_new();
    size_t *starts = POP_NEW(scratch, size_t, system->n);
    size_t size = lay_out(system, nodes, starts);
    bool fits = nodes <= FIRST_NODES ||
                (size <= LARGEST_MATRIX && !pop_characteristic_is_spent(search->function));
    pop_work_spend(fits ? 4 * size * size * size : 0);
    double *parts = POP_NEW(scratch, double, 2 * size);
    lapack_int order = (lapack_int)size;
    if (fits && LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', order,
                              generator(scratch, system, nodes, starts, size), order, parts,
                              parts + size, NULL, 1, NULL, 1) == 0) {
        for (size_t k = 0; k < size; k++)
            if (is_worth_following(system, nodes, CMPLX(parts[k], parts[size + k])))
                take_guess(search, CMPLX(parts[k], parts[size + k]));
        if (search->count > 0)
            qsort(search->roots, search->count, sizeof(PopRootDisc), from_the_right);
    }
    pop_arena_free(scratch);
    return fits;
}

static size_t copies_of(const PopRootDisc *root)
{
    return root->multiplicity * (cimag(root->centre) > 0 ? 2 : 1);
}

/* A line left of the axis and of the wanted roots, in a gap. `taken` counts those to its right. */
static double line_for(const Search *search, size_t wanted, size_t *taken, size_t *copies)
{
    double last = 0;
    for (*taken = *copies = 0; *taken < search->count; ++*taken) {
        const PopRootDisc *root = &search->roots[*taken];
        if (*copies >= wanted &&
            creal(root->centre) + 3 * root->radius < last - LEAST_GAP * cabs(root->centre))
            break;
        last = fmin(last, creal(root->centre) - root->radius);
        *copies += copies_of(root);
    }
    double gap =
        *taken < search->count ? last - creal(search->roots[*taken].centre) : search->system->scale;
    return last - fmin(gap / 2, 0.05 / search->system->longest);
}

static void add_root(PopArena *arena, PopDelayRoots *found, arb_srcptr parts, int side)
{
    arb_ptr own = pop_balls_new(arena, 2);
    arb_set(own, parts);
    arb_mul_si(own + 1, parts + 1, side, found->spectrum.precision);
    *POP_APPEND(arena, found->spectrum.roots, found->spectrum.count) =
        (PopRoot){own, own + 1, own, own};
}

static void enclose(const Search *search, size_t taken, PopRootRequest request,
                    PopDelayRoots *found)
{
    arb_ptr parts = pop_balls_new(search->arena, 2);
    size_t set_aside = request.set_aside;
    for (const PopRootDisc *root = search->roots; root < search->roots + taken; root++) {
        bool is_real = cimag(root->centre) == 0 && root->multiplicity == 1;
        pop_ball_set(parts, creal(root->centre), root->radius);
        pop_ball_set(parts + 1, cimag(root->centre), is_real ? 0 : root->radius);
        if ((arb_contains_zero(parts) ||
             (request.wanted > 0 && found->spectrum.count < MOST_POLISHED)) &&
            !pop_characteristic_is_spent(search->function))
            pop_polish_root(search->system, *root, request.precision, parts, parts + 1);
        for (int part = 0; part < 2 - is_real && isfinite(search->system->widest); part++)
            arb_add_error_2exp_si(parts + part,
                                  ilogb(GAUSS_ERROR * size_near(search->system, root->centre)));
        for (size_t copy = 0; copy < copies_of(root); copy++) {
            if (set_aside > 0 && cabs(root->centre) <= root->radius)
                set_aside--;
            else
                add_root(search->arena, found, parts, copy < root->multiplicity ? 1 : -1);
        }
    }
    found->spectrum.set_aside = request.set_aside - set_aside;
    found->inertia = pop_inertia(&found->spectrum);
    found->inertia.decaying += taken < search->count;
}

/* Tries for fewer and fewer roots. Returns whether a finer collocation would be of no use. */
static bool confirm(const Search *search, PopRootRequest request, PopDelayRoots *found)
{
    bool has_missed = false;
    for (size_t wanted = request.wanted;; wanted /= 2) {
        size_t taken = 0;
        size_t copies = 0;
        double line = line_for(search, wanted + request.set_aside, &taken, &copies);
        long count = pop_count_roots(search->function, line);
        if (count == (long)copies) {
            *found = (PopDelayRoots){.spectrum = {.precision = request.precision}, .line = line};
            enclose(search, taken, request, found);
            return !has_missed;
        }
        has_missed |= count >= 0;
        if (wanted == 0)
            return !has_missed;
    }
}

/* Where every delay is 0, the roots are the eigenvalues of a matrix. */
static PopDelayRoots without_delay(PopArena *arena, const PopDelaySystem *system,
                                   PopRootRequest request)
{
    arb_mat_struct *matrix = pop_ball_matrix_new(arena, system->n, system->n);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        arb_ptr entry = arb_mat_entry(matrix, term->row, term->column);
        arb_add(entry, entry, term->exact_value, request.precision);
    }
    PopDelayRoots found = {.line = -HUGE_VAL, .inertia.unclear = 1};
    for (int precise = request.wanted > 0; precise < 2 && found.inertia.unclear > 0; precise++) {
        found.spectrum =
            pop_spectrum(arena, matrix, false, request.set_aside, precise, request.precision);
        found.inertia = pop_inertia(&found.spectrum);
    }
    for (const PopRoot *root = found.spectrum.roots;
         root < found.spectrum.roots + found.spectrum.count; root++)
        if (!arb_is_negative(root->imaginary))
            *POP_APPEND(arena, found.met, found.met_count) =
                CMPLX(pop_ball_value(root->real), pop_ball_shown(root->imaginary));
    return found;
}

PopDelayRoots pop_delay_roots(PopArena *arena, const PopDelaySystem *system, PopRootRequest request)
{
    PopDelayRoots found = {
        .trouble = "the characteristic roots are too many, or too close, to be counted"};
    if (system->n > MOST_STATES)
        return (PopDelayRoots){.trouble =
                                   "characteristic roots are computed for at most 60 states"};
    if (system->longest == 0)
        return without_delay(arena, system, request);
    bool is_exact = false;
    double neutral = pop_neutral_radius(system, &is_exact);
    /* Chains of roots then run off to infinity on the right of the axis, or may. */
    if (is_exact && neutral > 1 + 1e-9)
        return (PopDelayRoots){.inertia = {.growing = 1, .unclear = 1}};
    if (!(neutral < 1 - 1e-9))
        return (PopDelayRoots){
            .trouble = "the essential spectrum of the neutral terms may reach the imaginary axis"};
    Search search = {.arena = arena,
                     .system = system,
                     .function = pop_characteristic_new(arena, system),
                     .least_rate = least_rate_of(system)};
    collocate(&search, 0);
    for (size_t nodes = FIRST_NODES;
         collocate(&search, nodes) && !confirm(&search, request, &found);)
        nodes *= 2;
    found.met = POP_NEW(arena, double complex, search.count);
    for (; found.met_count < search.count; found.met_count++)
        found.met[found.met_count] = search.roots[found.met_count].centre;
    long growing =
        found.trouble && request.set_aside == 0 ? pop_count_roots(search.function, 0) : -1;
    if (growing >= 0) {
        found.inertia = (PopInertia){.growing = (size_t)growing, .decaying = 1};
        found.trouble = NULL;
    }
    for (size_t k = 0; found.trouble && k < search.count; k++) {
        double complex root = search.roots[k].centre;
        if (creal(root) > search.roots[k].radius + GAUSS_ERROR * size_near(system, root) &&
            cabs(root) < system->widest) {
            found.inertia = (PopInertia){.growing = 1, .unclear = 1};
            found.trouble = NULL;
        }
    }
    return found;
}
