/* What is behind the library's handle. */
#ifndef POP_API_HANDLE_H
#define POP_API_HANDLE_H

#include "api/include/popcheck.h"
#include "verdict/judge/verify.h"

#include <locale.h>

struct pop_study {
    PopArena *arena;
    PopSubject subject;
    bool is_read, is_strict;
    /* The calling thread's, while a call runs. */
    locale_t host_locale;
    /* Of the last call. */
    PopStatus status;
    PopError error;
    /* Of the last verification. */
    PopArena *results;
    pop_finding *findings;
    size_t finding_count;
};

/* Every call that computes goes through here. `scratch` is freed afterwards. */
typedef PopStatus PopApiJob(pop_study *study, PopArena *scratch, void *context);
pop_status pop_api_call(pop_study *study, PopApiJob *job, void *context);

/* With copies of its strings and values. */
pop_finding pop_api_finding(PopArena *arena, const PopFinding *finding);

#endif
