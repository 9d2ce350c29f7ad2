/* Taylor arithmetic against series from the textbooks. Here x is the small quantity, and y is 2. */
#include "random_expr.h"

#include "eval/series.h"

enum { TERMS = 6, PRECISION = 256 };

static PopExpr seed_x(PopSeriesEngine *engine, PopExpr variable, int power, void *context)
{
    (void)engine;
    const Playground *ground = context;
    return variable == ground->variables[0] ? pop_integer(ground->graph, power == 1) : NULL;
}

static PopSeriesEngine *new_engine(Playground *ground)
{
    arb_ptr slots = place_in_balls(ground, &(Place){{0, 2, 0, 0}}, 0);
    return pop_series_new(ground->graph, &ground->layout, slots, PRECISION, seed_x, ground);
}

static const struct {
    const char *text;
    int lowest;
    double coefficients[TERMS];
} SERIES[] = {{"exp(y*x)", 0, {1, 2, 2, 4. / 3, 2. / 3, 4. / 15}},
              {"expm1(x)", 1, {1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720}},
              {"log(1 + x)", 1, {1, -1. / 2, 1. / 3, -1. / 4, 1. / 5, -1. / 6}},
              {"log1p(-x)", 1, {-1, -1. / 2, -1. / 3, -1. / 4, -1. / 5, -1. / 6}},
              {"sqrt(1 + x)", 0, {1, 1. / 2, -1. / 8, 1. / 16, -5. / 128, 7. / 256}},
              {"(1 + x)^(-y)", 0, {1, -2, 3, -4, 5, -6}},
              {"(1 + x)^x", 0, {1, 0, 1, -1. / 2, 5. / 6, -3. / 4}},
              {"sin(x)", 1, {1, 0, -1. / 6, 0, 1. / 120, 0}},
              {"cos(x)", 0, {1, 0, -1. / 2, 0, 1. / 24, 0}},
              {"tan(x)", 1, {1, 0, 1. / 3, 0, 2. / 15, 0}},
              {"asin(x)", 1, {1, 0, 1. / 6, 0, 3. / 40, 0}},
              {"acos(x)", 0, {M_PI_2, -1, 0, -1. / 6, 0, -3. / 40}},
              {"atan(x)", 1, {1, 0, -1. / 3, 0, 1. / 5, 0}},
              {"sinh(x) + cosh(x)", 0, {1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120}},
              {"tanh(x)", 1, {1, 0, -1. / 3, 0, 2. / 15, 0}},
              {"asinh(x)", 1, {1, 0, -1. / 6, 0, 3. / 40, 0}},
              {"acosh(cosh(y + x))", 0, {2, 1, 0, 0, 0, 0}},
              {"atanh(x)", 1, {1, 0, 1. / 3, 0, 1. / 5, 0}},
              {"sqrt(pi)/2*erf(x)", 1, {1, 0, -1. / 3, 0, 1. / 10, 0}},
              {"1/(1 - x - x^2)", 0, {1, 1, 2, 3, 5, 8}},
              {"exp(exp(x) - 1)", 0, {1, 1, 1, 5. / 6, 15. / 24, 52. / 120}},
              {"1/(exp(x) - 1)", -1, {1, -1. / 2, 1. / 12, 0, -1. / 720, 0}},
              {"(1 - cos(x))/x^4", -2, {1. / 2, 0, -1. / 24, 0, 1. / 720, 0}},
              {"sin(tan(x)) - tan(sin(x))", 7, {-1. / 30, 0, -29. / 756, 0, -1913. / 75600, 0}},
              {"abs(x - y) + max(x^2, 1) + if(y > 1, x^3, x)", 0, {3, -1, 0, 1, 0, 0}}};

START_TEST(coefficients_are_those_of_the_known_series)
{
    Playground ground = new_playground();
    PopExpr expr = read_expression(&ground.subject, SERIES[_i].text);
    PopSeriesEngine *engine = new_engine(&ground);
    ck_assert_int_eq(pop_series_valuation(engine, expr, 10), SERIES[_i].lowest);
    for (int k = 0; k < TERMS; k++) {
        PopExpr coefficient = pop_series_coefficient(engine, expr, SERIES[_i].lowest + k);
        double expected = SERIES[_i].coefficients[k];
        ASSERT_CLOSE(pop_ball_value(pop_series_value(engine, coefficient)), expected,
                     4e-16 * fabs(expected));
    }
    ck_assert(!pop_series_failed(engine));
}
END_TEST

START_TEST(an_identity_has_no_term)
{
    Playground ground = new_playground();
    PopExpr expr = read_expression(&ground.subject, "sin(y + x)^2 + cos(y + x)^2 - 1");
    PopSeriesEngine *engine = new_engine(&ground);
    ck_assert_int_eq(pop_series_valuation(engine, expr, 8), 8);
    ck_assert(!pop_series_failed(engine));
}
END_TEST

static const char *const WITHOUT_SERIES[] = {"log(x)", "sqrt(x)", "exp(1/x)", "log(x - y)"};

START_TEST(a_function_without_a_series_is_reported)
{
    Playground ground = new_playground();
    PopExpr expr = read_expression(&ground.subject, WITHOUT_SERIES[_i]);
    PopSeriesEngine *engine = new_engine(&ground);
    for (int power = 0; power < 3; power++)
        pop_series_coefficient(engine, expr, power);
    ck_assert(pop_series_failed(engine));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, coefficients_are_those_of_the_known_series, 0, POP_COUNT(SERIES));
    tcase_add_test(tests, an_identity_has_no_term);
    tcase_add_loop_test(tests, a_function_without_a_series_is_reported, 0,
                        POP_COUNT(WITHOUT_SERIES));
}
