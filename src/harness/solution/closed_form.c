#include "harness/solution/closed_form.h"

#include "base/number.h"
#include "eval/ball_machine.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/solution/checks.h"
#include "solve/scheme/manufactured.h"

#include <math.h>

enum { TIMES = 200, BISECTIONS = 60, MOST_SWITCHES = 40 };

/* What changes sign where a closed form may jump without a comparison; or NULL. */
static PopExpr seam_of(PopGraph *graph, PopExpr node)
{
    PopExpr seam = NULL;
    if (node->op == POP_FLOOR)
        seam = pop_unary(graph, POP_SIN,
                         pop_mul(graph, pop_unary(graph, POP_PI, NULL), node->operands[0]));
    else if (node->op == POP_TAN)
        seam = pop_unary(graph, POP_COS, node->operands[0]);
    else if (node->op == POP_DIV)
        seam = node->operands[1];
    return seam && pop_uses(seam, POP_TIME) ? seam : NULL;
}

static PopClosedForm *form_with(PopSetup *setup, const PopSolution *solution,
                                const PopExpr *defects)
{
    size_t n = setup->layout.states;
    size_t count = 0;
    PopExpr *gaps = NULL;
    PopWalk walk = pop_walk(setup->arena, defects, n);
    PopWalk own = pop_walk(setup->arena, solution->values, n);
    for (size_t at = 0; at < walk.count + own.count; at++) {
        PopExpr node = at < walk.count ? walk.nodes[at] : own.nodes[at - walk.count];
        if (pop_op_compares(node->op) && pop_varies(node))
            *POP_APPEND(setup->arena, gaps, count) =
                pop_sub(setup->graph, node->operands[0], node->operands[1]);
    }
    size_t comparisons = count;
    for (size_t at = 0; at < own.count; at++) {
        PopExpr seam = seam_of(setup->graph, own.nodes[at]);
        if (seam)
            *POP_APPEND(setup->arena, gaps, count) = seam;
    }
    PopClosedForm *form = POP_NEW(setup->arena, PopClosedForm, 1);
    *form = (PopClosedForm){.solution = solution,
                            .values = pop_setup_program(setup, solution->values, n),
                            .defects = pop_setup_program(setup, defects, n),
                            .switches = pop_setup_program(setup, gaps, count),
                            .comparison_count = comparisons};
    return form;
}

const PopClosedForm *pop_closed_form_new(PopSetup *setup, const PopSolution *solution)
{
    PopClosedForm *form =
        form_with(setup, solution, pop_defects(setup->graph, setup->model, solution->values));
    if (setup->past)
        form->after_history =
            form_with(setup, solution,
                      pop_defects_after_history(setup->graph, setup->model, solution->values));
    return form;
}

typedef struct {
    const PopClosedForm *form;
    const PopCase *one;
    arb_ptr slots, outputs, others;
    PopTruth truth;
    const char *note;
} Test;

static bool evaluate(Test *test, const PopProgram *program, double time, arb_ptr outputs)
{
    PopArithmetic arithmetic = {.precision = test->one->precision, .trust_ties = true};
    arb_set_d(test->slots, time);
    pop_balls_evaluate(outputs, program, test->slots, &arithmetic);
    return !arithmetic.on_switch;
}

static void conclude(Test *test, PopTruth truth, double time, const char *clause)
{
    if (test->truth == POP_NO || test->truth == truth)
        return;
    test->truth = truth;
    test->note =
        pop_format(test->one->arena, "at t = %s %s", pop_number_rounded(time, 6).text, clause);
}

static void test_time(Test *test, double time)
{
    const PopModel *model = test->one->setup->model;
    /* A derivative drops a constant term, even one that is undefined. */
    evaluate(test, test->form->values, time, test->outputs);
    for (size_t i = 0; i < model->state_count; i++)
        if (pop_ball_is_undefined(test->outputs + i))
            conclude(test, POP_UNSURE, time, "it or the equations are undefined");
    if (!evaluate(test, test->form->defects, time, test->outputs) && !model->map)
        return;
    for (size_t i = 0; i < model->state_count; i++) {
        arb_srcptr defect = test->outputs + i;
        /* Gauss's rule is all but exact for a smooth integrand, and rough across a switch. */
        bool has_rule = model->delay && model->delay->integral_count > 0;
        double miss = fabs(pop_ball_value(defect));
        if (has_rule && arb_is_finite(defect) &&
            miss < (test->form->comparison_count > 0 ? 0.03 : 1e-7)) {
            if (miss > 1e-14)
                conclude(test, POP_UNSURE, time, "it misses by no more than an integral's error");
        } else if (!arb_is_finite(defect))
            conclude(test, POP_UNSURE, time, "it or the equations are undefined");
        else if (!arb_contains_zero(defect))
            conclude(test, POP_NO, time,
                     pop_format(test->one->arena, "it misses the equation of %s by %s",
                                pop_state_name(model, i),
                                pop_number_rounded(pop_ball_value(defect), 3).text));
    }
}

static int side_of(Test *test, size_t gap, double time)
{
    evaluate(test, test->form->switches, time, test->outputs);
    return arf_sgn(arb_midref(test->outputs + gap));
}

/* Just after a switch there may be a short piece that the samples pass over; and a closed form
 * that jumps there is no solution. */
static void test_switch(Test *test, size_t gap, double from, double to)
{
    int side = side_of(test, gap, from);
    if (side == side_of(test, gap, to) || (side == 0 && gap >= test->form->comparison_count))
        return;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = from + (to - from) / 2;
        *(side_of(test, gap, middle) == side ? &from : &to) = middle;
    }
    double before = from * (1 - 1e-13);
    double after = to * (1 + 1e-13);
    test_time(test, before);
    if (after > test->one->inputs[POP_UNTIL])
        return;
    test_time(test, after);
    evaluate(test, test->form->values, before, test->others);
    evaluate(test, test->form->values, after, test->outputs);
    for (size_t i = 0; i < test->one->setup->layout.states; i++) {
        double value = pop_ball_value(test->others + i);
        double jump = fabs(pop_ball_value(test->outputs + i) - value);
        if (fabs(value) > 1e9 && jump > fabs(value))
            conclude(test, POP_UNSURE, to, "it has a pole");
        else if (jump > 1e-10 * (1 + fabs(value)))
            conclude(test, jump > 1e-5 * (1 + fabs(value)) ? POP_NO : POP_UNSURE, to, "it jumps");
    }
}

static Test new_test(const PopClosedForm *form, const PopCase *one)
{
    size_t slot_count = pop_slot_count(&one->setup->layout);
    size_t n = one->setup->layout.states;
    Test test = {form,
                 one,
                 pop_balls_new(one->arena, slot_count),
                 pop_balls_new(one->arena, n + form->switches->output_count),
                 pop_balls_new(one->arena, n),
                 POP_YES,
                 NULL};
    _arb_vec_set(test.slots, one->slots, (slong)slot_count);
    return test;
}

PopTruth pop_closed_form_solves(const PopClosedForm *form, const PopCase *one, const char **note)
{
    const PopModel *model = one->setup->model;
    Test test = new_test(form, one);
    double until = one->inputs[POP_UNTIL];
    double before = 0;
    for (size_t k = 0; k < TIMES && test.truth != POP_NO; k++) {
        double time = k + 1 < TIMES ? until * ((double)k + pop_scatter(2, k)) / TIMES : until;
        if (model->map)
            time = k < TIMES / 2 ? fmin((double)k, floor(until)) : floor(until * pop_scatter(2, k));
        test_time(&test, time);
        for (size_t gap = 0; !model->map && gap < form->switches->output_count &&
                             (gap < MOST_SWITCHES || !model->delay);
             gap++)
            test_switch(&test, gap, before, time);
        before = time;
    }
    if (one->has_rough_kernel) {
        *note = POP_ROUGH_KERNEL;
        return POP_UNSURE;
    }
    if (model->event_count > 0) {
        test.truth = POP_UNSURE;
        test.note = "a closed form is not checked against events";
    }
    *note = test.note;
    if (test.truth == POP_YES || !form->after_history)
        return test.truth;
    return pop_truth_or(test.truth, pop_closed_form_solves(form->after_history, one, note));
}

const char *pop_closed_form_start(const PopClosedForm *form, const PopCase *one)
{
    const PopModel *model = one->setup->model;
    Test test = new_test(form, one);
    evaluate(&test, form->values, 0, test.outputs);
    for (size_t i = 0; i < model->state_count; i++)
        if (!arb_overlaps(test.outputs + i, one->slots + pop_input_slot(model->states[i].initial)))
            return pop_format(one->arena,
                              "%s starts at %s = %s, which is not the model's initial value",
                              form->solution->name, pop_state_name(model, i),
                              pop_number_rounded(pop_ball_value(test.outputs + i), 9).text);
    return NULL;
}

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    (void)error;
    probe->plan = pop_closed_form_new(setup, probe->call->solution);
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    const char *note = NULL;
    pop_answer_truth(probe, one, pop_closed_form_solves(probe->plan, one, &note), (double)NAN);
    pop_answer_note(probe, one, note ? note : pop_closed_form_start(probe->plan, one));
}

const PopCheckMethod POP_CHECK_SOLVES = {.prepare = prepare,
                                         .answer = answer,
                                         .prove = pop_solves_rule,
                                         .samples_with_steps = 64,
                                         .samples_without = 64};
