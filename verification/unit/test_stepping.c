/* Solving a scheme's equations: their order, linear systems, and the branch of an implicit step. */
#include "model_fixture.h"

#include "expr/algebra.h"
#include "solve/linear.h"
#include "solve/scheme/blocks.h"

enum { SIZE = 9, TRIALS = 30 };

static void shuffle(size_t order[SIZE])
{
    for (size_t i = 0; i < SIZE; i++) {
        size_t other = random_below(i + 1);
        order[i] = order[other];
        order[other] = i;
    }
}

static void make_unknowns(PopGraph *graph, PopExpr unknowns[SIZE])
{
    for (size_t i = 0; i < SIZE; i++)
        unknowns[i] = pop_variable(graph, (PopVariable){POP_STATE, 1, i, {0}},
                                   pop_format(test_arena, "u%zu", i));
}

/* Equation i holds unknown i, so the smallest groups are the unknowns that need each other, which
 * Warshall's closure finds. The equations are then shuffled. */
START_TEST(blocks_are_the_smallest_and_come_after_what_they_need)
{
    seed_random(_i);
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    PopExpr unknowns[SIZE];
    PopExpr equations[SIZE];
    size_t place[SIZE] = {0};
    bool needs[SIZE][SIZE];
    make_unknowns(graph, unknowns);
    shuffle(place);
    for (size_t i = 0; i < SIZE; i++) {
        equations[place[i]] = pop_integer(graph, 1);
        for (size_t j = 0; j < SIZE; j++) {
            needs[i][j] = i == j || random_below(6) == 0;
            if (needs[i][j])
                equations[place[i]] = pop_add(graph, equations[place[i]], unknowns[j]);
        }
    }
    for (size_t k = 0; k < SIZE; k++)
        for (size_t i = 0; i < SIZE; i++)
            for (size_t j = 0; j < SIZE; j++)
                needs[i][j] |= needs[i][k] && needs[k][j];
    PopBlockOfEquations *blocks = NULL;
    size_t count = 0;
    ck_assert(pop_order_equations(test_arena, equations, unknowns, SIZE, &blocks, &count));
    size_t unknown_turn[SIZE] = {0};
    size_t equation_turn[SIZE] = {0};
    for (size_t b = 0; b < count; b++)
        for (size_t k = 0; k < blocks[b].size; k++)
            unknown_turn[blocks[b].unknowns[k]] = equation_turn[blocks[b].equations[k]] = b + 1;
    for (size_t i = 0; i < SIZE; i++) {
        ck_assert(unknown_turn[i] > 0 && unknown_turn[i] == equation_turn[place[i]]);
        for (size_t j = 0; j < SIZE; j++) {
            ck_assert((unknown_turn[i] == unknown_turn[j]) == (needs[i][j] && needs[j][i]));
            ck_assert(!needs[i][j] || unknown_turn[j] <= unknown_turn[i]);
        }
    }
}
END_TEST

START_TEST(two_equations_in_one_unknown_cannot_be_ordered)
{
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    PopExpr u[SIZE];
    make_unknowns(graph, u);
    PopExpr equations[] = {u[0], pop_neg(graph, u[0]), pop_add(graph, u[1], u[2])};
    PopBlockOfEquations *blocks = NULL;
    size_t count = 0;
    ck_assert(!pop_order_equations(test_arena, equations, u, 3, &blocks, &count));
}
END_TEST

START_TEST(a_linear_solve_pivots_and_gives_the_sign_of_the_determinant)
{
    PopSparse pattern = {4, (size_t[]){0, 0, 1, 1}, (size_t[]){0, 1, 0, 1}, NULL};
    PopLinear *linear = pop_linear_new(test_arena, &pattern, 2);
    double right[] = {6, 11};
    ck_assert_int_eq(pop_linear_solve(linear, (double[]){0, 2, 4, 1}, right), -1);
    ck_assert(right[0] == 2 && right[1] == 3);
    ck_assert_int_eq(pop_linear_solve(linear, (double[]){2, 1, 1, 2}, right), 1);
    ck_assert_int_eq(pop_linear_solve(linear, (double[]){1, 2, 2, 4}, right), 0);
}
END_TEST

START_TEST(equations_that_are_linear_in_turn_are_solved_exactly)
{
    Fixture fixture = open_model("model\nstate x = 3, y = 1\nx' = -x*y\ny' = x*y\nwith dt = 2\n"
                                 "scheme s\n(y[n+1] - y[n])/dt = x[n+1]*y[n]\n"
                                 "(x[n+1] - x[n])/dt = -x[n+1]*y[n]\n");
    PopRun *run = start_run(&fixture, "s");
    ck_assert_ptr_nonnull(run->method->solved);
    ck_assert(pop_run_step(run));
    ASSERT_CLOSE(run->y[0], 1, 1e-15);
    ASSERT_CLOSE(run->y[1], 3, 1e-15);
}
END_TEST

static PopRun *implicit_run(const char *rate, double x, double dt)
{
    Fixture fixture = open_model(
        pop_format(test_arena, "model\nstate x = %.17g\nx' = %s\nwith dt = %.17g\n", x, rate, dt));
    return start_run(&fixture, "implicit_euler");
}

/* dt*v^2 + (1 - dt)*v = x has a negative root too, which Newton's method finds from a small x. */
START_TEST(a_logistic_step_takes_the_root_that_grows_out_of_the_old_state)
{
    seed_random(_i);
    double x = pow(10, random_between(-4, 1));
    double dt = pow(10, random_between(-2, 4));
    double root = sqrt((1 - dt) * (1 - dt) + 4 * dt * x);
    double expected = dt < 1 ? 2 * x / (1 - dt + root) : (dt - 1 + root) / (2 * dt);
    PopRun *run = implicit_run("x*(1 - x)", x, dt);
    ck_assert_msg(pop_run_step(run), "no step from %g at dt = %g", x, dt);
    ASSERT_CLOSE(run->y[0], expected, 1e-12 * expected);
}
END_TEST

/* With u = x - middle, the step solves 4*v^3 - 3*v = u. Of its three roots, the one nearest to a
 * small u is on the other side of the unstable equilibrium. */
START_TEST(a_bistable_step_stays_on_its_side)
{
    double v = _i % 2 == 0 ? 0.875 : -0.875;
    int middle = _i < 2 ? 0 : 2;
    const char *rate = pop_format(test_arena, "(x - %d) - (x - %d)^3", middle, middle);
    PopRun *run = implicit_run(rate, middle + 4 * v * v * v - 3 * v, 4);
    ck_assert(pop_run_step(run));
    ASSERT_CLOSE(run->y[0], middle + v, 1e-14);
}
END_TEST

/* v - dt*v^2 = 1 has real roots only up to dt = 1/4. */
START_TEST(a_step_past_the_fold_ends_the_run)
{
    PopRun *run = implicit_run("x^2", 1, 0.24);
    ck_assert(pop_run_step(run));
    ASSERT_CLOSE(run->y[0], 5. / 3, 1e-13);
    run = implicit_run("x^2", 1, 0.26);
    ck_assert(!pop_run_step(run));
    ck_assert(run->has_failed && !pop_run_step(run));
}
END_TEST

START_TEST(a_time_between_levels_takes_a_short_step_that_the_run_forgets)
{
    Fixture fixture = open_model("model\nstate x = 1\nx' = x\nwith dt = 1\n");
    PopRun *run = start_run(&fixture, "euler");
    double x = 0;
    ck_assert(pop_run_at(run, 2.5, &x));
    ASSERT_CLOSE(x, 6, 0);
    ck_assert(pop_run_at(run, 4, &x));
    ASSERT_CLOSE(x, 16, 0);
}
END_TEST

START_TEST(a_map_that_looks_back_starts_from_its_history)
{
    Fixture fixture = open_model("model\nstate F = 0\nhistory F = 1\nF[n+1] = F[n] + F[n-1]\n");
    double fibonacci = 0;
    ck_assert(pop_run_at(start_run(&fixture, NULL), 30, &fibonacci));
    ASSERT_CLOSE(fibonacci, 832040, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, blocks_are_the_smallest_and_come_after_what_they_need, 0, TRIALS);
    tcase_add_test(tests, two_equations_in_one_unknown_cannot_be_ordered);
    tcase_add_test(tests, a_linear_solve_pivots_and_gives_the_sign_of_the_determinant);
    tcase_add_test(tests, equations_that_are_linear_in_turn_are_solved_exactly);
    tcase_add_loop_test(tests, a_logistic_step_takes_the_root_that_grows_out_of_the_old_state, 0,
                        TRIALS);
    tcase_add_loop_test(tests, a_bistable_step_stays_on_its_side, 0, 4);
    tcase_add_test(tests, a_step_past_the_fold_ends_the_run);
    tcase_add_test(tests, a_time_between_levels_takes_a_short_step_that_the_run_forgets);
    tcase_add_test(tests, a_map_that_looks_back_starts_from_its_history);
}
