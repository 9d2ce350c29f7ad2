#include "harness/positivity/barrier.h"

#include "claim/condition.h"
#include "eval/ball_machine.h"
#include "eval/range_machine.h"
#include "expr/algebra.h"
#include "expr/walk.h"

#include <math.h>

enum { PRECISION = 192, TIE_BITS = 150, MOST_ITERATIONS = 10, MOST_PIECES = 256 };

/* Each program gives a function and then its gradient. */
typedef struct {
    const PopProgram *gap, *slope;
    /* What is 0 where the slope has a pole. */
    const PopProgram *poles;
    PopSparse gradient;
    bool is_state;
} Barrier;

struct PopBarrierPlan {
    size_t first_state_slot;
    Barrier *barriers;
    const PopProgram *rates;
};

static PopExpr pole_of(PopGraph *graph, PopExpr node)
{
    if (node->op == POP_TAN)
        return pop_unary(graph, POP_COS, node->operands[0]);
    PopExpr power = node->op == POP_POW ? pop_unnamed(node->operands[1]) : NULL;
    if (power && power->op == POP_NUMBER && power->value < 0)
        return node->operands[0];
    return node->op == POP_DIV ? node->operands[1] : NULL;
}

static const PopProgram *poles_of(PopSetup *setup, PopExpr slope)
{
    PopWalk walk = pop_walk(setup->arena, &slope, 1);
    PopExpr *poles = NULL;
    size_t count = 0;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr pole = pole_of(setup->graph, walk.nodes[at]);
        if (pole && pop_moves(pole) && !pop_uses(pole, POP_TRACK))
            *POP_APPEND(setup->arena, poles, count) = pole;
    }
    return count > 0 ? pop_setup_program(setup, poles, count) : NULL;
}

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
        barrier->poles = poles_of(setup, slopes[k]);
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

/* The straight line between two sets of slots. */
typedef struct {
    PopRangeMachine *machine;
    const double *from, *to;
    size_t count, pieces;
} Chord;

static bool meets_pole(Chord *chord, double low, double high)
{
    PopRangeMachine *machine = chord->machine;
    for (size_t slot = 0; slot < chord->count; slot++) {
        double a = (1 - low) * chord->from[slot] + low * chord->to[slot];
        double b = (1 - high) * chord->from[slot] + high * chord->to[slot];
        machine->slots[slot] = (PopInterval){fmin(a, b), fmax(a, b)};
    }
    pop_range_machine_run(machine);
    bool may = false;
    for (size_t k = 0; k < machine->program->output_count; k++)
        may |= pop_range_has_zero(pop_range_output(machine, k));
    if (!may || ++chord->pieces > MOST_PIECES)
        return may;
    return meets_pole(chord, low, (low + high) / 2) || meets_pole(chord, (low + high) / 2, high);
}

bool pop_barrier_meets_pole(const PopBarrierPlan *plan, size_t gap, const double *slots,
                            const PopIntegration *run, const double *before)
{
    if (!plan->barriers[gap].poles)
        return false;
    PopArena *scratch = pop_arena_new();
    size_t n = plan->rates->output_count;
    size_t count = plan->first_state_slot + n;
    double *from = POP_COPY(scratch, double, slots, count);
    double *to = POP_COPY(scratch, double, slots, count);
    from[POP_TIME_SLOT] = run->from;
    to[POP_TIME_SLOT] = run->time;
    for (size_t i = 0; i < n; i++) {
        from[plan->first_state_slot + i] = before[i];
        to[plan->first_state_slot + i] = run->y[i];
    }
    PopInterval *ranges = POP_NEW(scratch, PopInterval, count);
    for (size_t slot = 0; slot < count; slot++)
        ranges[slot] = (PopInterval){to[slot], to[slot]};
    Chord chord = {pop_range_machine_new(scratch, plan->barriers[gap].poles, ranges), from, to,
                   count, 0};
    bool meets = meets_pole(&chord, 0, 1);
    pop_arena_free(scratch);
    return meets;
}
