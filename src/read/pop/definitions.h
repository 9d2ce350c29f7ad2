/* Which inputs may follow from which, by any line of the study. A formula is read once, but a claim
 * may define its parameters anew, so their slopes are inputs that each scenario defines. */
#ifndef POP_READ_POP_DEFINITIONS_H
#define POP_READ_POP_DEFINITIONS_H

#include "read/pop/import.h"
#include "read/pop/scope.h"

/* Before anything is lowered. */
void pop_note_definitions(PopReader *reader, const PopBlocks *blocks);

/* A value from the command line. Fails if a derivative in the study has not allowed for it. */
void pop_note_late_definition(PopReader *reader, const PopSyntax *name, const PopSyntax *value);

/* The derivative of one input by another: 0, 1 or an input of the kind POP_SLOPE. */
PopExpr pop_input_slope(PopReader *reader, PopExpr input, PopExpr by);

#endif
