/* The order of every built-in scheme, found in three independent ways. */
#include "model_fixture.h"

#include "analysis/truncation/truncation.h"

enum { STAGES = POP_MOST_STAGES + 1, HIGHEST_ORDER = 5 };

static const struct {
    const char *name;
    int order;
} SCHEMES[] = {{"euler", 1},     {"heun", 2}, {"ssprk3", 3}, {"rk4", 4}, {"implicit_euler", 1},
               {"trapezoid", 2}, {"nsfd", 1}, {"upp", 1},    {"mpe", 1}, {"mprk22", 2},
               {"mprk43", 3}};

/* Nonlinear, coupled and forced, so that no order condition is met by accident. */
static const char MODEL[] = "model\nstate x = 0.7, y = 0.4\n"
                            "x' = exp(-t) + y^2 - x*y\ny' = x*y - y^2 - y/2\n"
                            "with until = 1, dt = 0.1\n";

START_TEST(the_table_above_lists_every_scheme)
{
    ck_assert_ptr_null(pop_builtin_name(POP_COUNT(SCHEMES)));
    for (size_t i = 0; i < POP_COUNT(SCHEMES); i++)
        ck_assert_int_eq(pop_builtin_named(SCHEMES[i].name)->order, SCHEMES[i].order);
}
END_TEST

/* A tree is written as its root's brackets around its subtrees. Gives its elementary weight at each
 * stage, summed with that stage's row, and returns its density. */
static int weigh_tree(const PopBuiltin *scheme, const char **tree, double weights[STAGES])
{
    const char *start = (*tree)++;
    double product[STAGES] = {1, 1, 1, 1, 1};
    int density = 1;
    while (**tree == '(') {
        double subtree[STAGES] = {0};
        density *= weigh_tree(scheme, tree, subtree);
        for (size_t j = 0; j < STAGES; j++)
            product[j] *= subtree[j];
    }
    (*tree)++;
    for (size_t row = 0; row < scheme->row_count; row++) {
        for (size_t j = 0; j < STAGES; j++) {
            PopRatio a = scheme->rows[row].weights[j];
            weights[row + 1] += a.numerator == 0 ? 0 : product[j] * a.numerator / a.denominator;
        }
    }
    return density * (int)((*tree - start) / 2);
}

static bool meets_conditions(const PopBuiltin *scheme, int order)
{
    /* One tree of order 5 is enough to show that a scheme lacks that order. */
    static const char *const trees[HIGHEST_ORDER][5] = {
        {"()"},
        {"(())"},
        {"(()())", "((()))"},
        {"(()()())", "(()(()))", "((()()))", "(((())))"},
        {"(()()()())"}};
    for (const char *const *tree = trees[order - 1]; *tree; tree++) {
        double weights[STAGES] = {0};
        const char *cursor = *tree;
        int density = weigh_tree(scheme, &cursor, weights);
        if (fabs(weights[scheme->row_count] * density - 1) > 1e-14)
            return false;
    }
    return true;
}

START_TEST(the_tableau_meets_butchers_conditions_up_to_its_order_and_no_further)
{
    const PopBuiltin *scheme = pop_builtin_named(SCHEMES[_i].name);
    for (int order = 1; order <= SCHEMES[_i].order; order++)
        ck_assert_msg(meets_conditions(scheme, order), "%s fails at %d", scheme->name, order);
    ck_assert(!meets_conditions(scheme, SCHEMES[_i].order + 1));
}
END_TEST

/* At the initial values. */
static PopTruncation truncation_of(const char *model, const char *scheme)
{
    Fixture fixture = open_model(model);
    const PopMethod *method = recipe_of(&fixture, scheme).method;
    arb_ptr slots = pop_balls_new(test_arena, pop_slot_count(&method->layout));
    _arb_vec_set(slots, fixture.one->slots, (slong)pop_input_slot(method->layout.inputs));
    for (size_t i = 0; i < method->layout.states; i++)
        arb_set_d(slots + pop_state_slot(&method->layout, 0, i),
                  fixture.one->inputs[fixture.model->states[i].initial]);
    PopGraph *graph = fixture.setup->graph;
    PopTruncation truncation = pop_truncation_at(graph, pop_truncation_plan(graph, method), slots,
                                                 fixture.one->precision, POP_EXACT_ORDER);
    ck_assert_int_eq(truncation.kind, POP_TRUNCATION_FOUND);
    return truncation;
}

START_TEST(the_truncation_error_has_the_order)
{
    ASSERT_CLOSE(truncation_of(MODEL, SCHEMES[_i].name).order, SCHEMES[_i].order, 0);
}
END_TEST

/* For x' = x at x = 1, this is the leading term of (exp(dt) - R(dt))/dt, where a step
 * multiplies by R. */
static const struct {
    const char *scheme;
    double coefficient;
} LEADING_TERMS[] = {{"euler", 1. / 2},           {"heun", 1. / 6},
                     {"ssprk3", 1. / 24},         {"rk4", 1. / 120},
                     {"implicit_euler", -1. / 2}, {"trapezoid", -1. / 12},
                     {"scaled", 1. / 2},          {"leapfrog", 1. / 6}};

START_TEST(the_leading_term_is_that_of_the_stability_function)
{
    PopTruncation truncation = truncation_of("model\nstate x = 1\nx' = x\n"
                                             "scheme scaled\n7*dt*x[n]*(1 + dt) = 7*dt*x[n+1]\n"
                                             "scheme leapfrog\nx[n+1] = x[n-1] + 2*dt*x[n]\n",
                                             LEADING_TERMS[_i].scheme);
    ASSERT_CLOSE(pop_ball_value(truncation.values), LEADING_TERMS[_i].coefficient, 1e-16);
}
END_TEST

static double final_x(const char *scheme, int steps)
{
    Fixture fixture = open_model(MODEL);
    fixture.one->inputs[POP_DT] = 1.0 / steps;
    PopRun *run = start_run(&fixture, scheme);
    for (int step = 0; step < steps; step++)
        ck_assert(pop_run_step(run));
    return run->y[0];
}

START_TEST(the_observed_order_is_the_order)
{
    const char *name = SCHEMES[_i].name;
    /* Richardson's estimate needs no reference solution. */
    double middle = final_x(name, 128);
    ASSERT_CLOSE(log2((final_x(name, 64) - middle) / (middle - final_x(name, 256))),
                 SCHEMES[_i].order, 0.1);
    PopQuantity order = measure(MODEL, pop_format(test_arena, "order(%s)", name));
    ck_assert_double_lt(order.error, 0.1);
    ASSERT_CLOSE(order.value, SCHEMES[_i].order, order.error);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_table_above_lists_every_scheme);
    tcase_add_loop_test(tests, the_tableau_meets_butchers_conditions_up_to_its_order_and_no_further,
                        0, POP_COUNT(SCHEMES));
    tcase_add_loop_test(tests, the_truncation_error_has_the_order, 0, POP_COUNT(SCHEMES));
    tcase_add_loop_test(tests, the_leading_term_is_that_of_the_stability_function, 0,
                        POP_COUNT(LEADING_TERMS));
    tcase_add_loop_test(tests, the_observed_order_is_the_order, 0, POP_COUNT(SCHEMES));
}
