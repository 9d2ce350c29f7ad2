/* Tests a stepper of one's own against a model, under Check. */
#include <popcheck_check.h>

static const char MODEL[] = "model\n"
                            "  param beta = 3, gamma = 1\n"
                            "  state S = 0.99, I = 0.01\n"
                            "  S' = gamma*I - beta*S*I\n"
                            "  I' = beta*S*I - gamma*I\n"
                            "  point endemic = (gamma/beta, 1 - gamma/beta)\n"
                            "  with until = 10, dt = 0.5\n";

/* The modified Patankar-Euler scheme: each flow is taken from the new value of its source. */
static int step(double t, double dt, const double *y, double *next, void *data)
{
    (void)t;
    (void)data;
    double infection = dt * 3 * y[1];
    double recovery = dt;
    double scale = 1 + infection + recovery;
    next[0] = (y[0] + recovery * (y[0] + y[1])) / scale;
    next[1] = (y[1] + infection * (y[0] + y[1])) / scale;
    return 0;
}

START_TEST(the_stepper_suits_the_model)
{
    pop_study *study = pop_study_parse(MODEL);
    pop_assert_order(study, step, NULL, 1, 0.05);
    ck_assert_int_eq(pop_study_set(study, "dt", 2), POP_STATUS_OK);
    pop_assert_positive(study, step, NULL);
    pop_assert_conserves(study, step, NULL, "S + I");
    pop_assert_stable(study, step, NULL, "endemic");
    pop_study_free(study);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("stepper");
    TCase *tests = tcase_create("against the model");
    tcase_add_test(tests, the_stepper_suits_the_model);
    tcase_set_timeout(tests, 60);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_NORMAL);
    int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failures > 0;
}
