/* The delays of a model, and the rewriting of expressions that look back. */
#ifndef POP_STUDY_DELAY_H
#define POP_STUDY_DELAY_H

#include "expr/track.h"
#include "study/model.h"

/* The nodes of Gauss's rule for a distributed delay, and of a second rule that checks the first. */
enum { POP_GAUSS_NODES = 160, POP_CHECKING_GAUSS_NODES = 128 };

/* The body reads no state but through its past. Its variable is the first extra. */
typedef struct {
    PopExpr variable, lower, upper, body;
} PopIntegral;

struct PopDelay {
    PopIntegral *integrals;
    size_t integral_count;
    /* Every time that anything in the study looks back to, for a run to know what to keep. */
    PopExpr *reaches;
    size_t reach_count;
};

/* The times that some roots look back to, each once. An integral counts with both its ends. */
PopExpr *pop_times_looked_at(PopGraph *graph, const PopModel *model, const PopExpr *roots,
                             size_t root_count, size_t *count);

/* Whether such a time is t less something that stays fixed during a run. */
bool pop_lags_by_constant(PopGraph *graph, const PopModel *model, PopExpr time);

/* Replaces each distributed delay by Gauss's rule, a sum over single delays. */
void pop_expand_integrals(PopGraph *graph, const PopModel *model, PopExpr *roots, size_t count,
                          size_t nodes);

/* The same roots for states that have always been what they are now. */
void pop_hold_steady(PopGraph *graph, const PopModel *model, PopExpr *roots, size_t count,
                     size_t nodes);

#endif
