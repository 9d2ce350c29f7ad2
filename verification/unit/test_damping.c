/* The damping ratio of x'' + 2 zeta omega x' + omega^2 x = 0, which is zeta at every omega. */
#include "analysis/spectrum/damping.h"
#include "support.h"

#include <math.h>

static double damping_of(double zeta, double omega, double euler_step)
{
    const double entries[] = {0, 1, -omega * omega, -2 * zeta * omega};
    arb_mat_struct *matrix = pop_ball_matrix_new(test_arena, 2, 2);
    for (size_t at = 0; at < 4; at++) {
        arb_ptr entry = arb_mat_entry(matrix, at / 2, at % 2);
        arb_set_d(entry, entries[at] * (euler_step > 0 ? euler_step : 1));
        arb_add_si(entry, entry, euler_step > 0 && at % 3 == 0, 256);
    }
    PopSpectrum spectrum = pop_spectrum(test_arena, matrix, euler_step > 0, 0, true, 256);
    return pop_least_damping(&spectrum);
}

START_TEST(it_does_not_change_with_the_rates_or_a_short_step)
{
    double omega = pow(1000, _i);
    ASSERT_CLOSE(damping_of(0.3, omega, 0), 0.3, 1e-9);
    ASSERT_CLOSE(damping_of(-0.2, omega, 0), -0.2, 1e-9);
    ASSERT_CLOSE(damping_of(0.3, omega, 1e-12 / omega), 0.3, 1e-6);
}
END_TEST

START_TEST(real_roots_go_on_from_1_as_they_part)
{
    ASSERT_CLOSE(damping_of(4, 1, 0), 2 - 1.0 / 4, 1e-9);
    ASSERT_CLOSE(damping_of(1.01, 1, 0), 2 - 1 / 1.01, 1e-9);
}
END_TEST

/* The roots are -1/2 and -2, so a step of 1 has the multiplier -1. */
START_TEST(it_vanishes_at_a_flip)
{
    ASSERT_CLOSE(damping_of(1.25, 1, 1), 0, 1e-9);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_does_not_change_with_the_rates_or_a_short_step, -2, 3);
    tcase_add_test(tests, real_roots_go_on_from_1_as_they_part);
    tcase_add_test(tests, it_vanishes_at_a_flip);
}
