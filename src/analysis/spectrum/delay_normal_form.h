/* The first Lyapunov coefficient at a Hopf point, with or without constant delays, in the
 * convention of Kuznetsov's book with a unit eigenvector. */
#ifndef POP_ANALYSIS_SPECTRUM_DELAY_NORMAL_FORM_H
#define POP_ANALYSIS_SPECTRUM_DELAY_NORMAL_FORM_H

#include "analysis/spectrum/delay_system.h"

typedef struct PopNormalFormPlan PopNormalFormPlan;

/* NULL if a delay depends on the states. */
const PopNormalFormPlan *pop_normal_form_plan(PopGraph *graph, const PopModel *model,
                                              const PopDelayPlan *linear);

/* `size` receives that of the terms that it is the sum of. NaN at a resonance. */
double pop_first_lyapunov(const PopNormalFormPlan *plan, const PopDelaySystem *system,
                          const double *inputs, arb_srcptr point, double frequency, double *size);

#endif
