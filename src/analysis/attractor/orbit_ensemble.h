/* The largest Lyapunov exponents of many orbits of one smooth map, side by side. */
#ifndef POP_ANALYSIS_ATTRACTOR_ORBIT_ENSEMBLE_H
#define POP_ANALYSIS_ATTRACTOR_ORBIT_ENSEMBLE_H

#include "eval/machine.h"
#include "solve/scheme/method.h"

/* Threads can share it. */
typedef struct PopOrbitEnsemblePlan PopOrbitEnsemblePlan;

/* For so many orbits in all. NULL unless the step is explicit, reads one level, and has no switch,
 * event or time in it. */
const PopOrbitEnsemblePlan *pop_orbit_ensemble_plan(PopGraph *graph, const PopMethod *method,
                                                    double orbits);

/* Each lane of `cases` holds the inputs of one. `is_lost` is set for an orbit that escapes, whose
 * tangent vanishes, or that round-off has put on a fixed point which repels. */
void pop_run_orbit_ensemble(const PopOrbitEnsemblePlan *plan, const PopFrame *cases,
                            double *exponents, bool *is_lost);

#endif
