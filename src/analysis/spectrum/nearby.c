#include "analysis/spectrum/nearby.h"

#include "base/number.h"
#include "eval/ball_machine.h"

enum {
    /* Times are covered up to 2^TIME_BITS, at 2^-CLOSE_BITS from the point, and an output may vary
     * by 2^-STEADY_BITS. */
    TIME_BITS = 100,
    CLOSE_BITS = 1000,
    STEADY_BITS = 100,
    /* The first round of a limit is 2^-DEEP_BITS away. The second is twice as deep, and the spread
     * of the Jacobians must have shrunk by 2^-SHRINK_BITS. */
    DEEP_BITS = 256,
    SHRINK_BITS = 16,
    SHARP_BITS = 40,
    /* A variable comes closer as the first, second or third power of the distance. */
    HIGHEST_POWER = 3,
    MIXED_DIRECTIONS = 24
};

const char POP_NOT_UNIFORM[] =
    "the terms beyond the linear ones are not shown to stay small as time goes on";

void pop_evaluate_at_point(arb_ptr outputs, const PopProgram *program, arb_srcptr slots,
                           PopArithmetic *arithmetic)
{
    PopArena *scratch = pop_arena_new();
    PopBallMachine *machine = pop_ball_machine_new(scratch, program, slots, arithmetic);
    pop_ball_machine_prepare(machine);
    arithmetic->on_switch = false;
    pop_ball_machine_run(machine);
    for (size_t k = 0; k < program->output_count; k++)
        arb_set(outputs + k, pop_ball_machine_output(machine, k));
    pop_arena_free(scratch);
}

static arb_ptr own_slots(PopArena *arena, const PopNeighbourhood *around)
{
    arb_ptr slots = pop_balls_new(arena, around->slot_count);
    _arb_vec_set(slots, around->slots, (slong)around->slot_count);
    return slots;
}

/* By share * 2^-bits, with no rounding. */
static void displace(arb_t moved, const arb_t value, double share, slong bits)
{
    arb_set_d(moved, share);
    arb_mul_2exp_si(moved, moved, -bits);
    arb_add(moved, moved, value, ARF_PREC_EXACT);
}

/* Over [0, 1] and each octave from there, or with `at_once` over all of that in one ball. */
static bool is_steady(const PopNeighbourhood *around, arb_ptr slots, arb_ptr first, bool at_once)
{
    size_t count = around->program->output_count;
    arb_ptr later = first + count;
    PopArithmetic arithmetic = {.precision = around->precision};
    for (slong octave = at_once ? TIME_BITS : 0; octave <= TIME_BITS; octave++) {
        arb_unit_interval(slots + POP_TIME_SLOT);
        if (octave > 0 && !at_once)
            arb_add_ui(slots + POP_TIME_SLOT, slots + POP_TIME_SLOT, 1, around->precision);
        arb_mul_2exp_si(slots + POP_TIME_SLOT, slots + POP_TIME_SLOT, octave > 0 ? octave - 1 : 0);
        pop_balls_evaluate(later, around->program, slots, &arithmetic);
        for (size_t k = 0; k < count; k++) {
            arb_sub(later + k, later + k, first + k, around->precision);
            arb_add_error(later + k, later + k);
            if (!arb_is_finite(later + k) ||
                mag_cmp_2exp_si(arb_radref(later + k), -STEADY_BITS) > 0)
                return false;
        }
    }
    return true;
}

bool pop_is_uniform_in_time(const PopNeighbourhood *around)
{
    PopArena *scratch = pop_arena_new();
    size_t count = around->program->output_count;
    arb_ptr slots = own_slots(scratch, around);
    arb_ptr first = pop_balls_new(scratch, 2 * count);
    bool is_uniform = true;
    bool has_side = false;
    /* All above, all below, and then in turn, so that each difference has both signs. */
    for (size_t side = 0; side < 4 && is_uniform; side++) {
        for (size_t i = 0; i < around->variable_count; i++) {
            arb_srcptr value = around->slots + around->first_variable + i;
            slong bits = arb_is_zero(value) ? CLOSE_BITS
                                            : around->precision - 24 -
                                                  arf_abs_bound_lt_2exp_si(arb_midref(value)) *
                                                      !arb_contains_zero(value);
            bool is_below = (side % 2 == 1) != (side >= 2 && i % 2 == 1);
            displace(slots + around->first_variable + i, value,
                     (is_below ? -1 : 1) * (0.1 + pop_scatter(side, i)), bits);
        }
        arb_set_d(slots + POP_TIME_SLOT, pop_scatter(3, 1));
        pop_balls_evaluate(first, around->program, slots,
                           &(PopArithmetic){.precision = around->precision});
        bool is_defined = true;
        for (size_t k = 0; k < count; k++)
            is_defined &= !pop_ball_is_undefined(first + k);
        has_side |= is_defined;
        is_uniform = !is_defined || is_steady(around, slots, first, true) ||
                     is_steady(around, slots, first, false);
    }
    pop_arena_free(scratch);
    return is_uniform && has_side;
}

typedef enum { AGREES, DIFFERS, BLURRED } Outcome;

typedef struct {
    const PopNeighbourhood *around;
    PopAssembler *assemble;
    void *context;
    arb_ptr slots, registers, entries;
    /* For each instruction: whether the last run needed it; whether a tie at the point decides it;
     * the branches that a choice has taken, a bit each; and the sign of a divisor. */
    bool *is_live, *is_tied;
    unsigned *branches;
    int *signs;
    arb_mat_struct *matrix, *hull;
    /* Of the round: its depth, how many Jacobians it has, and how far each entry has surely strayed
     * from the hull of the earlier ones. */
    slong bits;
    size_t found;
    bool *has_strayed;
    slong precision;
} Approach;

/* It is the ball machine with a view of each value. The choice at `forced` takes the branch that it
 * has not taken yet. Returns whether some tie was met. */
static bool run(Approach *approach, slong precision, size_t forced, bool notes_ties)
{
    const PopProgram *program = approach->around->program;
    bool has_tie = false;
    for (size_t at = 0; at < program->count; at++) {
        const PopInstruction *instruction = &program->instructions[at];
        PopArithmetic arithmetic = {.precision = precision,
                                    .trust_ties = !pop_uses(instruction->node, POP_STATE)};
        arb_srcptr x[3];
        for (size_t i = 0; i < 3; i++)
            x[i] = approach->registers + instruction->operands[i];
        if (instruction->op == POP_VARIABLE || at == forced)
            arb_set(approach->registers + at, at == forced ? x[approach->branches[at] == 1 ? 1 : 2]
                                                           : approach->slots + instruction->slot);
        else
            pop_ball_apply(&arithmetic, approach->registers + at, instruction->op,
                           instruction->node, x);
        bool is_tie = arithmetic.on_switch && pop_uses(instruction->node, POP_STATE);
        has_tie |= is_tie;
        /* An equality is a guard for the point itself, and has no region of its own. */
        if (notes_ties)
            approach->is_tied[at] =
                pop_op_compares(instruction->op)
                    ? is_tie && instruction->op < POP_EQUAL
                    : (pop_op_gives_truth(instruction->op) || instruction->op == POP_NAMED) &&
                          (approach->is_tied[instruction->operands[0]] ||
                           approach->is_tied[instruction->operands[1]]);
    }
    return has_tie;
}

/* Notes the branches that mattered. False if a divisor has changed its sign among the directions
 * that lie above the point, so that there are poles arbitrarily near. */
static bool trace(Approach *approach, bool is_above, size_t forced)
{
    const PopProgram *program = approach->around->program;
    for (size_t at = 0; at < program->count; at++)
        approach->is_live[at] = false;
    for (size_t k = 0; k < program->output_count; k++)
        approach->is_live[program->outputs[k]] = true;
    for (size_t at = program->count; at-- > 0;) {
        const PopInstruction *instruction = &program->instructions[at];
        const uint32_t *x = instruction->operands;
        if (!approach->is_live[at] || instruction->node->operand_count == 0)
            continue;
        bool is_yes = arb_is_one(approach->registers + x[0]) != (at == forced);
        for (size_t i = 0; i < 3; i++)
            approach->is_live[x[i]] |= instruction->op != POP_IF || i != (is_yes ? 2U : 1U);
        if (instruction->op == POP_IF)
            approach->branches[at] |= is_yes ? 2U : 1U;
        if (!is_above || (instruction->op != POP_DIV && instruction->op != POP_RATIO))
            continue;
        int sign = arb_sgn_nonzero(approach->registers + x[1]);
        if (sign * approach->signs[at] < 0)
            return false;
        approach->signs[at] = sign != 0 ? sign : approach->signs[at];
    }
    return true;
}

/* Four directions for each variable, in which it is far closer than the rest or far less close,
 * above or below; and then mixed ones. Returns whether all lie above. */
static bool place(Approach *approach, size_t direction)
{
    const PopNeighbourhood *around = approach->around;
    bool is_mixed = direction < MIXED_DIRECTIONS;
    size_t special = is_mixed ? SIZE_MAX : (direction - MIXED_DIRECTIONS) / 4;
    bool is_above = true;
    for (size_t i = 0; i < around->variable_count; i++) {
        uint64_t chance = pop_mix(pop_mix(direction) + i);
        slong power = !is_mixed        ? 1 + ((i == special) == (direction / 2 % 2 == 0))
                      : direction < 10 ? 1 + (direction == 2)
                                       : 1 + (slong)(chance / 2 % HIGHEST_POWER);
        bool is_below =
            direction % 2 == 1 && (is_mixed ? direction == 1 || chance % 2 == 0 : i == special);
        is_above &= !is_below;
        size_t slot = around->first_variable + i;
        displace(approach->slots + slot, around->slots + slot,
                 (is_below ? -1 : 1) * (0.05 + pop_scatter(direction, i)), power * approach->bits);
    }
    return is_above;
}

static bool is_sharp(const arb_t ball)
{
    return arb_is_finite(ball) && (arb_rel_accuracy_bits(ball) > SHARP_BITS ||
                                   mag_cmp_2exp_si(arb_radref(ball), -SHARP_BITS) < 0);
}

/* From the last run. A residual that falls more slowly than the root of the distance is a jump. */
static Outcome read_matrix(Approach *approach)
{
    const PopNeighbourhood *around = approach->around;
    const PopProgram *program = around->program;
    Outcome outcome = AGREES;
    for (size_t k = 0; k < program->output_count; k++) {
        arb_ptr value = approach->entries + k;
        arb_set_round(value, approach->registers + program->outputs[k], around->precision);
        if (!arb_is_finite(value) || (k < around->residual_count && !is_sharp(value)))
            outcome = BLURRED;
        else if (k < around->residual_count && !arb_contains_zero(value) &&
                 arf_cmpabs_2exp_si(arb_midref(value), -approach->bits / 2) > 0)
            return DIFFERS;
    }
    arb_mat_struct *matrix = approach->matrix;
    if (outcome == BLURRED ||
        !approach->assemble(approach->context, approach->entries + around->residual_count, matrix))
        return BLURRED;
    for (slong at = 0; at < arb_mat_nrows(matrix) * arb_mat_ncols(matrix); at++)
        if (!is_sharp(matrix->entries + at))
            return BLURRED;
    return AGREES;
}

static bool is_undefined(const Approach *approach)
{
    const PopProgram *program = approach->around->program;
    for (size_t k = 0; k < approach->around->residual_count; k++)
        if (pop_ball_is_undefined(approach->registers + program->outputs[k]))
            return true;
    return false;
}

/* Adds the Jacobian at the slots to the hull. Terms that cancel need digits down to the distance.
 */
static Outcome take_sample(Approach *approach, size_t forced)
{
    slong full = approach->around->precision + approach->bits * 2 * HIGHEST_POWER;
    Outcome outcome = BLURRED;
    for (slong precision = approach->precision; outcome == BLURRED && precision <= full;
         precision += approach->bits * 2 * HIGHEST_POWER) {
        bool has_tie = run(approach, precision, forced, false);
        if (is_undefined(approach))
            return AGREES;
        outcome = read_matrix(approach);
        outcome = outcome == AGREES && has_tie && precision < full ? BLURRED : outcome;
    }
    arb_mat_struct *hull = approach->hull;
    for (slong at = 0; outcome == AGREES && at < arb_mat_nrows(hull) * arb_mat_ncols(hull); at++) {
        arb_srcptr entry = approach->matrix->entries + at;
        approach->has_strayed[at] =
            approach->found > 0 &&
            (approach->has_strayed[at] || !arb_overlaps(hull->entries + at, entry));
        arb_union(hull->entries + at, approach->found > 0 ? hull->entries + at : entry, entry,
                  approach->around->precision);
    }
    approach->found += outcome == AGREES;
    return outcome;
}

static bool is_one_sided(const Approach *approach, size_t at)
{
    const PopInstruction *instruction = &approach->around->program->instructions[at];
    return instruction->op == POP_IF && approach->is_live[at] && approach->branches[at] != 3 &&
           approach->is_tied[instruction->operands[0]];
}

/* A branch that no direction takes may still have a narrow sector, so it is tried by force. */
static Outcome take_round(Approach *approach, slong bits, arb_mat_t hull)
{
    const PopNeighbourhood *around = approach->around;
    size_t directions = MIXED_DIRECTIONS + 4 * around->variable_count;
    approach->bits = bits;
    approach->hull = hull;
    approach->found = 0;
    Outcome outcome = AGREES;
    for (size_t at = 0; at < around->program->count; at++)
        approach->branches[at] = 0;
    for (size_t k = 0; k < directions && outcome == AGREES; k++) {
        bool is_above = place(approach, k);
        outcome = take_sample(approach, SIZE_MAX);
        if (outcome == AGREES && !is_undefined(approach) && !trace(approach, is_above, SIZE_MAX))
            outcome = DIFFERS;
    }
    for (size_t k = 0; k < directions && outcome == AGREES; k++) {
        bool has_one_sided = false;
        for (size_t at = 0; at < around->program->count; at++)
            has_one_sided |= approach->branches[at] % 3 != 0 &&
                             approach->is_tied[around->program->instructions[at].operands[0]];
        if (!has_one_sided)
            break;
        place(approach, k);
        run(approach, approach->precision + bits * HIGHEST_POWER, SIZE_MAX, false);
        if (is_undefined(approach))
            continue;
        trace(approach, false, SIZE_MAX);
        for (size_t at = 0; at < around->program->count && outcome == AGREES; at++) {
            if (!is_one_sided(approach, at))
                continue;
            outcome = take_sample(approach, at);
            approach->branches[at] = 3;
        }
    }
    return outcome == AGREES && approach->found == 0 ? DIFFERS : outcome;
}

/* No tolerance would do: the slope of x^0.999999999 is as good as constant over hundreds of
 * decades. But its spread does not shrink. */
static Outcome close_in(Approach *approach, slong bits, arb_mat_t far, arb_mat_t limit)
{
    Outcome outcome = take_round(approach, bits, far);
    outcome = outcome == AGREES ? take_round(approach, 2 * bits, limit) : outcome;
    for (slong at = 0; outcome == AGREES && at < arb_mat_nrows(far) * arb_mat_ncols(far); at++) {
        mag_ptr allowed = arb_radref(far->entries + at);
        mag_ptr spread = arb_radref(limit->entries + at);
        mag_mul_2exp_si(allowed, allowed, -SHRINK_BITS);
        bool is_rounding =
            !approach->has_strayed[at] ||
            arb_rel_accuracy_bits(limit->entries + at) > approach->precision - SHRINK_BITS;
        if (!is_rounding && mag_cmp(spread, allowed) > 0)
            outcome = DIFFERS;
        mag_mul_2exp_si(spread, spread, 2);
    }
    return outcome;
}

bool pop_limit_of_jacobians(const PopNeighbourhood *around, PopAssembler *assemble, void *context,
                            arb_mat_t limit)
{
    PopArena *scratch = pop_arena_new();
    size_t count = around->program->count;
    size_t size = (size_t)arb_mat_nrows(limit);
    Approach approach = {.around = around,
                         .assemble = assemble,
                         .context = context,
                         .slots = own_slots(scratch, around),
                         .registers = pop_balls_new(scratch, count),
                         .entries = pop_balls_new(scratch, around->program->output_count),
                         .is_live = POP_NEW(scratch, bool, count),
                         .is_tied = POP_NEW(scratch, bool, count),
                         .branches = POP_NEW(scratch, unsigned, count),
                         .signs = POP_NEW(scratch, int, count),
                         .matrix = pop_ball_matrix_new(scratch, size, size),
                         .has_strayed = POP_NEW(scratch, bool, size *size),
                         .precision = around->precision};
    arb_mat_struct *far = pop_ball_matrix_new(scratch, size, size);
    run(&approach, around->precision, SIZE_MAX, true);
    Outcome outcome = close_in(&approach, DEEP_BITS, far, limit);
    /* Where a coordinate that matters is not exact, the distance must exceed its radius. */
    if (outcome == BLURRED)
        outcome = close_in(&approach, around->precision / 8, far, limit);
    pop_arena_free(scratch);
    return outcome == AGREES;
}
