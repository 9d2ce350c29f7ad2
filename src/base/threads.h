/* Work spread over threads. Each item must write only to its own results, which keeps the outcome
 * the same for any number of threads. */
#ifndef POP_BASE_THREADS_H
#define POP_BASE_THREADS_H

#include <stddef.h>

/* Calls may be nested: idle threads take items from any level. */
void pop_parallel_for(size_t count, void (*work)(void *context, size_t item), void *context);

/* FLINT keeps caches for each thread that uses it, and would lose them when that thread ends. */
void pop_free_caches_with_thread(void);

void pop_set_thread_count(int count);
size_t pop_thread_count(void);

#endif
