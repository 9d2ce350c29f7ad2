/* Gathers the blocks of a study and of the files that it imports. */
#ifndef POP_READ_POP_IMPORT_H
#define POP_READ_POP_IMPORT_H

#include "read/syntax/statement.h"

typedef struct {
    /* The lines of every model block, in order, under the last title. */
    PopBlock model;
    PopBlock *schemes;
    size_t scheme_count;
    /* Of the study itself: those of imported files are left out. */
    PopBlock *claims;
    size_t claim_count;
} PopBlocks;

PopBlocks pop_gather_blocks(PopReading *reading, const PopSource *source);

#endif
