/* Counts the work that a thread has done, so that a budget can cover all of it and still end at the
 * same place on any machine. The unit is one operation on doubles in the interpreter, which takes
 * about a nanosecond or two. What pop_parallel_for hands to other threads counts for the caller. */
#ifndef POP_BASE_WORK_H
#define POP_BASE_WORK_H

#include <stdint.h>

extern _Thread_local uint64_t pop_work_count;

/* The amount must not depend on the number of threads, nor on the engine. */
static inline void pop_work_spend(uint64_t amount)
{
    pop_work_count += amount;
}

/* Only the difference of two readings has a meaning. */
static inline uint64_t pop_work_done(void)
{
    return pop_work_count;
}

#endif
