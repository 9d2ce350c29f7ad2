/* The check functions of the language. Each is one row of the table in checks.c. */
#ifndef POP_VERDICT_CHECKS_H
#define POP_VERDICT_CHECKS_H

#include "claim/probe.h"
#include "read/pop/read.h"

PopVocabulary pop_vocabulary(void);

extern const PopCheckMethod POP_CHECK_VALUE, POP_CHECK_REACHES, POP_CHECK_ERROR, POP_CHECK_SOLVES;
extern const PopCheckMethod POP_CHECK_ORDER, POP_CHECK_CONSISTENT, POP_CHECK_TRUNCATION_ORDER;
extern const PopCheckMethod POP_CHECK_POSITIVE, POP_CHECK_ALWAYS, POP_CHECK_FIRST,
    POP_CHECK_CONSERVED;
extern const PopCheckMethod POP_CHECK_EQUILIBRIUM, POP_CHECK_EQUILIBRIA;
extern const PopCheckMethod POP_CHECK_STABLE, POP_CHECK_UNSTABLE, POP_CHECK_SADDLE,
    POP_CHECK_SOURCE, POP_CHECK_HYPERBOLIC;
extern const PopCheckMethod POP_CHECK_ABSCISSA, POP_CHECK_RADIUS, POP_CHECK_RE, POP_CHECK_IM,
    POP_CHECK_COEFFICIENT;

extern const PopCheckMethod POP_CHECK_FOLD, POP_CHECK_TRANSCRITICAL, POP_CHECK_HOPF, POP_CHECK_FLIP,
    POP_CHECK_NEIMARK_SACKER, POP_CHECK_FREQUENCY, POP_CHECK_NORMAL_FORM;
extern const PopCheckMethod POP_CHECK_PERIOD, POP_CHECK_FLOQUET, POP_CHECK_LYAPUNOV;

/* With delay, hopf hands over to this, and what asks about its point to the two calls. */
extern const PopCheckMethod POP_DELAY_HOPF;
void pop_answer_delay_frequency(const PopProbe *probe, PopCase *one);
void pop_answer_delay_normal_form(const PopProbe *probe, PopCase *one);

/* With space. The functions that ask about a point serve there as they are. */
extern const PopCheckMethod POP_MESH_VALUE, POP_MESH_REACHES, POP_MESH_ERROR, POP_MESH_SOLVES;
extern const PopCheckMethod POP_MESH_ORDER, POP_MESH_CONSISTENT, POP_MESH_TRUNCATION_ORDER;
extern const PopCheckMethod POP_MESH_POSITIVE, POP_MESH_ALWAYS, POP_MESH_FIRST, POP_MESH_CONSERVED;
extern const PopCheckMethod POP_MESH_TURING;

#endif
