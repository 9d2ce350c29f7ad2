/* GSL does not export the table. But one step of length 1 from 0 spells it out, if the rate at
 * stage k is unit vector k. */
#include "solve/reference/tableau.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <string.h>

typedef struct {
    PopTableau *tableau;
    size_t stage;
} Probe;

static int unit_rate(double time, const double y[], double rate[], void *context)
{
    Probe *probe = context;
    if (probe->stage == POP_PAIR_STAGES)
        return GSL_EBADFUNC;
    probe->tableau->times[probe->stage] = time;
    memcpy(probe->tableau->weights[probe->stage], y, POP_PAIR_STAGES * sizeof *y);
    memset(rate, 0, POP_PAIR_STAGES * sizeof *rate);
    rate[probe->stage++] = 1;
    return GSL_SUCCESS;
}

bool pop_read_tableau(PopTableau *tableau)
{
    *tableau = (PopTableau){0};
    Probe probe = {tableau, 0};
    gsl_odeiv2_system system = {unit_rate, NULL, POP_PAIR_STAGES, &probe};
    gsl_odeiv2_step *stepper = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, POP_PAIR_STAGES);
    int status = gsl_odeiv2_step_apply(stepper, 0, 1, tableau->weights[POP_PAIR_STAGES],
                                       tableau->weights[POP_PAIR_STAGES + 1], NULL, NULL, &system);
    gsl_odeiv2_step_free(stepper);
    return status == GSL_SUCCESS && probe.stage == POP_PAIR_STAGES;
}
