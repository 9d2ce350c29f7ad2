#include "base/threads.h"

#include "base/work.h"

#include <flint/flint.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>

_Thread_local uint64_t pop_work_count;

static pthread_key_t exit_key;
static bool has_exit_key;

static void free_caches(void *unused)
{
    (void)unused;
    flint_cleanup();
}

static void make_exit_key(void)
{
    has_exit_key = pthread_key_create(&exit_key, free_caches) == 0;
}

void pop_free_caches_with_thread(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, make_exit_key);
    /* A destructor runs only for a value that is not null. */
    if (has_exit_key)
        (void)pthread_setspecific(exit_key, &exit_key);
}

/* A thread takes up an item in the midst of its own work, whose count must stay as it is. */
static void run_item(void (*work)(void *, size_t), void *context, size_t item, uint64_t *total)
{
    uint64_t own = pop_work_count;
    work(context, item);
    uint64_t spent = pop_work_count - own;
    pop_work_count = own;
#pragma omp atomic
    *total += spent;
}

static void spawn(size_t count, void (*work)(void *, size_t), void *context, uint64_t *total)
{
    for (size_t item = 0; item < count; item++) {
#pragma omp task firstprivate(work, context, item, total)
        run_item(work, context, item, total);
    }
#pragma omp taskwait
}

void pop_parallel_for(size_t count, void (*work)(void *context, size_t item), void *context)
{
    uint64_t total = 0;
    if (count == 1) {
        work(context, 0);
    } else if (omp_get_level() > 0) {
        spawn(count, work, context, &total);
    } else {
#pragma omp parallel
        {
            pop_free_caches_with_thread();
#pragma omp single
            spawn(count, work, context, &total);
        }
    }
    pop_work_spend(total);
}

void pop_set_thread_count(int count)
{
    omp_set_num_threads(count);
}

size_t pop_thread_count(void)
{
    return (size_t)omp_get_max_threads();
}
