#include "suites.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The solution is exp(-k*t), and a step of Euler's scheme multiplies by 1 - k*dt. */
#define DECAY "model\nparam k = 1\nstate x = 1\nx' = -k*x\nwith until = 2, dt = 0.5\n"

static const char CLAIMS[] = DECAY "claim \"decays\"\ncheck x(1) ~ exp(-1) +- 1e-9\n"
                                   "claim \"overshoots\"\nfor dt in {0.5, 2}\n"
                                   "check positive(euler)\nexpect refuted\n";

START_TEST(findings_have_verdicts_and_witnesses)
{
    pop_study *study = pop_study_parse(CLAIMS);
    ck_assert_uint_eq(pop_study_finding_count(study), 0);
    pop_assert_claims(study);
    ck_assert_ptr_null(pop_study_error(study));
    ck_assert_uint_eq(pop_study_finding_count(study), 2);
    const pop_finding *refuted = pop_study_finding(study, 1);
    ck_assert_str_eq(pop_verdict_text(refuted->verdict), "refuted");
    ck_assert_uint_eq(refuted->witness_count, 1);
    ck_assert_str_eq(refuted->witness[0].name, "dt");
    ck_assert_double_eq(refuted->witness[0].value, 2);
    ck_assert_ptr_null(pop_study_finding(study, 2));
    pop_study_free(study);
}
END_TEST

START_TEST(a_setting_changes_values_and_verdicts)
{
    pop_study *study = pop_study_parse(CLAIMS);
    double value = 0;
    double error = 1;
    ck_assert_int_eq(pop_study_set(study, "k", 3), POP_STATUS_OK);
    ck_assert_int_eq(pop_study_eval(study, "x(1)", &value, &error), POP_STATUS_OK);
    ck_assert_double_eq_tol(value, exp(-3), 1e-9);
    ck_assert_double_lt(error, 1e-8);
    ck_assert_int_eq(pop_study_verify(study, "decays"), POP_STATUS_OK);
    ck_assert_uint_eq(pop_study_finding_count(study), 1);
    ck_assert_int_eq(pop_study_finding(study, 0)->verdict, POP_VERDICT_REFUTED);
    ck_assert(!pop_study_finding(study, 0)->as_expected);
    ck_assert_int_eq(pop_study_verify(study, pop_study_finding(study, 0)->name), POP_STATUS_OK);
    pop_study_free(study);
}
END_TEST

START_TEST(a_newly_decided_claim_fails_only_if_strict)
{
    pop_study *study =
        pop_study_parse(DECAY "claim \"c\"\ncheck x(1) > 1\nexpect undecided\n"
                              "claim \"d\"\ncheck log(-x(1)) > 1\nexpect undecided\n");
    pop_assert_claims(study);
    ck_assert(pop_study_finding(study, 0)->newly_decided);
    ck_assert(!pop_study_finding(study, 1)->newly_decided);
    pop_study_set_strict(study, 1);
    ck_assert_int_eq(pop_study_verify(study, NULL), POP_STATUS_OK);
    ck_assert(!pop_study_finding(study, 0)->as_expected);
    ck_assert(pop_study_finding(study, 1)->as_expected);
    pop_study_free(study);
}
END_TEST

START_TEST(a_study_that_cannot_be_read_keeps_its_error)
{
    pop_study *studies[] = {pop_study_parse("model\nstate x = 1\nx' = -y\n"),
                            pop_study_load("no such file.pop"), pop_study_load(NULL)};
    const char *causes[] = {"study:3:7:", "no such file.pop", "no study"};
    for (size_t k = 0; k < 3; k++) {
        double value = 0;
        ck_assert_int_eq(pop_study_verify(studies[k], NULL), POP_STATUS_BAD_INPUT);
        ck_assert_int_eq(pop_study_eval(studies[k], "1", &value, NULL), POP_STATUS_BAD_INPUT);
        ck_assert_double_nan(value);
        ck_assert_ptr_nonnull(strstr(pop_study_error(studies[k]), causes[k]));
        ck_assert_ptr_null(pop_study_state_name(studies[k], 0));
        pop_study_free(studies[k]);
    }
    pop_study_free(NULL);
}
END_TEST

START_TEST(a_failed_call_leaves_the_study_usable)
{
    pop_study *study = pop_study_parse(CLAIMS);
    double value = 0;
    ck_assert_int_eq(pop_study_set(study, "kk", 1), POP_STATUS_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(pop_study_error(study), "kk"));
    ck_assert_int_eq(pop_study_set(study, "k", (double)NAN), POP_STATUS_BAD_INPUT);
    ck_assert_int_eq(pop_study_eval(study, "x(", &value, NULL), POP_STATUS_BAD_INPUT);
    ck_assert_int_eq(pop_study_verify(study, "absent"), POP_STATUS_BAD_INPUT);
    pop_assert_claims(study);
    ck_assert_str_eq(pop_study_state_name(study, 0), "x");
    pop_study_free(study);
}
END_TEST

START_TEST(nothing_is_printed)
{
    FILE *caught = tmpfile();
    ck_assert_ptr_nonnull(caught);
    ck_assert(dup2(fileno(caught), STDOUT_FILENO) >= 0 && dup2(fileno(caught), STDERR_FILENO) >= 0);
    pop_study *study =
        pop_study_parse("model\nstate x = 1\nx' = x^2\nclaim \"c\"\ncheck x(2) > 0\n");
    double value = 0;
    ck_assert_int_eq(pop_study_verify(study, NULL), POP_STATUS_OK);
    ck_assert_int_eq(pop_study_eval(study, "x(2)", &value, NULL), POP_STATUS_FAILED);
    pop_study_free(study);
    pop_study_free(pop_study_parse("modle"));
    ck_assert_int_eq(fflush(NULL), 0);
    ck_assert_int_eq(lseek(fileno(caught), 0, SEEK_END), 0);
    ck_assert_int_eq(fclose(caught), 0);
}
END_TEST

static void own_handler(const char *reason, const char *file, int line, int code)
{
    ck_abort_msg("GSL's error %d reached the program: %s:%d: %s", code, file, line, reason);
}

START_TEST(the_programs_handler_of_gsl_errors_stays)
{
    gsl_set_error_handler(own_handler);
    pop_study *study = pop_study_parse(CLAIMS);
    pop_assert_claims(study);
    pop_study_free(study);
    ck_assert(gsl_set_error_handler(NULL) == own_handler);
}
END_TEST

static void *decay_at_rate(void *number)
{
    double *rate = number;
    pop_study *study = pop_study_parse(CLAIMS);
    if (pop_study_set(study, "k", *rate) == POP_STATUS_OK &&
        pop_study_verify(study, NULL) == POP_STATUS_OK)
        (void)pop_study_eval(study, "x(1)", rate, NULL);
    pop_study_free(study);
    return NULL;
}

START_TEST(threads_work_on_studies_of_their_own)
{
    pthread_t threads[4];
    double numbers[4] = {1, 2, 3, 4};
    for (int k = 0; k < 4; k++)
        ck_assert_int_eq(pthread_create(&threads[k], NULL, decay_at_rate, &numbers[k]), 0);
    for (int k = 0; k < 4; k++) {
        ck_assert_int_eq(pthread_join(threads[k], NULL), 0);
        ck_assert_double_eq_tol(numbers[k], exp(-1 - k), 1e-9);
    }
}
END_TEST

void add_study_tests(TCase *tests)
{
    tcase_add_test(tests, findings_have_verdicts_and_witnesses);
    tcase_add_test(tests, a_setting_changes_values_and_verdicts);
    tcase_add_test(tests, a_newly_decided_claim_fails_only_if_strict);
    tcase_add_test(tests, a_study_that_cannot_be_read_keeps_its_error);
    tcase_add_test(tests, a_failed_call_leaves_the_study_usable);
    tcase_add_test(tests, nothing_is_printed);
    tcase_add_test(tests, the_programs_handler_of_gsl_errors_stays);
    tcase_add_test(tests, threads_work_on_studies_of_their_own);
}
