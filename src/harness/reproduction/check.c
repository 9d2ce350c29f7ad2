/* reproduction(E). */
#include "harness/reproduction/plan.h"

#include "claim/exact_inputs.h"

PopStatus pop_threshold_plan(PopSetup *setup, PopProbe *probe, PopThresholdPlan **made,
                             PopError *error)
{
    PopThresholdPlan *plan = POP_NEW(setup->arena, PopThresholdPlan, 1);
    probe->plan = *made = plan;
    if (!pop_has_formula(setup->model, probe->call->point))
        return POP_OK;
    plan->splitting = pop_splitting_new(setup->graph, setup, probe->call->point, NULL);
    if (plan->splitting->trouble)
        return POP_FAIL(error, POP_BAD_INPUT, "%.1500s", plan->splitting->trouble);
    plan->formula = pop_threshold_formula(setup->graph, plan->splitting);
    return POP_OK;
}

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    PopThresholdPlan *plan = NULL;
    return pop_threshold_plan(setup, probe, &plan, error);
}

const PopSplitting *pop_splitting_of(const PopProbe *probe, PopCase *one, PopArena *arena)
{
    const PopThresholdPlan *plan = probe->plan;
    const PopSetup *setup = one->setup;
    const PopPoint *point = probe->call->point;
    if (plan->splitting)
        return plan->splitting;
    arb_srcptr at = pop_case_values(one, point->coordinates, setup->layout.states);
    if (!arb_is_finite(at) && one->missing_point) {
        pop_answer_give_up(probe, one, one->missing_point);
        return NULL;
    }
    bool *is_zero = POP_NEW(one->arena, bool, setup->layout.states);
    for (size_t i = 0; i < setup->layout.states; i++)
        is_zero[i] = pop_ball_vanishes(at + i);
    const PopSplitting *splitting =
        pop_splitting_new(pop_graph_new(arena, setup->graph), setup, point, is_zero);
    if (splitting->trouble)
        pop_answer_give_up(probe, one, splitting->trouble);
    return splitting->trouble ? NULL : splitting;
}

/* A ball about 1 cannot show that the number is not below 1. Where the formula folds to a fraction,
 * that is the value. */
static void make_exact(const PopProbe *probe, const PopCase *one, arb_t radius)
{
    const PopThresholdFormula *formula = ((const PopThresholdPlan *)probe->plan)->formula;
    if (!formula || !formula->number || one->effort < POP_UTMOST)
        return;
    PopGraph *graph = pop_graph_new(one->arena, one->setup->graph);
    PopExpr number = formula->number;
    pop_write_out(graph, pop_exact_inputs(graph, one, false), &number, 1);
    if (number->op == POP_NUMBER && arb_contains_fmpq(radius, number->exact))
        arb_set_fmpq(radius, number->exact, one->precision);
}

static void answer_reproduction(const PopProbe *probe, PopCase *one)
{
    const PopSplitting *splitting = pop_splitting_of(probe, one, one->arena);
    if (!splitting)
        return;
    PopGeneration generation = pop_generation(splitting, one, one->slots);
    if (one->has_rough_kernel) {
        pop_answer_give_up(probe, one, POP_ROUGH_KERNEL);
    } else if (generation.trouble) {
        (generation.is_unsure ? pop_answer_note : pop_answer_give_up)(probe, one,
                                                                      generation.trouble);
    } else {
        make_exact(probe, one, generation.radius);
        pop_answer_number(probe, one, generation.radius);
        pop_answer_of(probe, one)->is_sharp = generation.is_sharp;
    }
    if (!one->is_shown || generation.failed < POP_F_NOT_NEGATIVE)
        return;
    const char *definition = pop_splitting_text(splitting, one, &generation);
    pop_answer_of(probe, one)->definition = definition;
    pop_answer_note(probe, one, definition);
    pop_answer_note(probe, one, pop_instability_text(splitting, one, &generation));
}

static void explain_reproduction(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopSplitting *splitting = pop_splitting_of(probe, one, evidence->arena);
    if (!splitting)
        return;
    PopGeneration generation = pop_generation(splitting, one, one->slots);
    pop_show_generation(splitting, one, &generation, evidence);
}

const PopCheckMethod POP_CHECK_REPRODUCTION = {.prepare = prepare,
                                               .answer = answer_reproduction,
                                               .explain = explain_reproduction,
                                               .prove = pop_reproduction_rule,
                                               .prove_comparison = pop_reproduction_comparison_rule,
                                               .samples_with_steps = 512,
                                               .samples_without = 512,
                                               .gives_enclosure = true};
