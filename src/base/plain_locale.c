#include "base/plain_locale.h"

#include <pthread.h>
#include <stdlib.h>

static locale_t plain;

static void make_plain(void)
{
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    /* It fails only when memory runs out, which arenas answer in the same way. */
    if (!plain)
        abort();
}

locale_t pop_use_plain_locale(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, make_plain);
    return uselocale(plain);
}
