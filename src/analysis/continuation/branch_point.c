#include "analysis/continuation/branch_point.h"

#include "base/number.h"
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
    PopStation *station;
    PopEquations equations;
    /* Newton's step, the tangent, and the move that round-off could cause: all by the scales. */
    double *solutions;
    int *pivots;
} Corrector;

double pop_station_product(const PopStation *station, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < station->size; i++)
        sum += a[i] / station->scales[i] * (b[i] / station->scales[i]);
    return sum;
}

double pop_station_distance(const PopStation *station, const double *z)
{
    double sum = 0;
    for (size_t i = 0; i < station->size; i++)
        sum += pow((z[i] - station->z[i]) / station->scales[i], 2);
    return sqrt(sum);
}

static bool solve(Corrector *corrector, const double *direction)
{
    const PopEquations *equations = &corrector->equations;
    const double *scales = corrector->station->scales;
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
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += vector[i] * vector[i];
    return sqrt(sum);
}

/* The solve smears round-off over a state that rests at exactly 0. */
static void keep_zeros(const Corrector *corrector, double *change)
{
    size_t size = corrector->station->size;
    double length = length_of(change, size);
    for (size_t i = 0; i + 1 < size; i++)
        if (corrector->station->z[i] == 0 && corrector->equations.residual[i] == 0 &&
            fabs(change[i]) <= 1e-9 * length)
            change[i] = 0;
}

/* A state far below its scale may still lack most of its digits, and a large rate may multiply it.
 */
static bool has_rough_state(const Corrector *corrector)
{
    const PopStation *station = corrector->station;
    const double *step = corrector->solutions;
    for (size_t i = 0; i + 1 < station->size; i++) {
        double size = fabs(station->z[i]) / station->scales[i];
        if (fabs(step[i]) < size / 4 &&
            fabs(step[i]) > CONVERGED * size + fabs(step[2 * station->size + i]))
            return true;
    }
    return false;
}

static bool converge(Corrector *corrector, const double *direction)
{
    PopStation *station = corrector->station;
    size_t size = station->size;
    double *step = corrector->solutions;
    double last = HUGE_VAL;
    int extras = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if (!pop_family_evaluate(corrector->family, station->period, station->z,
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
            station->z[i] += step[i] * station->scales[i];
    }
    return false;
}

static int by_falling_excess(const void *left, const void *right)
{
    const PopStationRoot *a = left;
    const PopStationRoot *b = right;
    if (a->excess != b->excess)
        return a->excess < b->excess ? 1 : -1;
    return (cimag(a->value) < cimag(b->value)) - (cimag(a->value) > cimag(b->value));
}

/* Destroys the matrix. A multiplier's excess stays bounded where an implicit step has a pole. */
static bool find_roots(PopArena *scratch, double *matrix, size_t order, bool is_step,
                       PopStationRoot *roots)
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
        roots[k] = is_step ? (PopStationRoot){value, (cabs(value) - 1) / (cabs(value) + 1),
                                              blur / (cabs(value) + 1)}
                           : (PopStationRoot){value, real[k], blur};
    }
    qsort(roots, order, sizeof *roots, by_falling_excess);
    return true;
}

/* The roots are found again with the point moved by its error, to see how far they move. */
static bool read_roots(PopArena *scratch, Corrector *corrector)
{
    PopStation *station = corrector->station;
    PopEquations *equations = &corrector->equations;
    bool is_step = corrector->family->plan->is_step;
    size_t size = station->size;
    double *moved = POP_NEW(scratch, double, size);
    PopStationRoot *others = POP_NEW(scratch, PopStationRoot, station->order);
    for (size_t i = 0; i < size; i++) {
        const double *step = corrector->solutions + i;
        double noise = step[2 * size];
        station->errors[i] =
            (fabs(*step) + fabs(noise)) * station->scales[i] + DBL_EPSILON * fabs(station->z[i]);
        moved[i] = station->z[i] + (station->z[i] == 0 ? 0 : copysign(station->errors[i], noise));
    }
    if (!find_roots(scratch, equations->monodromy, station->order, is_step, station->roots) ||
        !pop_family_evaluate(corrector->family, station->period, moved, equations) ||
        !find_roots(scratch, equations->monodromy, station->order, is_step, others))
        return false;
    /* An entry may be the small difference of large terms, which the norm does not show. */
    const PopFamily *family = corrector->family;
    const PopSparse *pattern = &family->plan->jacobian;
    size_t n = family->plan->layout.states;
    double rounding = 0;
    for (size_t k = 0; k < pattern->count && !family->plan->is_implicit; k++)
        if (pattern->columns[k] % n == pattern->rows[k] && isfinite(family->bounds[4 * n + k]))
            rounding = fmax(rounding, family->bounds[4 * n + k]);
    for (size_t k = 0; k < station->order; k++) {
        PopStationRoot *root = &station->roots[k];
        root->blur += 3 * fabs(others[k].excess - root->excess) + rounding;
        station->growing += pop_root_side(root) > 0;
        station->unclear += pop_root_side(root) == 0;
    }
    return true;
}

static PopStation *copy_of(PopArena *arena, const PopStation *station)
{
    PopStation *copy = POP_COPY(arena, PopStation, station, 1);
    copy->z = POP_COPY(arena, double, station->z, 4 * station->size);
    copy->errors = copy->z + station->size;
    copy->tangent = copy->errors + station->size;
    copy->scales = copy->tangent + station->size;
    copy->roots = POP_COPY(arena, PopStationRoot, station->roots, station->order);
    return copy;
}

PopStation *pop_station_near(PopArena *arena, PopFamily *family, size_t period, const double *guess,
                             const double *direction)
{
    PopArena *scratch = pop_arena_new();
    PopEquations equations = pop_equations_new(scratch, family, period);
    size_t size = equations.size;
    double *z = POP_NEW(scratch, double, 4 * size);
    PopStation station = {.period = period,
                          .size = size,
                          .z = memcpy(z, guess, size * sizeof(double)),
                          .errors = z + size,
                          .tangent = z + 2 * size,
                          .scales = z + 3 * size,
                          .roots = POP_NEW(scratch, PopStationRoot, equations.order),
                          .order = equations.order};
    Corrector corrector = {family, &station, equations, POP_NEW(scratch, double, 3 * size),
                           POP_NEW(scratch, int, size)};
    pop_family_scales(family, period, guess, station.scales);
    bool is_found = converge(&corrector, direction);
    double *tangent = corrector.solutions + size;
    keep_zeros(&corrector, tangent);
    double length = length_of(tangent, size);
    for (size_t i = 0; i < size; i++)
        station.tangent[i] = tangent[i] / length * station.scales[i];
    PopStation *found = is_found && isfinite(length) && read_roots(scratch, &corrector)
                            ? copy_of(arena, &station)
                            : NULL;
    pop_arena_free(scratch);
    return found;
}

PopStation *pop_station_turned(PopArena *arena, const PopStation *station)
{
    PopStation *turned = copy_of(arena, station);
    for (size_t i = 0; i < station->size; i++)
        turned->tangent[i] = -station->tangent[i];
    return turned;
}
