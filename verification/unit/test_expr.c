/* The expression graph: exact constants, derivatives, printing and factoring. */
#include "random_expr.h"

#include "expr/factor.h"
#include "expr/walk.h"

enum { TRIALS = 1500 };

static double central_difference(const Playground *ground, PopExpr expr, Place place, size_t along)
{
    static const long double h = 0x1p-22L;
    place.values[along] += h;
    long double above = plain_value(ground, expr, &place);
    place.values[along] -= 2 * h;
    return (double)((above - plain_value(ground, expr, &place)) / (2 * h));
}

START_TEST(derivatives_agree_with_finite_differences)
{
    Playground ground = new_playground();
    for (int trial = 0; trial < TRIALS; trial++) {
        PopExpr expr = random_expr(&ground, TAME, 4);
        Place place = random_place();
        size_t along = random_below(VARIABLE_COUNT);
        PopExpr derivative = pop_derivative(ground.graph, expr, ground.variables[along]);
        double exact = (double)plain_value(&ground, derivative, &place);
        double expected = central_difference(&ground, expr, place, along);
        ck_assert_msg(fabs(exact - expected) <= 1e-8 * (1 + fabs(expected)),
                      "%s by %s: %.17g, not %.17g", text_of(expr), ground.variables[along]->name,
                      exact, expected);
    }
}
END_TEST

START_TEST(a_jacobian_lists_its_nonzero_entries_by_rows)
{
    Playground ground = new_playground();
    PopExpr functions[] = {read_expression(&ground.subject, "a*y^2"),
                           read_expression(&ground.subject, "x*y + t")};
    PopSparse jacobian = pop_jacobian(ground.graph, functions, 2, ground.variables, 2);
    static const struct {
        size_t row, column;
        double value;
    } expected[] = {{0, 1, 30}, {1, 0, 3}, {1, 1, 2}};
    Place place = {{2, 3, 5, 7}};
    ck_assert_uint_eq(jacobian.count, POP_COUNT(expected));
    for (size_t k = 0; k < POP_COUNT(expected); k++) {
        ck_assert_uint_eq(jacobian.rows[k], expected[k].row);
        ck_assert_uint_eq(jacobian.columns[k], expected[k].column);
        ASSERT_CLOSE((double)plain_value(&ground, jacobian.entries[k], &place), expected[k].value,
                     0);
    }
}
END_TEST

START_TEST(what_is_printed_reads_back_as_the_same_node)
{
    Playground ground = new_playground();
    for (int trial = 0; trial < TRIALS; trial++) {
        PopExpr expr = random_expr(&ground, WILD, 4);
        PopExpr again = read_expression(&ground.subject, text_of(expr));
        ck_assert_msg(again == expr, "%s came back as %s", text_of(expr), text_of(again));
    }
}
END_TEST

static const char *const SAME_NODE[][2] = {
    {"0.1 + 0.2", "0.3"},
    {"1e-400*1e400", "1"},
    {"2^3^2", "512"},
    {"-2^2", "-4"},
    {"2**-2", "0.25"},
    {"8/4/2", "1"},
    {"-x^2", "-(x^2)"},
    {"x - y - a", "(x - y) - a"},
    {"x + y*a", "x + (y*a)"},
    {"x \u2212 y\u00b7a", "x - y*a"},
    {"x +\n y # a comment", "x + y"},
    {"not x < 1 or y < 1 and a < 1", "(not (x < 1)) or ((y < 1) and (a < 1))"}};

START_TEST(constants_are_exact_and_operators_bind_as_documented)
{
    Playground ground = new_playground();
    ck_assert_ptr_eq(read_expression(&ground.subject, SAME_NODE[_i][0]),
                     read_expression(&ground.subject, SAME_NODE[_i][1]));
}
END_TEST

START_TEST(substitution_is_simultaneous)
{
    Playground ground = new_playground();
    PopExpr swapped[] = {ground.variables[1], ground.variables[0]};
    PopExpr expr = read_expression(&ground.subject, "x - exp(y)");
    ck_assert_ptr_eq(pop_substituted(ground.graph, expr, ground.variables, swapped, 2),
                     read_expression(&ground.subject, "y - exp(x)"));
}
END_TEST

START_TEST(factoring_keeps_the_value)
{
    Playground ground = new_playground();
    for (int trial = 0; trial < TRIALS / 5; trial++) {
        PopExpr expr = random_expr(&ground, trial % 2 == 0 ? RATIONAL : TAME, 2 + trial % 2);
        PopExpr factored = pop_factored(ground.graph, expr);
        ck_assert_msg(factored != NULL, "%s is small, but was not factored", text_of(expr));
        Place place = random_place();
        long double expected = plain_value(&ground, expr, &place);
        ck_assert_msg(fabsl(plain_value(&ground, factored, &place) - expected) <=
                          1e-13L * (1 + fabsl(expected)),
                      "%s is not %s", text_of(expr), text_of(factored));
    }
}
END_TEST

START_TEST(factoring_cancels)
{
    Playground ground = new_playground();
    PopExpr expr = read_expression(&ground.subject, "(x^2 - exp(y)^2)/(x - exp(y)) - exp(y)");
    ck_assert_ptr_eq(pop_factored(ground.graph, expr), ground.variables[0]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, derivatives_agree_with_finite_differences);
    tcase_add_test(tests, a_jacobian_lists_its_nonzero_entries_by_rows);
    tcase_add_test(tests, what_is_printed_reads_back_as_the_same_node);
    tcase_add_loop_test(tests, constants_are_exact_and_operators_bind_as_documented, 0,
                        POP_COUNT(SAME_NODE));
    tcase_add_test(tests, substitution_is_simultaneous);
    tcase_add_test(tests, factoring_keeps_the_value);
    tcase_add_test(tests, factoring_cancels);
}
