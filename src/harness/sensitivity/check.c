#include "harness/sensitivity/checks.h"

#include "analysis/sensitivity/differences.h"
#include "base/work.h"
#include "claim/exact_inputs.h"
#include "expr/algebra.h"

#include <float.h>
#include <math.h>

/* A slope is taken as sharp if it has this share of the precision's bits. */
static const double SHARP_SHARE = 0.6;

/* One derivative may take this much work, or that of so many values if that is more. */
static const uint64_t MOST_WORK = 1000000000, LEAST_VALUES = 13;

typedef struct {
    const PopProbe *probe;
    PopCase *one;
    /* Why some value beside the case's own is missing, or NULL. */
    const char *trouble;
    bool is_sharp, is_final;
    uint64_t values, work;
} Neighbourhood;

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    (void)error;
    probe->plan = probe->need_count > 0 ? &setup->probes[probe->needs[0]] : NULL;
    /* It asks for the value itself, in cases of its own. */
    probe->need_count = 0;
    return POP_OK;
}

static PopExpr step_of(PopGraph *graph, slong count, slong exponent)
{
    fmpq_t exact;
    fmpq_init(exact);
    fmpq_set_si(exact, count, 1);
    (exponent < 0 ? fmpq_div_2exp : fmpq_mul_2exp)(exact, exact, (flint_bitcnt_t)labs(exponent));
    PopExpr step = pop_rational(graph, exact);
    fmpq_clear(exact);
    return step;
}

/* The case with one input moved by an exact step. What is defined by it follows, and what a `for`
 * has chosen stays. The step is in a scenario of its own, so such a case can be moved again. */
static PopCase *moved_case(PopArena *arena, const PopCase *one, PopExpr input, slong count,
                           slong exponent)
{
    size_t inputs = one->setup->layout.inputs;
    PopSetup *setup = POP_COPY(arena, PopSetup, one->setup, 1);
    PopScenario *scenario = POP_COPY(arena, PopScenario, setup->scenario, 1);
    setup->graph = pop_graph_new(arena, setup->graph);
    const PopExpr *exact = pop_exact_inputs(setup->graph, one, false);
    scenario->definitions = POP_COPY(arena, PopExpr, scenario->definitions, inputs);
    for (size_t i = 0; i < inputs; i++)
        if (exact[i] && (scenario->axes[i] || setup->model->inputs[i].variable == one->overridden))
            scenario->definitions[i] = exact[i];
    scenario->axes = POP_NEW(arena, const PopAxis *, inputs);
    PopExpr *moved = &scenario->definitions[input->variable.index];
    if (*moved)
        *moved = pop_add(setup->graph, *moved, step_of(setup->graph, count, exponent));
    setup->scenario = scenario;
    return pop_case_new(
        arena, setup,
        (PopCaseKey){.coordinates = one->coordinates, .step_budget = one->step_budget},
        one->effort > POP_QUICK ? one->effort : POP_ESTIMATED);
}

static bool read_value(Neighbourhood *around, PopCase *one, arb_t value)
{
    const PopProbe *inner = around->probe->plan;
    const char *trouble = one->defect ? one->defect : one->missing_point;
    if (inner) {
        pop_ask(inner, one);
        const PopAnswer *answer = pop_answer_of(inner, one);
        trouble = answer->note;
        around->is_sharp &= answer->is_sharp;
        around->is_final &= answer->is_final;
    }
    arb_set(value, pop_case_slot(one, around->probe->call->subject));
    if (!arb_is_finite(value) || pop_ball_is_vague(value)) {
        around->trouble = trouble ? pop_format(around->one->arena, "%s", trouble) : NULL;
        return false;
    }
    if (!around->is_sharp && !arb_is_int(value)) {
        arb_ptr rounding = pop_balls_new(one->arena, 1);
        arb_set_d(rounding, DBL_EPSILON * pop_ball_value(value));
        arb_add_error(value, rounding);
    }
    return true;
}

static bool is_spent(const Neighbourhood *around)
{
    return pop_work_is_spent() || (around->work > MOST_WORK && around->values >= LEAST_VALUES);
}

static bool value_at(void *context, slong count, slong exponent, arb_t value)
{
    Neighbourhood *around = context;
    if (is_spent(around))
        return false;
    uint64_t before = pop_work_done();
    PopArena *scratch = pop_arena_new();
    bool is_known = read_value(
        around, moved_case(scratch, around->one, around->probe->call->parameter, count, exponent),
        value);
    pop_arena_free(scratch);
    around->values++;
    around->work += pop_work_done() - before;
    return is_known;
}

static const char *failure_text(const Neighbourhood *around, PopSlopeOutcome outcome)
{
    const PopCall *call = around->probe->call;
    const PopProbe *inner = around->probe->plan;
    const char *name = inner ? inner->call->text : call->subject->name;
    PopArena *arena = around->one->arena;
    if (outcome == POP_SLOPE_KINKED)
        return pop_format(arena, "%s has a kink at this %s, or too near it to tell", name,
                          call->parameter->name);
    if (is_spent(around))
        return pop_format(arena,
                          "the budget ends before the differences of %s settle; it changes too "
                          "sharply with %s",
                          name, call->parameter->name);
    if (outcome == POP_SLOPE_UNSETTLED)
        return pop_format(arena,
                          "the differences of %s do not settle as the step in %s shrinks, as at a "
                          "jump or a vertical tangent",
                          name, call->parameter->name);
    return pop_format(arena, "%s has no value on one side of this %s%s%s", name,
                      call->parameter->name, around->trouble ? ": " : "",
                      around->trouble ? around->trouble : "");
}

/* At an end of a parameter's range, the side on which that range lies; otherwise 0. */
static slong inward_side(const PopCase *one, PopExpr parameter)
{
    const PopInput *input = &one->setup->model->inputs[parameter->variable.index];
    arb_srcptr value = pop_case_slot(one, parameter);
    if (!input->range)
        return arb_is_zero(value) ? 1 : 0;
    arb_srcptr ends = pop_case_values(one, (PopExpr[]){input->range->low, input->range->high}, 2);
    return arb_overlaps(value, ends) ? 1 : arb_overlaps(value, ends + 1) ? -1 : 0;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    Neighbourhood around = {.probe = probe, .one = one, .is_sharp = true, .is_final = true};
    arb_ptr centre = pop_balls_new(one->arena, 2);
    arb_ptr slope = centre + 1;
    PopAnswer *own = pop_answer_of(probe, one);
    /* The least effort leaves a value without its error. */
    if (!(one->effort > POP_QUICK ? read_value(&around, one, centre)
                                  : value_at(&around, 0, 0, centre))) {
        pop_answer_note(probe, one, around.trouble);
        own->is_final = around.is_final && probe->plan;
        return;
    }
    double size = fabs(one->inputs[probe->call->parameter->variable.index]);
    if (!isfinite(size)) {
        pop_answer_give_up(
            probe, one,
            pop_format(one->arena, "%s is not one finite number", probe->call->parameter->name));
        return;
    }
    PopSampledFunction function = {.value_at = value_at,
                                   .context = &around,
                                   .centre = centre,
                                   .scale = size > 0 ? size : 1,
                                   .precision = one->precision,
                                   .wants_all_digits =
                                       around.is_sharp && one->effort == POP_UTMOST};
    PopSlopeOutcome outcome = pop_numerical_slope(&function, slope);
    function.side = outcome == POP_SLOPE_CUT_OFF ? inward_side(one, probe->call->parameter) : 0;
    if (function.side != 0)
        outcome = pop_numerical_slope(&function, slope);
    own->is_final = around.is_final && !around.is_sharp;
    if (outcome != POP_SLOPE_FOUND) {
        pop_answer_note(probe, one, failure_text(&around, outcome));
        own->is_final |= one->effort >= POP_CAREFUL || is_spent(&around);
        return;
    }
    pop_answer_number(probe, one, slope);
    own->is_sharp =
        around.is_sharp &&
        mag_cmp_2exp_si(arb_radref(slope), -lround(SHARP_SHARE * (double)one->precision)) <= 0;
}

const PopCheckMethod POP_CHECK_DIFF = {.prepare = prepare,
                                       .answer = answer,
                                       .prove = pop_diff_rule,
                                       .samples_with_steps = 48,
                                       .samples_without = 48};
