#include "proof/sign/enclose.h"

#include "expr/walk.h"

#include <math.h>

static bool reads_only(const PopHypotheses *known, const PopExpr *functions, size_t count,
                       const PopExpr *variables, size_t size)
{
    PopWalk walk = pop_walk(known->prover->arena, functions, count);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        bool is_known = node->op == POP_VARIABLE
                            ? pop_hypotheses_declaration(known, node).is_constant
                            : node->op != POP_INFINITY && node->op < POP_PAST;
        for (size_t i = 0; i < size; i++)
            is_known |= node == variables[i];
        if (!is_known)
            return false;
    }
    return true;
}

PopEnclosure *pop_enclosure_new(const PopHypotheses *known, const PopExpr *functions, size_t count,
                                const PopExpr *variables, size_t size)
{
    PopProver *prover = known->prover;
    PopArena *arena = prover->arena;
    if (!reads_only(known, functions, count, variables, size))
        return NULL;
    PopEnclosure *made = POP_NEW(arena, PopEnclosure, 1);
    *made =
        (PopEnclosure){.functions = functions,
                       .variables = variables,
                       .count = count,
                       .size = size,
                       .box = pop_balls_new(arena, size),
                       .at_centre = pop_balls_new(arena, count),
                       .ranges = pop_balls_new(arena, count),
                       .slopes = pop_ball_matrix_new(arena, count, size),
                       .jacobian = pop_jacobian(prover->graph, functions, count, variables, size),
                       .slots = pop_balls_new(arena, pop_slot_count(prover->layout)),
                       .spare = pop_balls_new(arena, size + 1),
                       .places = POP_NEW(arena, size_t, size)};
    _arb_vec_set(made->slots, prover->slots, (slong)pop_slot_count(prover->layout));
    for (size_t i = 0; i < size; i++)
        made->places[i] = pop_slot(prover->layout, variables[i]->variable);
    const PopProgram *values = pop_program_new(arena, prover->layout, functions, count);
    const PopProgram *all =
        pop_program_with_entries(arena, prover->layout, functions, count, &made->jacobian);
    made->values = pop_ball_machine_new(arena, values, made->slots, &made->arithmetic);
    made->all = pop_ball_machine_new(arena, all, made->slots, &made->arithmetic);
    made->cost = values->count + all->count + count * size + 20;
    return made;
}

static void run(PopBallMachine *machine, arb_ptr outputs, size_t count)
{
    pop_ball_machine_prepare(machine);
    pop_ball_machine_run(machine);
    for (size_t k = 0; k < count; k++)
        arb_set(outputs + k, pop_ball_machine_output(machine, k));
}

void pop_enclose(PopEnclosure *enclosure, slong precision)
{
    size_t size = enclosure->size;
    enclosure->work += enclosure->cost;
    enclosure->arithmetic = (PopArithmetic){.precision = precision, .rejects_poles = true};
    for (size_t i = 0; i < size; i++)
        arb_get_mid_arb(enclosure->slots + enclosure->places[i], enclosure->box + i);
    run(enclosure->values, enclosure->at_centre, enclosure->count);
    for (size_t i = 0; i < size; i++) {
        arb_set(enclosure->slots + enclosure->places[i], enclosure->box + i);
        arb_zero(enclosure->spare + i);
        mag_set(arb_radref(enclosure->spare + i), arb_radref(enclosure->box + i));
    }
    run(enclosure->all, enclosure->ranges, enclosure->count);
    enclosure->is_smooth = !enclosure->arithmetic.on_switch;
    const PopSparse *jacobian = &enclosure->jacobian;
    for (size_t k = 0; k < jacobian->count; k++)
        arb_set(arb_mat_entry(enclosure->slopes, jacobian->rows[k], jacobian->columns[k]),
                pop_ball_machine_output(enclosure->all, enclosure->count + k));
    arb_ptr narrow = enclosure->spare + size;
    for (size_t k = 0; k < enclosure->count && size > 0; k++) {
        arb_dot(narrow, enclosure->at_centre + k, 0, arb_mat_entry(enclosure->slopes, k, 0), 1,
                enclosure->spare, 1, (slong)size, precision);
        bool is_finite = arb_is_finite(narrow) && arb_is_finite(enclosure->ranges + k);
        if (is_finite && !enclosure->arithmetic.on_switch)
            arb_intersection(enclosure->ranges + k, enclosure->ranges + k, narrow, precision);
        enclosure->is_smooth &= is_finite;
    }
}

double pop_dividing_point(PopInterval interval)
{
    if (interval.high <= 0 && interval.low < 0)
        return -pop_dividing_point((PopInterval){-interval.high, -interval.low});
    if (interval.low < 0)
        return interval.high - interval.low > 64 ? 0 : interval.low / 2 + interval.high / 2;
    double least = interval.low > 0 ? interval.low : 1;
    return interval.high > 16 * least ? sqrt(least) * sqrt(interval.high)
                                      : interval.low / 2 + interval.high / 2;
}
