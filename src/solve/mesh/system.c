#include "solve/mesh/system.h"

#include "expr/walk.h"
#include "solve/mesh/multigrid.h"
#include "solve/sundials.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <sunlinsol/sunlinsol_spbcgs.h>

enum {
    /* In 2-D, a wider band than this is left to multigrid. */
    WIDEST_BAND = 24,
    MOST_ITERATIONS = 200,
    /* The work for each entry of a cycle or an iteration, in operations. */
    CYCLE_WORK = 12
};

static const double ITERATION_TOLERANCE = 1e-14, ITERATED_ACCURACY = 1e-11, STEEPEST = 1e150;

struct PopSystem {
    const PopStencil *stencil;
    PopFields *fields;
    PopMatrix matrix;
    /* For each row of the matrix: its place in a vector, and the weight that its equation is given.
     */
    uint32_t *places;
    float *shares;
    double *right, *x;
    PopBanded *direct;
    PopMultigrid *multigrid;
    SUNLinearSolver iteration;
    N_Vector right_vector, x_vector;
    /* No entry off the diagonal is positive and every column's sum is, so the inverse is positive.
     */
    bool keeps_signs;
    double stiffness;
};

PopExpr *pop_taps_of(PopArena *arena, const PopExpr *roots, size_t root_count, size_t *count)
{
    PopWalk walk = pop_walk(arena, roots, root_count);
    PopExpr *taps = NULL;
    *count = 0;
    for (size_t at = 0; at < walk.count; at++)
        if (walk.nodes[at]->op == POP_VARIABLE && pop_uses(walk.nodes[at], POP_STATE))
            *POP_APPEND(arena, taps, *count) = walk.nodes[at];
    return taps;
}

static size_t field_of(const PopStencil *stencil, PopExpr tap)
{
    size_t field = 0;
    while (field < stencil->size && stencil->states[field] != tap->variable.index)
        field++;
    return field;
}

PopStencil pop_stencil(PopGraph *graph, const PopExpr *equations, const size_t *states, size_t size,
                       int level, const bool *is_pinned)
{
    PopArena *arena = pop_graph_arena(graph);
    PopStencil stencil = {.size = size, .states = states, .is_pinned = POP_NEW(arena, bool, size)};
    size_t count = 0;
    stencil.taps = pop_taps_of(arena, equations, size, &count);
    for (size_t k = 0; k < count; k++)
        if (stencil.taps[k]->variable.level == level && field_of(&stencil, stencil.taps[k]) < size)
            stencil.taps[stencil.tap_count++] = stencil.taps[k];
    for (size_t k = 0; k < size; k++)
        stencil.is_pinned[k] = is_pinned[states[k]];
    stencil.jacobian = pop_jacobian(graph, equations, size, stencil.taps, stencil.tap_count);
    return stencil;
}

/* A ring is numbered from both ends at once, which keeps its matrix banded. */
static size_t rank_of(const PopMesh *mesh, size_t node)
{
    if (mesh->dimensions > 1 || !mesh->is_periodic)
        return node;
    return 2 * node < mesh->size ? 2 * node : 2 * (mesh->size - node) - 1;
}

/* Each row has an entry for the shift, then those of its equation. */
static void lay_out(PopArena *arena, PopSystem *system)
{
    const PopStencil *stencil = system->stencil;
    const PopSparse *pattern = &stencil->jacobian;
    const PopMesh *mesh = &system->fields->mesh;
    size_t size = stencil->size * mesh->size;
    size_t entries = (stencil->size + pattern->count) * mesh->size;
    system->matrix =
        (PopMatrix){size, POP_NEW(arena, size_t, size + 1), POP_NEW(arena, uint32_t, entries),
                    POP_NEW(arena, double, entries)};
    system->places = POP_NEW(arena, uint32_t, size);
    system->shares = POP_NEW(arena, float, size);
    for (size_t at = 0; at < size; at++)
        system->places[rank_of(mesh, at % mesh->size) * stencil->size + at / mesh->size] =
            (uint32_t)at;
    for (size_t row = 0, at = 0, k = 0; row < size; row++) {
        size_t node = system->places[row] % mesh->size;
        size_t field = row % stencil->size;
        /* Halving the rows of mirror nodes makes diffusion's columns sum to 0, so LU need not
         * pivot. */
        system->shares[row] = (float)pop_mesh_share(mesh, node);
        system->matrix.columns[at++] = (uint32_t)row;
        for (k = field == 0 ? 0 : k; k < pattern->count && pattern->rows[k] == field; k++) {
            PopExpr tap = stencil->taps[pattern->columns[k]];
            size_t neighbour = pop_mesh_neighbour(mesh, node, tap->variable.offsets);
            system->matrix.columns[at++] =
                (uint32_t)(rank_of(mesh, neighbour) * stencil->size + field_of(stencil, tap));
        }
        system->matrix.starts[row + 1] = at;
    }
}

static int multiply(void *data, N_Vector x, N_Vector product)
{
    PopSystem *system = data;
    pop_matrix_multiply(&system->matrix, N_VGetArrayPointer(x), N_VGetArrayPointer(product));
    return 0;
}

static int precondition(void *data, N_Vector right, N_Vector x, sunrealtype tolerance, int side)
{
    (void)tolerance, (void)side;
    PopSystem *system = data;
    pop_multigrid_cycle(system->multigrid, N_VGetArrayPointer(right), N_VGetArrayPointer(x));
    system->fields->work += CYCLE_WORK * (double)system->matrix.starts[system->matrix.size];
    return 0;
}

PopSystem *pop_system_new(PopArena *arena, const PopStencil *stencil, PopFields *fields)
{
    const PopMesh *mesh = &fields->mesh;
    PopSystem *system = POP_NEW(arena, PopSystem, 1);
    system->stencil = stencil;
    system->fields = fields;
    lay_out(arena, system);
    size_t size = system->matrix.size;
    if (mesh->dimensions == 1 ||
        pop_matrix_bandwidth(&system->matrix) <= WIDEST_BAND + stencil->size) {
        system->direct = pop_banded_new(arena, &system->matrix);
        system->x = system->right = POP_NEW(arena, double, size);
        return system;
    }
    SUNContext context = pop_sundials_context(arena);
    system->multigrid =
        pop_multigrid_new(arena, &system->matrix, mesh->counts[0], mesh->counts[1], stencil->size);
    system->right_vector = pop_sundials_vector(arena, context, size);
    system->x_vector = pop_sundials_vector(arena, context, size);
    system->right = N_VGetArrayPointer(system->right_vector);
    system->x = N_VGetArrayPointer(system->x_vector);
    system->iteration = pop_sundials_keep(
        arena, SUNLinSol_SPBCGS(system->x_vector, SUN_PREC_LEFT, MOST_ITERATIONS, context));
    SUNLinSolSetATimes(system->iteration, system, multiply);
    SUNLinSolSetPreconditioner(system->iteration, system, NULL, precondition);
    SUNLinSolInitialize(system->iteration);
    return system;
}

/* Returns the sum of the entries on the diagonal. */
static double set_row(PopSystem *system, size_t row, const double *entries, double shift,
                      double scale)
{
    PopMatrix *matrix = &system->matrix;
    double share = (double)system->shares[row];
    bool is_pinned = share < 1 && system->stencil->is_pinned[row % system->stencil->size];
    size_t at = matrix->starts[row];
    double diagonal = matrix->values[at] = share * (is_pinned ? 1 : shift);
    while (++at < matrix->starts[row + 1]) {
        double value = is_pinned ? 0 : share * scale * *entries;
        /* A loss per head is infinite where a square root has reached 0. */
        matrix->values[at] = isinf(value) ? copysign(STEEPEST, value) : value;
        if (matrix->columns[at] == row)
            diagonal += matrix->values[at];
        else
            system->keeps_signs &= value <= 0;
        entries += system->fields->mesh.size;
    }
    return diagonal;
}

bool pop_system_set(PopSystem *system, const double *entries, double shift, double scale)
{
    const PopMatrix *matrix = &system->matrix;
    size_t nodes = system->fields->mesh.size;
    size_t fields = system->stencil->size;
    system->keeps_signs = true;
    for (size_t row = 0, first = 0; row < matrix->size; row++) {
        first = row % fields == 0 ? 0 : first;
        system->keeps_signs &=
            set_row(system, row,
                    entries + first * nodes + system->places[row] - row % fields * nodes, shift,
                    scale) > 0;
        first += matrix->starts[row + 1] - matrix->starts[row] - 1;
    }
    double least = HUGE_VAL;
    double most = 0;
    memset(system->right, 0, matrix->size * sizeof(double));
    for (size_t at = 0; at < matrix->starts[matrix->size]; at++) {
        system->right[matrix->columns[at]] += matrix->values[at];
        most = -matrix->values[at] > most ? -matrix->values[at] : most;
    }
    for (size_t row = 0; row < matrix->size; row++) {
        bool is_pinned = system->shares[row] < 1 && system->stencil->is_pinned[row % fields];
        least = !is_pinned && system->right[row] < least ? system->right[row] : least;
    }
    system->keeps_signs &= least > 0;
    system->stiffness = 1 + most / fmax(fabs(least), 1e-3 * fmin(most, 1));
    size_t band = system->direct ? fields * (system->fields->mesh.is_periodic ? 2 : 1) : 0;
    system->fields->work += (double)matrix->starts[matrix->size] * (double)(4 + 2 * band);
    return system->direct ? pop_banded_factor(system->direct)
                          : pop_multigrid_update(system->multigrid);
}

static bool take_in(PopSystem *system, const double *vector)
{
    bool is_positive = true;
    for (size_t row = 0; row < system->matrix.size; row++) {
        system->right[row] = (double)system->shares[row] * vector[system->places[row]];
        is_positive &= system->right[row] >= 0;
    }
    return is_positive;
}

static void give_out(const PopSystem *system, double *vector)
{
    for (size_t row = 0; row < system->matrix.size; row++)
        vector[system->places[row]] = system->x[row];
}

static void solve_roughly(PopSystem *system)
{
    if (system->direct)
        pop_banded_solve(system->direct, system->x);
    else
        precondition(system, system->right_vector, system->x_vector, 0, 0);
    system->fields->work += 5 * (double)system->matrix.starts[system->matrix.size];
}

void pop_system_approximate(PopSystem *system, double *vector)
{
    take_in(system, vector);
    solve_roughly(system);
    give_out(system, vector);
}

bool pop_system_solve(PopSystem *system, double *vector)
{
    bool is_positive = take_in(system, vector) && system->keeps_signs;
    solve_roughly(system);
    double size = system->direct ? 0 : sqrt(N_VDotProd(system->x_vector, system->x_vector));
    if (size > 0 &&
        SUNLinSolSolve(system->iteration, NULL, system->x_vector, system->right_vector,
                       size * fmax(ITERATION_TOLERANCE, DBL_EPSILON * system->stiffness)) != 0)
        return false;
    /* The true solution is then positive, and what is not is the iteration's error. Sweeps from
     * positive values stay positive, and give the smallest ones their digits back. */
    for (size_t row = 0; size > 0 && is_positive && row < system->matrix.size; row++)
        system->x[row] = fmax(system->x[row], 0);
    for (int sweep = 0; size > 0 && sweep < 2; sweep++)
        pop_matrix_relax(&system->matrix, system->right, system->x, sweep == 1);
    give_out(system, vector);
    return !isnan(size);
}

double pop_system_accuracy(const PopSystem *system)
{
    return 8 * DBL_EPSILON * system->stiffness + (system->direct ? 0 : ITERATED_ACCURACY);
}
