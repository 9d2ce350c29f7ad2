/* backward(E, p) and forward(E, p). */
#include "harness/reproduction/plan.h"

#include "base/number.h"
#include "harness/reproduction/branch.h"
#include "harness/reproduction/threshold.h"

#include <math.h>

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    PopThresholdPlan *plan = NULL;
    pop_setup_rest_points(setup);
    POP_TRY(pop_threshold_plan(setup, probe, &plan, error));
    if (plan->splitting)
        plan->second_order = pop_branch_program(setup->arena, setup, plan->splitting, 2);
    return POP_OK;
}

static double value_at(const PopProbe *probe, const PopGeneration *crossing)
{
    return pop_ball_value(crossing->slots + pop_input_slot(probe->call->parameter->variable.index));
}

static void describe(const PopProbe *probe, PopCase *one, const PopGeneration *crossing,
                     const PopBranchDirection *direction)
{
    const char *name = probe->call->parameter->name;
    pop_answer_fact(probe, one, name, value_at(probe, crossing), 0);
    pop_answer_note(
        probe, one,
        pop_format(
            one->arena,
            "the reproduction number is 1 at %s = %s, where the branch leaves %s %s: its "
            "coefficient of order %zu is %s",
            name, pop_number_rounded(value_at(probe, crossing), 9).text, probe->call->point->name,
            arb_is_positive(direction->coefficient) ? "backward" : "forward", direction->order,
            pop_number_rounded(pop_ball_value(direction->coefficient), 6).text));
}

static void answer(const PopProbe *probe, PopCase *one)
{
    const PopSplitting *splitting = pop_splitting_of(probe, one, one->arena);
    if (!splitting)
        return;
    PopThresholds thresholds = pop_find_thresholds(splitting, one, probe->call->parameter);
    if (thresholds.trouble) {
        (thresholds.count == 0 ? pop_answer_give_up : pop_answer_note)(probe, one,
                                                                       thresholds.trouble);
        return;
    }
    double sign = probe->method == &POP_CHECK_BACKWARD ? 1 : -1;
    double margin = HUGE_VAL;
    size_t agreeing = 0;
    for (size_t k = 0; k < thresholds.count; k++) {
        PopBranchDirection direction =
            pop_branch_direction(splitting, ((const PopThresholdPlan *)probe->plan)->second_order,
                                 one, &thresholds.crossings[k]);
        if (direction.trouble) {
            pop_answer_note(probe, one, direction.trouble);
            return;
        }
        agreeing += (arb_is_positive(direction.coefficient) != 0) == (sign > 0);
        margin = fmin(margin, direction.order == 2 ? fabs(direction.measure) : 0);
        if (one->is_shown)
            describe(probe, one, &thresholds.crossings[k], &direction);
    }
    if (agreeing > 0 && agreeing < thresholds.count)
        pop_answer_give_up(probe, one, "the direction differs from one such value to another");
    else
        pop_answer_truth(probe, one, pop_truth(agreeing > 0), agreeing > 0 ? margin : -margin);
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopSplitting *splitting = pop_splitting_of(probe, one, evidence->arena);
    if (!splitting)
        return;
    PopGeneration own = pop_generation(splitting, one, one->slots);
    pop_show_generation(splitting, one, &own, evidence);
    PopThresholds thresholds = pop_find_thresholds(splitting, one, probe->call->parameter);
    const PopColumn columns[] = {{probe->call->parameter->name, POP_COLUMN_VALUE},
                                 {"State s", POP_COLUMN_TEXT},
                                 {"Order k", POP_COLUMN_COUNT},
                                 {"Coefficient c", POP_COLUMN_VALUE},
                                 {"Direction", POP_COLUMN_TEXT}};
    if (thresholds.trouble)
        return;
    pop_evidence_note(evidence,
                      "Where the number is 1, one infected state is set to s and the equations of "
                      "the others are solved. Its own is then c s^k to leading order, and the "
                      "branch is backward if c > 0.");
    PopTable *table =
        pop_evidence_table(evidence, pop_caption(one, "The branch where the number is 1"), columns,
                           POP_COUNT(columns));
    for (size_t k = 0; k < thresholds.count; k++) {
        PopBranchDirection found =
            pop_branch_direction(splitting, NULL, one, &thresholds.crossings[k]);
        bool is_known = !found.trouble;
        pop_table_add_row(
            evidence, table,
            (PopCell[]){{.number = value_at(probe, &thresholds.crossings[k])},
                        {.text = is_known ? pop_state_name(splitting->model, found.state) : NULL},
                        {.number = is_known ? (double)found.order : (double)NAN},
                        {.number = is_known ? pop_ball_value(found.coefficient) : (double)NAN},
                        {.text = !is_known                            ? found.trouble
                                 : arb_is_positive(found.coefficient) ? "backward"
                                                                      : "forward"}});
    }
}

#define DIRECTION_CHECK                                                                            \
    {                                                                                              \
        .prepare = prepare, .answer = answer, .explain = explain, .prove = pop_direction_rule,     \
        .samples_with_steps = 256, .samples_without = 256                                          \
    }

const PopCheckMethod POP_CHECK_BACKWARD = DIRECTION_CHECK;
const PopCheckMethod POP_CHECK_FORWARD = DIRECTION_CHECK;
