/* Branch and bound: a condition is proved over a box by dividing it until balls settle each part.
 */
#ifndef POP_PROOF_SIGN_BOX_H
#define POP_PROOF_SIGN_BOX_H

#include "proof/sign/hypotheses.h"

enum { POP_MOST_BOX_LEADS = 4 };

typedef struct {
    const PopExpr *variables;
    /* With an infinite end nothing is proved, but a large part is still searched. */
    const PopInterval *ranges;
    size_t size;
    /* The operations in balls that are left. */
    size_t budget;
    /* Points at which the condition is false. */
    double *leads[POP_MOST_BOX_LEADS];
    size_t lead_count;
} PopBox;

bool pop_prove_in_box(const PopHypotheses *known, PopBox *box, PopExpr hypothesis, PopExpr goal);

#endif
