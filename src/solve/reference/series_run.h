/* The Taylor series method in multiple precision (Corliss and Chang; Jorba and Zou), as the
 * integrator of a run of the reference solver.
 *
 * The run keeps finding its switches and events in doubles. The states behind those doubles have
 * many more digits, and exponents without bounds. */
#ifndef POP_SOLVE_REFERENCE_SERIES_RUN_H
#define POP_SOLVE_REFERENCE_SERIES_RUN_H

#include "eval/taylor.h"
#include "solve/reference/integration.h"

typedef struct {
    slong precision;
    /* A step may lose this many bits' worth: its relative error is 2^-accuracy. */
    slong accuracy;
    /* It is disturbed wherever the other run may be wrong: at each step, in the inputs, and in the
     * time of each switch. */
    bool is_twin;
} PopSeriesSettings;

typedef struct PopSeriesRun PopSeriesRun;

/* Takes over the steps of a new run. `slots` holds its inputs as balls. */
PopSeriesRun *pop_series_run_new(PopArena *arena, const PopTaylorPlan *rates, PopIntegration *run,
                                 arb_srcptr slots, PopSeriesSettings settings);

/* The states at a time in the run's last piece, or a rounding error past it. */
void pop_series_run_at(PopSeriesRun *series, const arb_t time, arb_ptr y);

/* No step could be taken, as at a singularity. Nothing that the run does afterwards is right. */
bool pop_series_run_has_failed(const PopSeriesRun *series);

#endif
