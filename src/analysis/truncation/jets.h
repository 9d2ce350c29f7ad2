/* The derivatives at one point of a solution, in general position, of a model with space.
 * Those in space are arbitrary; those in time then follow from the equations. */
#ifndef POP_ANALYSIS_TRUNCATION_JETS_H
#define POP_ANALYSIS_TRUNCATION_JETS_H

#include "eval/series.h"
#include "study/space.h"

typedef struct PopJets PopJets;

/* `slots` holds the time, the place, the inputs, and the states at level 0. */
PopJets *pop_jets_new(PopGraph *graph, const PopModel *model, arb_srcptr slots, slong precision,
                      uint64_t seed);

/* A variable such as S_txx. `orders` counts the derivatives in t, x and y. */
PopExpr pop_jet(PopJets *jets, size_t state, const int orders[3]);

/* One more variable of a general value, named as given. */
PopExpr pop_jets_constant(PopJets *jets, const char *name);

/* An engine that knows the values of these variables. */
PopSeriesEngine *pop_jets_engine(PopJets *jets, PopSeriesSeed *seed, void *context);

bool pop_jets_failed(const PopJets *jets);

#endif
