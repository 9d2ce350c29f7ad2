/* Equilibria and their linear stability. The same methods serve with space and delay. */
#ifndef POP_HARNESS_EIGENVALUE_CHECKS_H
#define POP_HARNESS_EIGENVALUE_CHECKS_H

#include "claim/proof/rule.h"

extern const PopCheckMethod POP_CHECK_EQUILIBRIUM, POP_CHECK_EQUILIBRIA, POP_CHECK_EXISTS;
extern const PopCheckMethod POP_CHECK_STABLE, POP_CHECK_UNSTABLE, POP_CHECK_SADDLE,
    POP_CHECK_SOURCE, POP_CHECK_HYPERBOLIC;
extern const PopCheckMethod POP_CHECK_ABSCISSA, POP_CHECK_RADIUS, POP_CHECK_RE, POP_CHECK_IM,
    POP_CHECK_COEFFICIENT;

PopProofRule pop_equilibrium_rule, pop_stability_rule, pop_root_rule;

/* abscissa(E) < 0 and radius(E, s) > 1 are claims of stability. */
PopExpr pop_root_comparison_rule(const PopQuestion *question, PopExpr comparison);

#endif
