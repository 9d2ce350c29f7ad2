/* The query behind a table of sensitivity indices. */
#ifndef POP_READ_POP_INDICES_H
#define POP_READ_POP_INDICES_H

#include "read/pop/read.h"

/* To a query whose first check is a number, adds two checks: the derivative of that number by an
 * input, and its sensitivity index. It comes before any scenario is made. */
POP_NODISCARD PopStatus pop_read_index(PopReader *reader, PopExpr input, PopClaim *query,
                                       PopError *error);

#endif
