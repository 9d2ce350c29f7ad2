/* What every unit test shares. A test file defines add_tests; main is in support.c. */
#ifndef POP_TEST_SUPPORT_H
#define POP_TEST_SUPPORT_H

#include "base/arena.h"

#include <check.h>

void add_tests(TCase *tests);

/* Fresh for each test. */
extern PopArena *test_arena;

/* Random numbers start from the same seed in each test. A loop test passes its index. */
void seed_random(int seed);
double random_between(double low, double high);
size_t random_below(size_t count);

/* NaN is close to nothing. */
#define ASSERT_CLOSE(value, expected, tolerance)                                                   \
    assert_close(value, expected, tolerance, #value, __FILE__, __LINE__)
void assert_close(double value, double expected, double tolerance, const char *what,
                  const char *file, int line);

void assert_contains(const char *text, const char *part);

/* A path in a temporary folder that is removed when the test ends. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const char *bytes, size_t count);

#endif
