/* Special points of branches, and what orbits do in the long run. */
#ifndef POP_HARNESS_BIFURCATION_CHECKS_H
#define POP_HARNESS_BIFURCATION_CHECKS_H

#include "claim/probe.h"

extern const PopCheckMethod POP_CHECK_FOLD, POP_CHECK_TRANSCRITICAL, POP_CHECK_HOPF, POP_CHECK_FLIP,
    POP_CHECK_NEIMARK_SACKER, POP_CHECK_FREQUENCY, POP_CHECK_NORMAL_FORM;
extern const PopCheckMethod POP_CHECK_PERIOD, POP_CHECK_FLOQUET, POP_CHECK_LYAPUNOV,
    POP_MESH_TURING;

/* With delay, hopf hands over to this, and what asks about its point to the two calls. */
extern const PopCheckMethod POP_DELAY_HOPF;
void pop_answer_delay_frequency(const PopProbe *probe, PopCase *one);
void pop_answer_delay_normal_form(const PopProbe *probe, PopCase *one);

#endif
