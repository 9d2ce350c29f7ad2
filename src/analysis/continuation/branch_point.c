#include "analysis/continuation/branch_point.h"

#include "base/number.h"
#include "base/vector.h"
#include "base/work.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ITERATIONS = 14, MOST_EXTRA_ITERATIONS = 2 };

/* By the scales: a point is found once it is this good, and no use if round-off leaves it worse. */
static const double CONVERGED = 1e-15, USELESS = 1e-5;

typedef struct {
    PopFamily *family;
    PopBranchPoint *point;
    PopEquations equations;
    /* Newton's step, the tangent, and the move that round-off could cause: all by the scales. */
    double *solutions;
    int *pivots;
} Corrector;

double pop_branch_point_product(const PopBranchPoint *point, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < point->size; i++)
        sum += a[i] / point->scales[i] * (b[i] / point->scales[i]);
    return sum;
}

double pop_branch_point_distance(const PopBranchPoint *point, const double *z)
{
    double sum = 0;
    for (size_t i = 0; i < point->size; i++)
        sum += pow((z[i] - point->z[i]) / point->scales[i], 2);
    return sqrt(sum);
}

static bool solve(Corrector *corrector, const double *direction)
{
    const PopEquations *equations = &corrector->equations;
    const double *scales = corrector->point->scales;
    size_t size = equations->size;
    double *solutions = corrector->solutions;
    pop_work_spend(300 + size * size * (20 + size / 4));
    for (size_t row = 0; row < size; row++) {
        bool is_last = row + 1 == size;
        double *entries = equations->matrix + row;
        double largest = DBL_MIN;
        for (size_t j = 0; j < size; j++) {
            entries[j * size] = !is_last    ? entries[j * size] * scales[j]
                                : direction ? direction[j] / scales[j]
                                            : j == row;
            largest = fmax(largest, fabs(entries[j * size]));
        }
        for (size_t j = 0; j < size; j++)
            entries[j * size] /= largest;
        solutions[row] = is_last ? 0 : -equations->residual[row] / largest;
        solutions[size + row] = is_last;
        solutions[2 * size + row] =
            is_last ? 0 : equations->noise[row] / largest * (4 * pop_scatter(5, row) - 1);
    }
    return LAPACKE_dgesv_work(LAPACK_COL_MAJOR, (int)size, 3, equations->matrix, (int)size,
                              corrector->pivots, solutions, (int)size) == 0;
}

static double length_of(const double *vector, size_t size)
{
    return sqrt(pop_dot(vector, vector, size));
}

/* The solve smears round-off over a state that rests at exactly 0. */
static void keep_zeros(const Corrector *corrector, double *change)
{
    size_t size = corrector->point->size;
    double length = length_of(change, size);
    for (size_t i = 0; i + 1 < size; i++)
        if (corrector->point->z[i] == 0 && corrector->equations.residual[i] == 0 &&
            fabs(change[i]) <= 1e-9 * length)
            change[i] = 0;
}

/* A state far below its scale may still lack most of its digits, and a large rate may multiply it.
 */
static bool has_rough_state(const Corrector *corrector)
{
    const PopBranchPoint *point = corrector->point;
    const double *step = corrector->solutions;
    for (size_t i = 0; i + 1 < point->size; i++) {
        double size = fabs(point->z[i]) / point->scales[i];
        if (fabs(step[i]) < size / 4 &&
            fabs(step[i]) > CONVERGED * size + fabs(step[2 * point->size + i]))
            return true;
    }
    return false;
}

static bool converge(Corrector *corrector, const double *direction)
{
    PopBranchPoint *point = corrector->point;
    size_t size = point->size;
    double *step = corrector->solutions;
    double last = HUGE_VAL;
    int extras = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if (!pop_family_evaluate(corrector->family, point->period, point->z,
                                 &corrector->equations) ||
            !solve(corrector, direction))
            return false;
        double length = length_of(step, size);
        double noise = length_of(step + 2 * size, size);
        bool is_done =
            length <= CONVERGED + noise || (length < 1e-13 + 30 * noise && length > last / 4);
        if (is_done && !(iteration + 1 < MOST_ITERATIONS && extras++ < MOST_EXTRA_ITERATIONS &&
                         has_rough_state(corrector)))
            return length + noise < USELESS;
        if (!is_done && !(length < 2 * last + 1e-9))
            return false;
        last = length;
        keep_zeros(corrector, step);
        for (size_t i = 0; i + !direction < size; i++)
            point->z[i] += step[i] * point->scales[i];
    }
    return false;
}

static int by_falling_excess(const void *left, const void *right)
{
    const PopBranchPointRoot *a = left;
    const PopBranchPointRoot *b = right;
    if (a->excess != b->excess)
        return a->excess < b->excess ? 1 : -1;
    return (cimag(a->value) < cimag(b->value)) - (cimag(a->value) > cimag(b->value));
}

/* Destroys the matrix. A multiplier's excess stays bounded where an implicit step has a pole. */
static bool find_roots(PopArena *scratch, double *matrix, size_t order, bool is_step,
                       PopBranchPointRoot *roots)
{
    double *real = POP_NEW(scratch, double, 2 * order * order + 5 * order);
    double *conditions = real + 3 * order;
    double *vectors = real + 5 * order;
    int size = (int)order;
    int low = 0;
    int high = 0;
    double norm = 0;
    pop_work_spend(2000 + order * order * (200 + 8 * order));
    if (!isfinite(length_of(matrix, order * order)) ||
        LAPACKE_dgeevx(LAPACK_COL_MAJOR, 'B', 'V', 'V', 'E', size, matrix, size, real, real + order,
                       vectors, size, vectors + order * order, size, &low, &high, real + 2 * order,
                       &norm, conditions, conditions + order) != 0)
        return false;
    for (size_t k = 0; k < order; k++) {
        double complex value = CMPLX(real[k], real[order + k]);
        double blur = norm * fmin(4 * sqrt((double)order) * DBL_EPSILON / conditions[k], 1e-5);
        roots[k] = is_step ? (PopBranchPointRoot){value, (cabs(value) - 1) / (cabs(value) + 1),
                                                  blur / (cabs(value) + 1)}
                           : (PopBranchPointRoot){value, real[k], blur};
    }
    qsort(roots, order, sizeof *roots, by_falling_excess);
    return true;
}

/* The roots are found again with the point moved by its error, to see how far they move. */
static bool read_roots(PopArena *scratch, Corrector *corrector)
{
    PopBranchPoint *point = corrector->point;
    PopEquations *equations = &corrector->equations;
    bool is_step = corrector->family->plan->is_step;
    size_t size = point->size;
    double *moved = POP_NEW(scratch, double, size);
    PopBranchPointRoot *others = POP_NEW(scratch, PopBranchPointRoot, point->order);
    for (size_t i = 0; i < size; i++) {
        const double *step = corrector->solutions + i;
        double noise = step[2 * size];
        point->errors[i] =
            (fabs(*step) + fabs(noise)) * point->scales[i] + DBL_EPSILON * fabs(point->z[i]);
        moved[i] = point->z[i] + (point->z[i] == 0 ? 0 : copysign(point->errors[i], noise));
    }
    if (!find_roots(scratch, equations->monodromy, point->order, is_step, point->roots) ||
        !pop_family_evaluate(corrector->family, point->period, moved, equations) ||
        !find_roots(scratch, equations->monodromy, point->order, is_step, others))
        return false;
    /* An entry may be the small difference of large terms, which the norm does not show. */
    const PopFamily *family = corrector->family;
    const PopSparse *pattern = &family->plan->jacobian;
    size_t n = family->plan->layout.states;
    double rounding = 0;
    for (size_t k = 0; k < pattern->count && !family->plan->is_implicit; k++)
        if (pattern->columns[k] % n == pattern->rows[k] && isfinite(family->bounds[4 * n + k]))
            rounding = fmax(rounding, family->bounds[4 * n + k]);
    for (size_t k = 0; k < point->order; k++) {
        PopBranchPointRoot *root = &point->roots[k];
        root->blur += 3 * fabs(others[k].excess - root->excess) + rounding;
        point->growing += pop_root_side(root) > 0;
        point->unclear += pop_root_side(root) == 0;
    }
    return true;
}

static PopBranchPoint *copy_of(PopArena *arena, const PopBranchPoint *point)
{
    PopBranchPoint *copy = POP_COPY(arena, PopBranchPoint, point, 1);
    copy->z = POP_COPY(arena, double, point->z, 4 * point->size);
    copy->errors = copy->z + point->size;
    copy->tangent = copy->errors + point->size;
    copy->scales = copy->tangent + point->size;
    copy->roots = POP_COPY(arena, PopBranchPointRoot, point->roots, point->order);
    return copy;
}

PopBranchPoint *pop_branch_point_near(PopArena *arena, PopFamily *family, size_t period,
                                      const double *guess, const double *direction)
{
    PopArena *scratch = pop_arena_new();
    PopEquations equations = pop_equations_new(scratch, family, period);
    size_t size = equations.size;
    double *z = POP_NEW(scratch, double, 4 * size);
    PopBranchPoint point = {.period = period,
                            .size = size,
                            .z = memcpy(z, guess, size * sizeof(double)),
                            .errors = z + size,
                            .tangent = z + 2 * size,
                            .scales = z + 3 * size,
                            .roots = POP_NEW(scratch, PopBranchPointRoot, equations.order),
                            .order = equations.order};
    Corrector corrector = {family, &point, equations, POP_NEW(scratch, double, 3 * size),
                           POP_NEW(scratch, int, size)};
    pop_family_scales(family, period, guess, point.scales);
    bool is_found = converge(&corrector, direction);
    double *tangent = corrector.solutions + size;
    keep_zeros(&corrector, tangent);
    double length = length_of(tangent, size);
    for (size_t i = 0; i < size; i++)
        point.tangent[i] = tangent[i] / length * point.scales[i];
    PopBranchPoint *found = is_found && isfinite(length) && read_roots(scratch, &corrector)
                                ? copy_of(arena, &point)
                                : NULL;
    pop_arena_free(scratch);
    return found;
}

PopBranchPoint *pop_branch_point_turned(PopArena *arena, const PopBranchPoint *point)
{
    PopBranchPoint *turned = copy_of(arena, point);
    for (size_t i = 0; i < point->size; i++)
        turned->tangent[i] = -point->tangent[i];
    return turned;
}
