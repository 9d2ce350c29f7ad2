/* Runs the tests of the library, which see no more of it than a user does. */
#include "suites.h"

#include <stdio.h>
#include <stdlib.h>

/* How many tests end in this way, or -1 if one ends in another. */
static int count_results(void (*add_tests)(TCase *), enum test_result expected)
{
    Suite *suite = suite_create("libpopcheck");
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, 0);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, expected == CK_PASS ? CK_ENV : CK_SILENT);
    TestResult **results = srunner_results(runner);
    int count = srunner_ntests_run(runner);
    for (int k = 0; k < count; k++)
        count = tr_rtype(results[k]) == (int)expected ? count : -1;
    free(results);
    srunner_free(runner);
    return count;
}

int main(void)
{
    int passed = count_results(add_study_tests, CK_PASS) > 0;
    passed &= count_results(add_stepper_tests, CK_PASS) > 0;
    passed &= count_results(add_host_tests, CK_PASS) > 0;
    if (count_results(add_failing_tests, CK_FAILURE) != FAILING_TESTS) {
        puts("An assertion that is false did not fail.");
        passed = 0;
    }
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
