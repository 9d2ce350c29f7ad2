/* Calls a function in a copy of this process. Foreign code that may print, exit, crash or never
 * return then harms nothing, and starts from the same state each time. */
#ifndef POP_BASE_ISOLATE_H
#define POP_BASE_ISOLATE_H

#include <stdbool.h>
#include <stddef.h>

/* What a pipe holds without a reader. */
enum { POP_LONGEST_REPLY = 4096 };

typedef struct {
    /* It has one thread, and must take no lock that another thread may have held, but malloc's. */
    void (*function)(const void *request, void *reply);
    const void *request;
    void *reply;
    size_t reply_size;
    /* Of processor time, after which the copy is ended. */
    unsigned milliseconds;
} PopIsolatedCall;

/* Whether the function returned. Its reply is all that comes back. */
bool pop_call_isolated(PopIsolatedCall call);

#endif
