/* Reads gains, losses and flows between states off a model's terms. */
#ifndef POP_SOLVE_SCHEME_SPLIT_H
#define POP_SOLVE_SCHEME_SPLIT_H

#include "base/status.h"
#include "solve/scheme/terms.h"
#include "study/model.h"

#define POP_OUTSIDE SIZE_MAX

/* A gain comes from POP_OUTSIDE and a loss goes there. */
typedef struct {
    size_t from, to;
    /* Never negative while the states are not. */
    PopTerm rate;
} PopTransfer;

typedef struct {
    PopTransfer *items;
    size_t count;
} PopTransfers;

/* `ranges` gives the signs of the inputs. Fails, naming the term, if one has no fixed sign.
 * With `sources`, each state gains one more term, which may have either sign. */
POP_NODISCARD PopStatus pop_split(PopGraph *graph, const PopModel *model, const PopExpr *sources,
                                  const PopInterval *ranges, PopTransfers *transfers,
                                  PopError *error);

#endif
