#include "harness/positivity/barrier.h"

#include "claim/condition.h"
#include "eval/ball_machine.h"

enum { PRECISION = 192, TIE_BITS = 150, MOST_ITERATIONS = 10 };

/* Each program gives a function and then its gradient. */
typedef struct {
    const PopProgram *gap, *slope;
    PopSparse gradient;
    bool is_state;
} Barrier;

struct PopBarrierPlan {
    size_t first_state_slot;
    Barrier *barriers;
    const PopProgram *rates;
};

const PopBarrierPlan *pop_barrier_plan(PopSetup *setup, const PopExpr *gaps, const PopExpr *slopes,
                                       size_t count)
{
    size_t n = setup->layout.states;
    const PopExpr *states = pop_model_states(setup->model, setup->graph, 0);
    PopBarrierPlan *plan = POP_NEW(setup->arena, PopBarrierPlan, 1);
    *plan = (PopBarrierPlan){pop_state_slot(&setup->layout, 0, 0),
                             POP_NEW(setup->arena, Barrier, count),
                             pop_setup_program(setup, setup->model->rates, n)};
    for (size_t k = 0; k < count; k++) {
        Barrier *barrier = &plan->barriers[k];
        PopSparse steepness = pop_jacobian(setup->graph, &slopes[k], 1, states, n);
        barrier->gradient = pop_jacobian(setup->graph, &gaps[k], 1, states, n);
        barrier->gap =
            pop_program_with_entries(setup->arena, &setup->layout, &gaps[k], 1, &barrier->gradient);
        barrier->slope =
            pop_program_with_entries(setup->arena, &setup->layout, &slopes[k], 1, &steepness);
        barrier->is_state = pop_unnamed(gaps[k])->op == POP_VARIABLE;
    }
    return plan;
}

/* Each state moves in proportion to its size, so that one at 0 stays there. */
static void newton_step(const Barrier *barrier, const PopBallMachine *machine, arb_ptr states,
                        arb_ptr work)
{
    arb_ptr length = work;
    arb_ptr directions = work + 1;
    arb_zero(length);
    for (size_t k = 0; k < barrier->gradient.count; k++) {
        arb_srcptr slope = pop_ball_machine_output(machine, 1 + k);
        arb_abs(directions + k, states + barrier->gradient.columns[k]);
        arb_mul(directions + k, directions + k, slope, PRECISION);
        arb_addmul(length, directions + k, slope, PRECISION);
    }
    arb_div(length, pop_ball_machine_output(machine, 0), length, PRECISION);
    for (size_t k = 0; k < barrier->gradient.count; k++) {
        arb_ptr state = states + barrier->gradient.columns[k];
        arb_submul(state, length, directions + k, PRECISION);
        if (arb_contains_zero(state) && arb_is_finite(state))
            arb_zero(state);
        /* Enough slack for what is 0 on the surface to be seen to vanish. */
        arf_get_mag(arb_radref(state), arb_midref(state));
        mag_mul_2exp_si(arb_radref(state), arb_radref(state), -TIE_BITS);
    }
}

static bool project(PopArena *scratch, const Barrier *barrier, arb_ptr slots, arb_ptr states,
                    PopLookback past)
{
    PopArithmetic arithmetic = {.precision = PRECISION, .trust_ties = true, .past = past};
    PopBallMachine *machine = pop_ball_machine_new(scratch, barrier->gap, slots, &arithmetic);
    arb_ptr work = pop_balls_new(scratch, barrier->gradient.count + 1);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        pop_ball_machine_run(machine);
        if (pop_ball_vanishes(pop_ball_machine_output(machine, 0)))
            return barrier->gradient.count > 0;
        newton_step(barrier, machine, states, work);
    }
    return false;
}

static PopCrossing look(PopArena *scratch, const Barrier *barrier, arb_ptr slots, arb_ptr states,
                        PopLookback past)
{
    PopCrossing crossing = {.is_state = barrier->is_state};
    if (!project(scratch, barrier, slots, states, past))
        return crossing;
    arb_ptr slope = pop_balls_new(scratch, barrier->slope->output_count);
    PopArithmetic arithmetic = {.precision = PRECISION, .trust_ties = true, .past = past};
    pop_balls_evaluate(slope, barrier->slope, slots, &arithmetic);
    if (arb_is_finite(slope))
        crossing.direction = arb_is_positive(slope)   ? POP_POSITIVE
                             : arb_is_negative(slope) ? POP_NEGATIVE
                                                      : POP_ZERO;
    crossing.is_smooth = !arithmetic.on_switch;
    for (size_t k = 1; k < barrier->slope->output_count; k++)
        crossing.is_smooth &= arb_is_finite(slope + k) != 0;
    return crossing;
}

PopCrossing pop_barrier_crossing(const PopBarrierPlan *plan, size_t gap, arb_ptr slots,
                                 PopLookback past)
{
    PopArena *scratch = pop_arena_new();
    arb_ptr states = slots + plan->first_state_slot;
    PopCrossing crossing = look(scratch, &plan->barriers[gap], slots, states, past);
    if (crossing.direction == POP_ZERO) {
        size_t n = plan->rates->output_count;
        arb_ptr rates = pop_balls_new(scratch, n + 1);
        arb_ptr moment = rates + n;
        pop_balls_evaluate(
            rates, plan->rates, slots,
            &(PopArithmetic){.precision = PRECISION, .trust_ties = true, .past = past});
        arb_set_d(moment, 1e-12 * (pop_ball_value(slots) + 1e-3));
        arb_add(slots, slots, moment, PRECISION);
        _arb_vec_scalar_addmul(states, rates, (slong)n, moment, PRECISION);
        crossing.later = look(scratch, &plan->barriers[gap], slots, states, past).direction;
    }
    pop_arena_free(scratch);
    return crossing;
}
