#ifndef POP_LIBRARY_SUITES_H
#define POP_LIBRARY_SUITES_H

#include <popcheck_check.h>

void add_study_tests(TCase *tests);
void add_stepper_tests(TCase *tests);
void add_host_tests(TCase *tests);

enum { FAILING_TESTS = 5 };
void add_failing_tests(TCase *tests);

#endif
