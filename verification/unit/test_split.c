/* Reading gains, losses and flows off a model, and the positive schemes that are built on them. */
#include "model_fixture.h"
#include "random_network.h"

#include "eval/machine.h"

enum { MOST_STATES = 6, NETWORKS = 25 };

/* p[i][j] is the flow from state j to state i. States count from 1, and 0 is the outside. */
typedef struct {
    double p[MOST_STATES + 1][MOST_STATES + 1];
} Flows;

static PopStatus split(const Fixture *fixture, PopTransfers *transfers, PopError *error)
{
    return pop_split(fixture->setup->graph, fixture->model, NULL, fixture->setup->scenario->ranges,
                     transfers, error);
}

static double value_at(const Fixture *fixture, PopExpr expr, const double *u)
{
    const PopLayout *layout = &fixture->setup->layout;
    PopFrame *frame = pop_frame_new(test_arena, layout, 1);
    for (size_t i = 0; i < layout->inputs; i++)
        frame->values[pop_input_slot(i)] = fixture->one->inputs[i];
    for (size_t i = 0; i < layout->states; i++)
        frame->values[pop_state_slot(layout, 0, i)] = u[i + 1];
    return pop_value_of(expr, layout, frame);
}

static Flows flows_at(const Fixture *fixture, const double *u)
{
    PopTransfers transfers;
    PopError error;
    ASSERT_OK(split(fixture, &transfers, &error), error);
    Flows flows = {{{0}}};
    for (size_t k = 0; k < transfers.count; k++) {
        PopTransfer transfer = transfers.items[k];
        double rate = value_at(fixture, pop_term_value(fixture->setup->graph, transfer.rate), u);
        ck_assert_double_ge(rate, 0);
        flows.p[transfer.to == POP_OUTSIDE ? 0 : transfer.to + 1]
               [transfer.from == POP_OUTSIDE ? 0 : transfer.from + 1] += rate;
    }
    return flows;
}

static const double *random_states(void)
{
    double *u = POP_NEW(test_arena, double, MOST_STATES + 1);
    for (size_t i = 1; i <= MOST_STATES; i++)
        u[i] = random_between(0.1, 3);
    return u;
}

static void assert_flows(const char *model, const double *u, const Flows *expected)
{
    Fixture fixture = open_model(model);
    Flows found = flows_at(&fixture, u);
    for (size_t i = 0; i <= MOST_STATES; i++)
        for (size_t j = 0; j <= MOST_STATES; j++)
            ck_assert_msg(fabs(found.p[i][j] - expected->p[i][j]) <= 1e-14 * expected->p[i][j],
                          "p%zu%zu is %.17g, not %.17g", i, j, found.p[i][j], expected->p[i][j]);
}

START_TEST(linear_exchange_has_its_listed_flows)
{
    const double *u = random_states();
    assert_flows("model\nstate u1 = 0.9, u2 = 0.1\nu1' = u2 - 5*u1\nu2' = 5*u1 - u2\n", u,
                 &(Flows){.p[1][2] = u[2], .p[2][1] = 5 * u[1]});
}
END_TEST

START_TEST(the_algal_bloom_has_its_listed_flows)
{
    const double *u = random_states();
    assert_flows("model\nstate N = 9.98, P = 0.01, D = 0.01\n"
                 "N' = -N*P/(N + 1)\nP' = N*P/(N + 1) - 0.3*P\nD' = 0.3*P\n",
                 u, &(Flows){.p[2][1] = u[1] * u[2] / (u[1] + 1), .p[3][2] = 0.3 * u[2]});
}
END_TEST

START_TEST(robertsons_reactions_have_their_listed_flows)
{
    const double *u = random_states();
    assert_flows("model\nstate a = 1, b = 0, c = 0\n"
                 "a' = 1e4*b*c - 0.04*a\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2\n",
                 u,
                 &(Flows){.p[1][2] = 1e4 * u[2] * u[3],
                          .p[2][1] = 0.04 * u[1],
                          .p[3][2] = 3e7 * u[2] * u[2]});
}
END_TEST

/* Two flows have the rate B*X. Only their constants can say which loss feeds which gain. */
START_TEST(the_brusselator_has_its_listed_flows)
{
    const double *u = random_states();
    assert_flows("model\nparam k = 1, m = 1\nstate A = 10, B = 10, D = 0, E = 0, X = 0.1, Y = 0.1\n"
                 "A' = -A\nB' = -k*B*X\nD' = k*B*X\nE' = X\n"
                 "X' = A - m*B*X + X^2*Y - X\nY' = m*B*X - X^2*Y\n",
                 u,
                 &(Flows){.p[3][2] = u[2] * u[5],
                          .p[6][5] = u[2] * u[5],
                          .p[4][5] = u[5],
                          .p[5][1] = u[1],
                          .p[5][6] = u[5] * u[5] * u[6]});
}
END_TEST

START_TEST(npzd_has_its_listed_flows)
{
    const double *u = random_states();
    assert_flows("model\nstate N = 8, P = 2, Z = 1, D = 4\n"
                 "let uptake = N*P/(0.01 + N), grazing = 0.5*(1 - exp(-1.21*P^2))*Z\n"
                 "N' = 0.01*P + 0.01*Z + 0.003*D - uptake\n"
                 "P' = uptake - grazing - 0.01*P - 0.05*P\n"
                 "Z' = grazing - 0.01*Z - 0.02*Z\nD' = 0.05*P + 0.02*Z - 0.003*D\n",
                 u,
                 &(Flows){.p[2][1] = u[1] * u[2] / (0.01 + u[1]),
                          .p[3][2] = -0.5 * expm1(-1.21 * u[2] * u[2]) * u[3],
                          .p[1][2] = 0.01 * u[2],
                          .p[1][3] = 0.01 * u[3],
                          .p[1][4] = 0.003 * u[4],
                          .p[4][2] = 0.05 * u[2],
                          .p[4][3] = 0.02 * u[3]});
}
END_TEST

START_TEST(a_loss_is_shared_out_among_its_gains)
{
    const double *u = random_states();
    assert_flows(
        "model\nparam p = 0.25, mu = 2\nstate E = 1, I = 0, A = 0\n"
        "E' = 3 - (1 + mu)*E\nI' = p*E\nA' = (1 - p)*E\n",
        u,
        &(Flows){
            .p[1][0] = 3, .p[0][1] = 2 * u[1], .p[2][1] = 0.25 * u[1], .p[3][1] = 0.75 * u[1]});
}
END_TEST

START_TEST(a_term_of_no_fixed_sign_is_named)
{
    Fixture fixture = open_model("model\nstate x = 1, y = 1\nx' = -x\ny' = x + y*sin(x)\n");
    PopTransfers transfers;
    PopError error;
    ck_assert_int_eq(split(&fixture, &transfers, &error), POP_BAD_INPUT);
    assert_contains(error.message, "y*sin(x) of y' has no fixed sign");
}
END_TEST

START_TEST(the_split_sums_back_to_the_model)
{
    seed_random(_i);
    size_t n = 2 + random_below(MOST_STATES - 1);
    bool is_closed = _i % 2 == 0;
    Fixture fixture = open_model(random_network(n, is_closed));
    const double *u = random_states();
    Flows flows = flows_at(&fixture, u);
    for (size_t i = 1; i <= n; i++) {
        double net = 0;
        for (size_t j = 0; j <= n; j++)
            net += flows.p[i][j] - flows.p[j][i];
        ASSERT_CLOSE(net, value_at(&fixture, fixture.model->rates[i - 1], u), 1e-12);
        ck_assert(!is_closed || flows.p[i][0] + flows.p[0][i] == 0);
    }
}
END_TEST

static double total_of(const double *y, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        ck_assert_msg(y[i] >= 0 && isfinite(y[i]), "state %zu is %g", i, y[i]);
        total += y[i];
    }
    return total;
}

START_TEST(patankar_schemes_stay_positive_and_conserve_at_any_step)
{
    static const char *const schemes[] = {"mpe", "mprk22", "mprk43", "nsfd"};
    static const double steps[] = {0.01, 1, 1e3, 1e12};
    seed_random(_i);
    size_t n = 2 + random_below(MOST_STATES - 1);
    bool is_closed = _i % 4 != 0;
    Fixture fixture = open_model(random_network(n, is_closed));
    for (size_t s = 0; s < POP_COUNT(schemes); s++) {
        for (size_t k = 0; k < POP_COUNT(steps); k++) {
            fixture.one->inputs[POP_DT] = steps[k];
            PopRun *run = start_run(&fixture, schemes[s]);
            double first = total_of(run->y, n);
            for (int step = 0; step < 5; step++) {
                ck_assert(pop_run_step(run));
                double total = total_of(run->y, n);
                if (is_closed && !pop_same(schemes[s], "nsfd"))
                    ASSERT_CLOSE(total, first, 1e-13 * first);
            }
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, linear_exchange_has_its_listed_flows);
    tcase_add_test(tests, the_algal_bloom_has_its_listed_flows);
    tcase_add_test(tests, robertsons_reactions_have_their_listed_flows);
    tcase_add_test(tests, the_brusselator_has_its_listed_flows);
    tcase_add_test(tests, npzd_has_its_listed_flows);
    tcase_add_test(tests, a_loss_is_shared_out_among_its_gains);
    tcase_add_test(tests, a_term_of_no_fixed_sign_is_named);
    tcase_add_loop_test(tests, the_split_sums_back_to_the_model, 0, NETWORKS);
    tcase_add_loop_test(tests, patankar_schemes_stay_positive_and_conserve_at_any_step, 0,
                        NETWORKS);
}
