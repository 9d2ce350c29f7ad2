/* The library in a program that has set a locale and signal handlers of its own. ctest makes the
 * locale. */
#include "suites.h"

#include <locale.h>
#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The solution is 2.5*exp(-k*t), and a step of Euler's scheme multiplies by 1 - k*dt. */
static const char STUDY[] = "model\nparam k = 0.75\nstate x = 2.5\nx' = -k*x\n"
                            "with until = 6, dt = 0.25\n"
                            "claim \"decays\"\ncheck x(1.5) ~ 2.5*exp(-1.125) +- 1e-9\n"
                            "claim \"overshoots\"\nfor dt in {0.5, 1.5}\n"
                            "check positive(euler)\nexpect refuted\n"
                            "claim \"searched\"\nfor k in [0.25, 0.5]\ncheck x(1.5) < 1.25\n"
                            "expect refuted\n";

static int has_comma(void)
{
    char text[8];
    return snprintf(text, sizeof text, "%.1f", 0.5) == 3 && strcmp(text, "0,5") == 0;
}

static void set_comma(void)
{
    ck_assert_msg(setlocale(LC_ALL, "comma"), "LOCPATH lacks the locale: run this under ctest");
    ck_assert(has_comma());
}

static void assert_same_findings(pop_study *study, const pop_study *plain)
{
    pop_assert_claims(study);
    for (size_t k = 0; k < pop_study_finding_count(plain); k++)
        ck_assert_str_eq(pop_study_finding(study, k)->reason, pop_study_finding(plain, k)->reason);
}

START_TEST(a_decimal_comma_changes_no_finding_and_stays_in_every_thread)
{
    omp_set_num_threads(3);
    pop_study *plain = pop_study_parse(STUDY);
    pop_assert_claims(plain);
    set_comma();
    pop_study *study = pop_study_parse(STUDY);
    assert_same_findings(study, plain);
    ck_assert_ptr_nonnull(strstr(pop_study_finding(study, 1)->reason, "dt = 1.5"));
    int lost = 0;
#pragma omp parallel reduction(+ : lost)
    {
        /* The other threads of the host's own team take up the library's tasks. */
#pragma omp single
        assert_same_findings(study, plain);
        lost += !has_comma();
    }
    ck_assert_int_eq(lost, 0);
    pop_study_free(study);
    pop_study_free(plain);
}
END_TEST

static void assert_value(pop_study *study, const char *expression, double truth)
{
    double value = 0;
    ck_assert_msg(pop_study_eval(study, expression, &value, NULL) == POP_STATUS_OK, "%s",
                  pop_study_error(study));
    ck_assert_double_eq_tol(value, truth, 1e-8);
    ck_assert(has_comma());
}

START_TEST(a_decimal_comma_changes_no_setting_and_no_foreign_file)
{
    set_comma();
    pop_study *study = pop_study_parse(STUDY);
    ck_assert_int_eq(pop_study_set(study, "k", 0.125), POP_STATUS_OK);
    assert_value(study, "x(0.5)", 2.5 * exp(-0.0625));
    pop_study_free(study);
    study = pop_study_load(FOLDER "/decay.ode");
    assert_value(study, "x(1)", 2.5 * exp(-0.3));
    pop_study_free(study);
#ifdef READS_SBML
    study = pop_study_load(FOLDER "/decay.xml");
    assert_value(study, "x(1)", 2.5 * exp(-0.3));
    pop_study_free(study);
#endif
}
END_TEST

static int euler_with_comma(double t, double dt, const double *y, double *next, void *data)
{
    (void)t;
    (void)data;
    next[0] = y[0] * (1 - dt * strtod("0,75", NULL));
    return 0;
}

START_TEST(a_stepper_runs_in_the_locale_of_its_thread)
{
    set_comma();
    locale_t turkish = duplocale(LC_GLOBAL_LOCALE);
    ck_assert(turkish && setlocale(LC_ALL, "C") && uselocale(turkish));
    pop_study *study = pop_study_parse(STUDY);
    pop_assert_order(study, euler_with_comma, NULL, 1, 0.05);
    pop_study_free(study);
    ck_assert(uselocale(LC_GLOBAL_LOCALE) == turkish);
    freelocale(turkish);
}
END_TEST

START_TEST(compiling_a_loop_installs_no_signal_handler)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGCHLD};
    enum { COUNT = sizeof signals / sizeof *signals };
    for (size_t k = 0; k < COUNT; k++)
        ck_assert(signal(signals[k], SIG_DFL) != SIG_ERR);
    ck_assert_int_eq(setenv("POPCHECK_ENGINE", "native", 1), 0);
    set_comma();
    /* A step multiplies a flat field by 1 - dt/2. */
    pop_study *study = pop_study_parse("model\nspace x in [0, 1]\nstate u = 1\n"
                                       "u' = 0.1*laplace(u) - 0.5*u\n"
                                       "with until = 1, dt = 0.001, cells = 10\n");
    assert_value(study, "u(1, 0.5, euler)", pow(1 - 0.001 / 2, 1000));
    pop_study_free(study);
    for (size_t k = 0; k < COUNT; k++)
        ck_assert(signal(signals[k], SIG_DFL) == SIG_DFL);
}
END_TEST

void add_host_tests(TCase *tests)
{
    tcase_add_test(tests, a_decimal_comma_changes_no_finding_and_stays_in_every_thread);
    tcase_add_test(tests, a_decimal_comma_changes_no_setting_and_no_foreign_file);
    tcase_add_test(tests, a_stepper_runs_in_the_locale_of_its_thread);
    tcase_add_test(tests, compiling_a_loop_installs_no_signal_handler);
}
