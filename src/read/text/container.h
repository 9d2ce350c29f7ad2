/* Archives and compressed files, which are known by their first bytes and are not opened. */
#ifndef POP_READ_TEXT_CONTAINER_H
#define POP_READ_TEXT_CONTAINER_H

#include "base/text.h"

typedef struct {
    /* Such as "a zip archive"; and how to get a text out of it. */
    const char *kind, *remedy;
} PopContainer;

/* Its kind is NULL for anything else. */
PopContainer pop_container_of(const PopText *bytes);

#endif
