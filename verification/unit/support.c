#include "support.h"

#include "base/text.h"

#include <flint/flint.h>
#include <ftw.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OPEN_FOLDERS = 8 };

PopArena *test_arena;
static gsl_rng *generator;
static char *scratch;

void seed_random(int seed)
{
    gsl_rng_set(generator, (unsigned long)seed + 1);
}

double random_between(double low, double high)
{
    return low + (high - low) * gsl_rng_uniform_pos(generator);
}

size_t random_below(size_t count)
{
    return gsl_rng_uniform_int(generator, count);
}

void assert_close(double value, double expected, double tolerance, const char *what,
                  const char *file, int line)
{
    if (!(fabs(value - expected) <= tolerance))
        ck_abort_msg("%s:%d: %s is %.17g, not %.17g +- %g", file, line, what, value, expected,
                     tolerance);
}

void assert_contains(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part) != NULL, "\"%.300s\" is missing from: %.1500s", part, text);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)facts;
    (void)kind;
    (void)place;
    return remove(path);
}

const char *scratch_path(const char *name)
{
    static const char pattern[] = "/tmp/popcheck-test-XXXXXX";
    if (!scratch)
        scratch = mkdtemp(POP_COPY(test_arena, char, pattern, sizeof pattern));
    ck_assert_ptr_nonnull(scratch);
    return pop_format(test_arena, "%s/%s", scratch, name);
}

const char *scratch_file(const char *name, const char *bytes, size_t count)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    if (!file)
        abort();
    size_t written = fwrite(bytes, 1, count, file);
    bool is_closed = fclose(file) == 0;
    ck_assert(written == count && is_closed);
    return path;
}

static void set_up(void)
{
    test_arena = pop_arena_new();
    generator = gsl_rng_alloc(gsl_rng_mt19937);
    seed_random(0);
}

static void tear_down(void)
{
    if (scratch)
        (void)nftw(scratch, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    scratch = NULL;
    gsl_rng_free(generator);
    pop_arena_free(test_arena);
    flint_cleanup();
}

/* Each test runs in a forked child. OpenMP's threads do not survive a fork, so nothing here may
 * start them: add_tests only registers. */
int main(void)
{
    gsl_set_error_handler_off();
    TCase *tests = tcase_create("tests");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    /* Check's four seconds are too few under the sanitizers; ctest has a limit of its own. */
    tcase_set_timeout(tests, 0);
    add_tests(tests);
    Suite *suite = suite_create("popcheck");
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
