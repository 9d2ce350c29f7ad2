#include "base/threads.h"

#include <omp.h>

static void spawn(size_t count, void (*work)(void *, size_t), void *context)
{
    for (size_t item = 0; item < count; item++) {
#pragma omp task firstprivate(work, context, item)
        work(context, item);
    }
#pragma omp taskwait
}

void pop_parallel_for(size_t count, void (*work)(void *context, size_t item), void *context)
{
    if (count == 1) {
        work(context, 0);
    } else if (omp_get_level() > 0) {
        spawn(count, work, context);
    } else {
#pragma omp parallel
#pragma omp single
        spawn(count, work, context);
    }
}

void pop_set_thread_count(int count)
{
    omp_set_num_threads(count);
}

size_t pop_thread_count(void)
{
    return (size_t)omp_get_max_threads();
}
