/* Compiled right-hand sides for deSolve. They need none of R's headers. */
#include "gestation.h"
#include "sir.h"

typedef void (*Function)(void);
typedef void (*LagValue)(double t, int *states, int count, double *values);
Function R_GetCCallable(const char *package, const char *name);

/* deSolve puts `rpar` after the outputs, of which there are none. */
void sir(int *count, double *t, double *y, double *rate, double *rpar, int *sizes)
{
    (void)count, (void)t, (void)sizes;
    sir_rates(rpar[0], y, rate);
}

void gestation(int *count, double *t, double *y, double *rate, double *rpar, int *sizes)
{
    static LagValue lag_value;
    (void)count, (void)rpar, (void)sizes;
    if (!lag_value)
        lag_value = (LagValue)R_GetCCallable("deSolve", "lagvalue");
    int predator = 2;
    double past = HISTORY[predator];
    if (*t > TAU)
        lag_value(*t - TAU, &predator, 1, &past);
    gestation_rates(y, past, rate);
}
