/* Counts the work that a thread has done, so that a budget can cover all of it and still end at the
 * same place on any machine. The unit is one operation on doubles in the interpreter, which takes
 * a nanosecond or two. What pop_parallel_for hands to other threads counts for the caller. */
#ifndef POP_BASE_WORK_H
#define POP_BASE_WORK_H

#include <stdbool.h>
#include <stdint.h>

/* The count, and the count at which long computations are to give up. */
extern _Thread_local uint64_t pop_work_count, pop_work_end;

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

/* Allows at most so much more work, within any limit that is set already. Hand the result to
 * pop_work_unlimit afterwards. Each item of pop_parallel_for may use all that its caller has left.
 */
static inline uint64_t pop_work_limit(uint64_t amount)
{
    uint64_t outer = pop_work_end;
    if (pop_work_count < outer && amount < outer - pop_work_count)
        pop_work_end = pop_work_count + amount;
    return outer;
}

static inline void pop_work_unlimit(uint64_t outer)
{
    pop_work_end = outer;
}

/* A loop that can run long asks this, and ends as it does past a budget of its own. */
static inline bool pop_work_is_spent(void)
{
    return pop_work_count >= pop_work_end;
}

#endif
