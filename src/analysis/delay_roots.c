#include "analysis/delay_roots.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { FIRST_NODES = 16, LARGEST_MATRIX = 560, MOST_STATES = 60, MOST_POLISHED = 48 };

/* As a share of the system's scale: roots closer than this are one, and doubles are this good. */
static const double SAME_ROOT = 1e-6;

/* In the upper half-plane. */
typedef struct {
    double complex value;
    size_t multiplicity;
} Root;

typedef struct {
    PopArena *arena;
    const PopDelaySystem *system;
    PopCharacteristic *function;
    Root *roots;
    size_t count;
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

static double closeness(const PopDelaySystem *system, double complex root)
{
    return SAME_ROOT * (cabs(root) + fmin(system->scale, 1 / system->longest));
}

/* A guess adds to a root's multiplicity only if it was near that root from the start. */
static void take_guess(Search *search, double complex guess)
{
    double complex root = guess;
    if (!pop_approach_root(search->function, &root))
        return;
    double near = closeness(search->system, root);
    bool is_real = fabs(cimag(root)) < near;
    size_t copies = cabs(root - guess) < 300 * near ? (is_real && cimag(guess) > 0 ? 2U : 1U) : 0U;
    root = CMPLX(creal(root), is_real ? 0 : fabs(cimag(root)));
    size_t at = 0;
    while (at < search->count && cabs(search->roots[at].value - root) > near)
        at++;
    if (at == search->count)
        *POP_APPEND(search->arena, search->roots, search->count) = (Root){root, 0};
    search->roots[at].multiplicity += copies;
}

static int from_the_right(const void *a, const void *b)
{
    double complex first = ((const Root *)a)->value;
    double complex second = ((const Root *)b)->value;
    return creal(first) != creal(second)
               ? (creal(first) < creal(second)) - (creal(first) > creal(second))
               : (cimag(first) < cimag(second)) - (cimag(first) > cimag(second));
}

/* False if the matrix would be too large. */
static bool collocate(Search *search, size_t nodes)
{
    const PopDelaySystem *system = search->system;
    PopArena *scratch = pop_arena_new();
    size_t *starts = POP_NEW(scratch, size_t, system->n);
    size_t size = lay_out(system, nodes, starts);
    bool fits = nodes == FIRST_NODES || (size <= LARGEST_MATRIX && size > system->n);
    double *parts = POP_NEW(scratch, double, 2 * size);
    lapack_int order = (lapack_int)size;
    if (fits &&
        LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', order,
                      generator(scratch, system, size > system->n ? nodes : 0, starts, size), order,
                      parts, parts + size, NULL, 1, NULL, 1) == 0) {
        search->roots = NULL;
        search->count = 0;
        /* The nodes cannot follow a faster wave. */
        for (size_t k = 0; k < size; k++)
            if (parts[size + k] >= 0 && (parts[size + k] * system->longest < 2 * (double)nodes ||
                                         parts[k] > 0 || parts[size + k] < 2 * system->scale))
                take_guess(search, CMPLX(parts[k], parts[size + k]));
        for (size_t k = 0; k < search->count; k++)
            search->roots[k].multiplicity += search->roots[k].multiplicity == 0;
        if (search->count > 0)
            qsort(search->roots, search->count, sizeof(Root), from_the_right);
    }
    pop_arena_free(scratch);
    return fits;
}

static size_t copies_of(const Root *root)
{
    return root->multiplicity * (cimag(root->value) > 0 ? 2 : 1);
}

/* A line left of the axis and of the wanted roots, in a gap. `taken` counts those to its right. */
static double line_for(const Search *search, size_t wanted, size_t *taken, size_t *copies)
{
    double last = 0;
    for (*taken = *copies = 0; *taken < search->count; ++*taken) {
        const Root *root = &search->roots[*taken];
        if (*copies >= wanted &&
            creal(root->value) < last - 1e-3 * closeness(search->system, root->value))
            break;
        last = fmin(last, creal(root->value));
        *copies += copies_of(root);
    }
    double gap =
        *taken < search->count ? last - creal(search->roots[*taken].value) : search->system->scale;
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
    for (const Root *root = search->roots; root < search->roots + taken; root++) {
        double error = closeness(search->system, root->value);
        pop_ball_set(parts, creal(root->value), error);
        pop_ball_set(parts + 1, cimag(root->value),
                     cimag(root->value) > 0 || root->multiplicity > 1 ? error : 0);
        if (arb_contains_zero(parts) ||
            (request.wanted > 0 && found->spectrum.count < MOST_POLISHED))
            pop_polish_root(search->system, root->value, root->multiplicity, request.precision,
                            parts, parts + 1);
        if (isfinite(search->system->widest)) {
            arb_add_error_2exp_si(parts, ilogb(error) - 22);
            if (cimag(root->value) > 0)
                arb_add_error_2exp_si(parts + 1, ilogb(error) - 22);
        }
        for (size_t copy = 0; copy < copies_of(root); copy++) {
            if (set_aside > 0 && cabs(root->value) <= error)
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
        long count = search->system->longest > 0 ? pop_count_roots(search->function, line)
                                                 : (long)search->system->n;
        if (count == (long)copies || search->system->longest == 0) {
            *found = (PopDelayRoots){.spectrum = {.precision = request.precision}, .line = line};
            enclose(search, search->system->longest > 0 ? taken : search->count, request, found);
            return !has_missed;
        }
        has_missed |= count >= 0;
        if (wanted == 0)
            return !has_missed;
    }
}

PopDelayRoots pop_delay_roots(PopArena *arena, const PopDelaySystem *system, PopRootRequest request)
{
    PopDelayRoots found = {.trouble = "the characteristic roots are too many to be counted"};
    if (system->n > MOST_STATES)
        return (PopDelayRoots){.trouble =
                                   "characteristic roots are computed for at most 60 states"};
    bool is_exact = false;
    double neutral = pop_neutral_radius(system, &is_exact);
    /* Chains of roots then run off to infinity on the right of the axis, or may. */
    if (is_exact && neutral > 1 + 1e-9)
        return (PopDelayRoots){.inertia = {.growing = 1, .unclear = 1}};
    if (!(neutral < 1 - 1e-9))
        return (PopDelayRoots){
            .trouble = "the essential spectrum of the neutral terms may reach the imaginary axis"};
    Search search = {arena, system, pop_characteristic_new(arena, system), NULL, 0};
    for (size_t nodes = FIRST_NODES;
         collocate(&search, nodes) && !confirm(&search, request, &found);)
        nodes *= 2;
    found.met = POP_NEW(arena, double complex, search.count);
    for (; found.met_count < search.count; found.met_count++)
        found.met[found.met_count] = search.roots[found.met_count].value;
    long growing =
        found.trouble && request.set_aside == 0 ? pop_count_roots(search.function, 0) : -1;
    if (growing >= 0) {
        found.inertia = (PopInertia){.growing = (size_t)growing, .decaying = 1};
        found.trouble = NULL;
    }
    for (size_t k = 0; found.trouble && k < search.count; k++) {
        double complex root = search.roots[k].value;
        if (creal(root) > closeness(system, root) && cabs(root) < system->widest) {
            found.inertia = (PopInertia){.growing = 1, .unclear = 1};
            found.trouble = NULL;
        }
    }
    return found;
}
