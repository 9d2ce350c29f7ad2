/* The SIR sweep with GSL's rk8pd. With -DLOGARITHM it solves for log I, which is far more accurate
 * through the troughs, and serves as the reference. */
#include "sir.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>

static int rates(double t, const double *y, double *rate, void *data)
{
    (void)t;
    double beta = *(const double *)data;
#ifdef LOGARITHM
    rate[0] = MU - MU * y[0] - beta * y[0] * exp(y[1]);
    rate[1] = beta * y[0] - (MU + GAMMA);
#else
    sir_rates(beta, y, rate);
#endif
    return GSL_SUCCESS;
}

int main(int argc, char **argv)
{
    const double first_step = 1e-2;
    Sweep sweep = read_sweep(argc, argv);
    double beta, start = now();
    gsl_odeiv2_system system = {rates, NULL, 2, &beta};
    gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_y_new(
        &system, gsl_odeiv2_step_rk8pd, first_step, sweep.absolute, sweep.relative);
    gsl_odeiv2_driver_set_nmax(driver, 100000);
#ifdef LOGARITHM
    /* In these variables a trough looks so smooth that a free step would jump the next outbreak. */
    gsl_odeiv2_driver_set_hmax(driver, 0.05);
#endif
    for (long k = 0; k < sweep.count; k += sweep.stride) {
        double t = 0, y[] = {FIRST_S, FIRST_I};
#ifdef LOGARITHM
        y[1] = log(FIRST_I);
#endif
        beta = beta_at(sweep, k);
        gsl_odeiv2_driver_reset_hstart(driver, first_step);
        int status = gsl_odeiv2_driver_apply(driver, &t, UNTIL, y);
        printf("%.17g,%.17g\n", beta, status == GSL_SUCCESS ? y[0] : NAN);
    }
    gsl_odeiv2_driver_free(driver);
    print_seconds(now() - start);
    return 0;
}
