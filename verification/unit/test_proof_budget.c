/* An attempt at a proof ends within its budget of work, and gives up nothing that is cheap. */
#include "base/work.h"
#include "expr/fraction.h"
#include "proof_fixture.h"

static PopRing *new_ring(void)
{
    return pop_ring_new(test_arena, 2, 1000, 4500000);
}

static PopPoly difference_of_powers(PopRing *ring, size_t power)
{
    return pop_poly_sub(ring, pop_poly_power(ring, pop_poly_variable(ring, 0), power),
                        pop_poly_power(ring, pop_poly_variable(ring, 1), power));
}

/* a^n - b^n has a cyclotomic factor for each divisor of n. */
START_TEST(two_terms_of_high_degree_are_not_factored)
{
    PopRing *ring = new_ring();
    ck_assert_uint_eq(pop_poly_factors(ring, difference_of_powers(ring, 12)).count, 6);
    ck_assert_uint_eq(pop_poly_factors(ring, difference_of_powers(ring, 240)).count, 1);
}
END_TEST

/* Both are true, as a^60 - c a^30 + 1 is at least 1 - c^2/4. */
START_TEST(roots_are_not_counted_with_huge_coefficients)
{
    const char *model = "param a = 1; state x = 1; x' = -x";
    const char *form = "for a in (0, inf); check a^60 - %s*a^30 + a^7 + 1 > 0";
    ck_assert(is_proved(model, FORMAT(form, "1.5")));
    ck_assert(!is_proved(model, FORMAT(form, "(1.5 + 1e-900)")));
}
END_TEST

/* Each case of the list is true and easy, but a proof of some of them is no proof. */
START_TEST(a_list_that_outlasts_the_work_is_not_proved)
{
    const char *model = "param a = 1, b = 1; state x = 1; x' = a - b*x";
    const char *claim = "for a in {1, 2, 3, 4}, b in {1, 2, 3, 4}; check positive()";
    uint64_t start = pop_work_done();
    ck_assert(is_proved(model, claim));
    uint64_t whole = pop_work_done() - start;
    uint64_t outer = pop_work_limit(whole / 2);
    ck_assert(!is_proved(model, claim));
    pop_work_unlimit(outer);
    ck_assert_uint_lt(pop_work_done() - start - whole, 3 * whole / 4);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, two_terms_of_high_degree_are_not_factored);
    tcase_add_test(tests, roots_are_not_counted_with_huge_coefficients);
    tcase_add_test(tests, a_list_that_outlasts_the_work_is_not_proved);
}
