/* What the readers of `for` lines share. */
#ifndef POP_READ_POP_BUILD_FOR_ALL_H
#define POP_READ_POP_BUILD_FOR_ALL_H

#include "read/pop/build.h"

/* The input for a name that a claim brings in. Claims share it. */
size_t pop_free_value(PopReader *reader, const char *name, PopSpan span);

PopAxis pop_implied_axis(PopReader *reader, size_t input, PopRange range);

/* Whether the value of a start, whose input is `own`, is a formula in others. */
bool pop_follows_other_starts(const PopModel *model, PopExpr value, size_t own);

/* With delay or space: sets the claim's `shapes`, and adds the axes that they vary along. */
void pop_shape_starts(PopReader *reader, PopClaim *claim, const char *place);

#endif
