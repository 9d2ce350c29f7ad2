/* The SIR sweep with CVODE. It is not stiff, so: Adams's methods with fixed-point iteration. */
#include "sir.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

static int rates(double t, N_Vector y, N_Vector rate, void *beta)
{
    (void)t;
    sir_rates(*(const double *)beta, NV_DATA_S(y), NV_DATA_S(rate));
    return 0;
}

int main(int argc, char **argv)
{
    Sweep sweep = read_sweep(argc, argv);
    double beta, start = now();
    SUNContext context;
    require(SUNContext_Create(SUN_COMM_NULL, &context) == 0, "cannot start SUNDIALS");
    N_Vector y = N_VNew_Serial(2, context);
    N_VConst(0, y);
    void *solver = CVodeCreate(CV_ADAMS, context);
    SUNNonlinearSolver iteration = SUNNonlinSol_FixedPoint(y, 0, context);
    require(CVodeInit(solver, rates, 0, y) == 0 && CVodeSetUserData(solver, &beta) == 0 &&
                CVodeSStolerances(solver, sweep.relative, sweep.absolute) == 0 &&
                CVodeSetNonlinearSolver(solver, iteration) == 0 &&
                CVodeSetMaxNumSteps(solver, 100000) == 0,
            "cannot set up CVODE");
    for (long k = 0; k < sweep.count; k += sweep.stride) {
        double t;
        beta = beta_at(sweep, k);
        NV_Ith_S(y, 0) = FIRST_S;
        NV_Ith_S(y, 1) = FIRST_I;
        CVodeReInit(solver, 0, y);
        int status = CVode(solver, UNTIL, y, &t, CV_NORMAL);
        printf("%.17g,%.17g\n", beta, status >= 0 ? NV_Ith_S(y, 0) : NAN);
    }
    CVodeFree(&solver);
    SUNNonlinSolFree(iteration);
    N_VDestroy(y);
    SUNContext_Free(&context);
    print_seconds(now() - start);
    return 0;
}
