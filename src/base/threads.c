#include "base/threads.h"

#include "base/plain_locale.h"
#include "base/work.h"

#include <flint/flint.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>

_Thread_local uint64_t pop_work_count, pop_work_end = UINT64_MAX;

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

typedef struct {
    void (*work)(void *context, size_t item);
    void *context;
    /* The caller's count of work and its limit, and what the items have added. */
    uint64_t count, end, spent;
} Items;

/* A thread takes up an item in the midst of its own work, whose count must stay as it is. */
static void run_item(Items *items, size_t item)
{
    uint64_t own_count = pop_work_count;
    uint64_t own_end = pop_work_end;
    pop_work_count = items->count;
    pop_work_end = items->end;
    /* OpenMP's threads serve the host of the library too. */
    locale_t locale = pop_use_plain_locale();
    items->work(items->context, item);
    (void)uselocale(locale);
    uint64_t spent = pop_work_count - items->count;
    pop_work_count = own_count;
    pop_work_end = own_end;
#pragma omp atomic
    items->spent += spent;
}

static void spawn(size_t count, Items *items)
{
    for (size_t item = 0; item < count; item++) {
#pragma omp task firstprivate(items, item)
        run_item(items, item);
    }
#pragma omp taskwait
}

void pop_parallel_for(size_t count, void (*work)(void *context, size_t item), void *context)
{
    if (count == 1) {
        work(context, 0);
        return;
    }
    Items items = {.work = work, .context = context, .count = pop_work_count, .end = pop_work_end};
    if (omp_get_level() > 0) {
        spawn(count, &items);
    } else {
#pragma omp parallel
        {
            pop_free_caches_with_thread();
#pragma omp single
            spawn(count, &items);
        }
    }
    pop_work_spend(items.spent);
}

void pop_set_thread_count(int count)
{
    omp_set_num_threads(count);
}

size_t pop_thread_count(void)
{
    return (size_t)omp_get_max_threads();
}
