/* The discovery of linear totals that a model conserves. */
#include "model_fixture.h"
#include "random_network.h"

enum { MOST_STATES = 4, NETWORKS = 20 };

static PopTotals totals_of(const char *model)
{
    Fixture fixture = open_model(model);
    const PopInvariantPlan *plan =
        pop_invariant_plan(fixture.setup->graph, &fixture.setup->layout, fixture.model->rates);
    return pop_find_totals(test_arena, plan, fixture.one->slots, fixture.one->precision);
}

/* Each total has a state of its own, so a vector in their span shows its shares there. */
static void assert_spanned(const PopTotals *totals, const double *weights, size_t states)
{
    for (size_t i = 0; i < states; i++) {
        double sum = 0;
        for (size_t k = 0; k < totals->count; k++)
            sum +=
                weights[totals->own_states[k]] * pop_ball_value(totals->weights + k * states + i);
        ASSERT_CLOSE(sum, weights[i], 1e-14);
    }
}

static const struct {
    const char *model;
    size_t states, count;
    double weights[2][MOST_STATES];
} MODELS[] = {
    {"state S = 1, I = 1, R = 0\nS' = -2*S*I\nI' = I*(2*S - 1)\nR' = I", 3, 1, {{1, 1, 1}}},
    {"state S = 1, E = 1, C = 0, P = 0\nS' = C - S*E\nE' = 3*C - S*E\nC' = S*E - 3*C\nP' = 2*C",
     4,
     2,
     {{1, 0, 1, 1}, {0, 1, 1, 0}}},
    {"param yield = 0.25\nstate S = 1, X = 1\nS' = -S*X/(1 + S)/yield\nX' = S*X/(1 + S)",
     2,
     1,
     {{0.25, 1}}},
    {"state x = 1, y = 1\nx' = -sin(t)*x\ny' = 2*x*sin(t)", 2, 1, {{2, 1}}},
    {"param d = 0\nstate x = 1, y = 1\nx' = -x*y\ny' = x*y - d*y", 2, 1, {{1, 1}}},
    {"param d = 1e-30\nstate x = 1, y = 1\nx' = -x*y\ny' = x*y - d*y", 2, 0, {{0}}},
    {"state x = 1, y = 1\nx' = -x\ny' = x - if(y > 1e9, 1, 0)", 2, 0, {{0}}},
    /* The sum stays at 1 from this start, but from no other. */
    {"state S = 0.5, I = 0.5\nS' = 1 - S - S*I\nI' = S*I - I", 2, 0, {{0}}}};

START_TEST(the_totals_are_the_known_ones)
{
    PopTotals totals = totals_of(pop_format(test_arena, "model\n%s\n", MODELS[_i].model));
    ck_assert_uint_eq(totals.count, MODELS[_i].count);
    for (size_t k = 0; k < totals.count; k++)
        assert_spanned(&totals, MODELS[_i].weights[k], MODELS[_i].states);
}
END_TEST

START_TEST(a_closed_network_conserves_its_sum_and_an_open_one_nothing)
{
    seed_random(_i);
    size_t states = 2 + random_below(MOST_STATES - 1);
    PopTotals totals = totals_of(random_network(states, true));
    ck_assert_uint_eq(totals.count, 1);
    assert_spanned(&totals, (double[MOST_STATES]){1, 1, 1, 1}, states);
    ck_assert_uint_eq(totals_of(random_network(states, false)).count, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_totals_are_the_known_ones, 0, POP_COUNT(MODELS));
    tcase_add_loop_test(tests, a_closed_network_conserves_its_sum_and_an_open_one_nothing, 0,
                        NETWORKS);
}
