/* Decides which spellings are one name. A name that is declared always means itself, so no study
 * changes its meaning; only what would be unknown is taken for something that it looks like. */
#ifndef POP_READ_POP_SPELLING_H
#define POP_READ_POP_SPELLING_H

#include "read/pop/import.h"
#include "read/pop/scope.h"

/* Learns the names that a study declares, and respells it. dS/dt = ... becomes S' = ... */
void pop_settle_spelling(PopReader *reader, PopBlocks *blocks);

/* Respells what has been parsed since. */
void pop_respell(PopReader *reader);

const char *pop_respelled(const PopReader *reader, const char *name);

#endif
