#include "solve/reference/integrator.h"

#include "solve/linear.h"
#include "solve/sundials.h"

#include <math.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

/* Formulas of order 5 cannot work closer to round-off than this. */
static const double TIGHTEST_TOLERANCE = 1e-14;

typedef struct {
    PopIntegrator interface;
    PopField *field;
    SUNContext context;
    void *memory;
    N_Vector y, dense;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    /* CVODE counts time from its last restart, which lets its first steps be very short. */
    double origin, reached;
    bool is_fresh;
    double last_length;
    /* The moduli of the Jacobian's diagonal, when it was last computed. */
    double *damping;
} Stiff;

static int rates(sunrealtype time, N_Vector y, N_Vector slope, void *data)
{
    Stiff *stiff = data;
    /* A positive value asks CVODE for a shorter step. */
    return !pop_field_rates(stiff->field, stiff->origin + time, N_VGetArrayPointer(y),
                            N_VGetArrayPointer(slope));
}

static int jacobian(sunrealtype time, N_Vector y, N_Vector slope, SUNMatrix matrix, void *data,
                    N_Vector spare1, N_Vector spare2, N_Vector spare3)
{
    (void)slope, (void)spare1, (void)spare2, (void)spare3;
    Stiff *stiff = data;
    PopField *field = stiff->field;
    const PopSparse *pattern = &field->flow->jacobian;
    pop_field_jacobian(field, stiff->origin + time, N_VGetArrayPointer(y));
    for (size_t k = 0; k < pattern->count; k++) {
        sunindextype row = (sunindextype)pattern->rows[k];
        sunindextype column = (sunindextype)pattern->columns[k];
        SUNBandMatrix_Column(matrix, column)[row - column] = field->entries[k];
        if (row == column)
            stiff->damping[row] = fabs(field->entries[k]);
    }
    return 0;
}

static int weights(N_Vector y, N_Vector weight, void *data)
{
    const Stiff *stiff = data;
    const PopField *field = stiff->field;
    for (size_t i = 0; i < field->size; i++) {
        /* Round-off in a rate acts for a step, or until the state's own decay has removed it. */
        double duration = fmin(stiff->last_length, 1 / stiff->damping[i]);
        double size = fabs(N_VGetArrayPointer(y)[i]) + duration * fabs(field->slope[i]);
        N_VGetArrayPointer(weight)[i] =
            1 / (pop_field_allowance(field, i, size, 4 * duration) + TIGHTEST_TOLERANCE * size);
    }
    return 0;
}

static void restart(PopIntegrator *self, double length)
{
    Stiff *stiff = (Stiff *)self;
    stiff->is_fresh = true;
    stiff->last_length = length;
}

static bool step(PopIntegrator *self, double *time, double *y, double limit)
{
    Stiff *stiff = (Stiff *)self;
    size_t bytes = stiff->field->size * sizeof(double);
    if (stiff->is_fresh) {
        stiff->origin = *time;
        stiff->reached = 0;
        stiff->is_fresh = false;
        memcpy(N_VGetArrayPointer(stiff->y), y, bytes);
        if (CVodeReInit(stiff->memory, 0, stiff->y) != CV_SUCCESS ||
            CVodeSetInitStep(stiff->memory, fmin(stiff->last_length, limit - *time) * 1e-5) !=
                CV_SUCCESS)
            return false;
    }
    double before = stiff->reached;
    double stop = limit - stiff->origin;
    if (CVodeSetStopTime(stiff->memory, stop) != CV_SUCCESS)
        return false;
    int outcome = CVode(stiff->memory, stop, stiff->y, &stiff->reached, CV_ONE_STEP);
    if (outcome < 0 || !(stiff->reached > before) ||
        !pop_field_rates(stiff->field, stiff->origin + stiff->reached, N_VGetArrayPointer(stiff->y),
                         stiff->field->work))
        return false;
    stiff->last_length = stiff->reached - before;
    *time = stiff->reached >= stop ? limit : fmin(stiff->origin + stiff->reached, limit);
    memcpy(y, N_VGetArrayPointer(stiff->y), bytes);
    return true;
}

static void within(PopIntegrator *self, double time, double *y)
{
    Stiff *stiff = (Stiff *)self;
    double local =
        fmax(fmin(time - stiff->origin, stiff->reached), stiff->reached - stiff->last_length);
    bool found = CVodeGetDky(stiff->memory, local, 0, stiff->dense) == CV_SUCCESS;
    memcpy(y, N_VGetArrayPointer(found ? stiff->dense : stiff->y),
           stiff->field->size * sizeof(double));
}

static void release(void *object)
{
    Stiff *stiff = object;
    SUNLinSolFree(stiff->solver);
    SUNMatDestroy(stiff->matrix);
}

PopIntegrator *pop_stiff_integrator(PopArena *arena, PopField *field)
{
    if (field->integrator)
        return NULL;
    Stiff *stiff = POP_NEW(arena, Stiff, 1);
    *stiff = (Stiff){.interface = {restart, step, within},
                     .field = field,
                     .damping = POP_NEW(arena, double, field->size)};
    stiff->context = pop_sundials_context(arena);
    stiff->memory = pop_sundials_bdf(arena, stiff->context);
    sunindextype size = (sunindextype)field->size;
    PopBandwidth width = pop_bandwidth(&field->flow->jacobian);
    stiff->y = pop_sundials_vector(arena, stiff->context, field->size);
    stiff->dense = pop_sundials_vector(arena, stiff->context, field->size);
    stiff->matrix =
        SUNBandMatrix(size, (sunindextype)width.above, (sunindextype)width.below, stiff->context);
    stiff->solver = SUNLinSol_Band(stiff->y, stiff->matrix, stiff->context);
    pop_arena_defer(arena, release, stiff);
    bool ready = CVodeInit(stiff->memory, rates, 0, stiff->y) == CV_SUCCESS &&
                 CVodeSetUserData(stiff->memory, stiff) == CV_SUCCESS &&
                 CVodeWFtolerances(stiff->memory, weights) == CV_SUCCESS &&
                 CVodeSetLinearSolver(stiff->memory, stiff->solver, stiff->matrix) == CV_SUCCESS &&
                 CVodeSetJacFn(stiff->memory, jacobian) == CV_SUCCESS &&
                 CVodeSetMaxErrTestFails(stiff->memory, 30) == CV_SUCCESS &&
                 CVodeSetMaxConvFails(stiff->memory, 30) == CV_SUCCESS;
    return ready ? &stiff->interface : NULL;
}
