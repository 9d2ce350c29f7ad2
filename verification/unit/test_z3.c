/* Z3 as the oracle of the sign rules, and the process in which it runs. */
#include "base/isolate.h"
#include "expr/algebra.h"
#include "proof/sign/assume.h"
#include "proof/z3/inequalities.h"
#include "proof/z3/nlsat.h"
#include "random_expr.h"

#include <stdlib.h>

enum { BATCHES = 3, PROOFS_PER_BATCH = 12, MOST_TRIES = 3000, BUDGET = 200000 };

static PopHypotheses *new_hypotheses(const Playground *ground)
{
    static const unsigned signs[VARIABLE_COUNT] = {POP_POSITIVE, POP_NOT_NEGATIVE, POP_ANY_SIGN,
                                                   POP_POSITIVE};
    PopProver *prover = pop_prover_new(test_arena, ground->graph, &ground->layout, BUDGET);
    PopHypotheses *known = pop_hypotheses_new(prover);
    for (size_t k = 0; k < VARIABLE_COUNT; k++)
        pop_hypotheses_declare(known, ground->variables[k], (PopDeclaration){.signs = signs[k]});
    return known;
}

static PopExpr random_polynomial(const Playground *ground, size_t terms)
{
    PopExpr sum = pop_integer(ground->graph, 0);
    for (size_t k = 0; k < terms; k++) {
        PopExpr term = pop_integer(ground->graph, (long)random_below(5) - 2);
        for (size_t degree = random_below(3); degree > 0; degree--)
            term = pop_mul(ground->graph, term, ground->variables[random_below(VARIABLE_COUNT)]);
        sum = pop_add(ground->graph, sum, term);
    }
    return sum;
}

/* The oracle gets the two conditions as they are, and nothing that the rules made of them. */
static PopSolvability ask(const Playground *ground, const PopExpr values[2],
                          const unsigned signs[2])
{
    PopHypotheses *known = new_hypotheses(ground);
    PopPoly polys[] = {pop_convert(known, values[0]).top, pop_convert(known, values[1]).top};
    PopInequalities system = pop_inequalities_of(known, POP_GIVEN);
    for (size_t k = 0; k < 2; k++)
        pop_inequalities_add(&system, (PopFact){.poly = polys[k], .signs = signs[k]});
    return pop_nlsat(
               (PopNlsatRequest){.script = pop_inequalities_script(&system), .most_steps = 500000})
        .answer;
}

START_TEST(what_the_rules_prove_has_no_counterexample)
{
    seed_random(_i);
    Playground ground = new_playground();
    PopGraph *graph = ground.graph;
    size_t confirmed = 0;
    size_t refuted = 0;
    for (size_t k = 0; k < MOST_TRIES && confirmed < PROOFS_PER_BATCH; k++) {
        PopExpr given = random_polynomial(&ground, 3);
        PopExpr root = random_polynomial(&ground, 2);
        PopExpr goal = pop_add(graph, pop_mul(graph, given, random_polynomial(&ground, 1)),
                               k % 2 ? pop_mul(graph, root, root) : root);
        unsigned signs = 1 + (unsigned)random_below(6);
        unsigned wanted = random_below(2) ? POP_POSITIVE : POP_NOT_NEGATIVE;
        PopAssumption hypothesis = {.condition = pop_has_signs(graph, given, signs),
                                    .is_given = true};
        /* What needs no hypothesis seldom needs a rule. */
        if (pop_prove_signs(new_hypotheses(&ground), NULL, goal, wanted))
            continue;
        bool is_proved = pop_prove_signs(new_hypotheses(&ground), &hypothesis, goal, wanted);
        if (!is_proved && refuted > 0)
            continue;
        PopSolvability answer =
            ask(&ground, (PopExpr[]){given, goal}, (unsigned[]){signs, POP_ANY_SIGN & ~wanted});
        ck_assert_msg(!is_proved || answer != POP_SOLVABLE, "given %s, %s",
                      text_of(hypothesis.condition), text_of(goal));
        confirmed += is_proved && answer == POP_UNSOLVABLE;
        refuted += answer == POP_SOLVABLE;
    }
    ck_assert_uint_eq(confirmed, PROOFS_PER_BATCH);
    ck_assert_uint_gt(refuted, 0);
}
END_TEST

static void misbehave(const void *request, void *reply)
{
    int way = *(const int *)request;
    if (way == 1)
        exit(EXIT_SUCCESS);
    if (way == 2)
        abort();
    for (volatile bool spins = way == 3; spins;)
        continue;
    *(int *)reply = 42;
}

START_TEST(only_a_call_that_returns_has_a_reply)
{
    int reply = 0;
    bool returns = pop_call_isolated((PopIsolatedCall){.function = misbehave,
                                                       .request = &_i,
                                                       .reply = &reply,
                                                       .reply_size = sizeof reply,
                                                       .milliseconds = 200});
    ck_assert(returns == (_i == 0));
    ck_assert_int_eq(reply, _i == 0 ? 42 : 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, what_the_rules_prove_has_no_counterexample, 0, BATCHES);
    tcase_add_loop_test(tests, only_a_call_that_returns_has_a_reply, 0, 4);
}
