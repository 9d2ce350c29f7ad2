#include "eval/machine.h"

#include "base/work.h"
#include "eval/formulas.h"

#include <float.h>
#include <math.h>

static const double UNIT_ROUNDOFF = DBL_EPSILON / 2;
/* What a caller does around each run, as the sums of a Runge-Kutta stage. */
enum { CALL_WORK = 24 };

/* An instruction on one lane. */
typedef struct {
    PopOp op;
    double *result;
    const double *a, *b, *c;
    PopExpr node;
} Action;

struct PopMachine {
    const PopProgram *program;
    PopFrame *frame;
    /* Where each instruction's lanes are. */
    double **places;
    /* The instructions that compute something; those for pop_machine_prepare come first. */
    Action *actions;
    size_t action_count, first_varying;
    double *errors;
};

double *pop_aligned_doubles(PopArena *arena, size_t count)
{
    double *room = POP_NEW(arena, double, count + POP_VECTOR);
    return room + (POP_VECTOR - (uintptr_t)room / sizeof *room % POP_VECTOR) % POP_VECTOR;
}

PopFrame *pop_frame_new(PopArena *arena, const PopLayout *layout, size_t lanes)
{
    PopFrame *frame = POP_NEW(arena, PopFrame, 1);
    *frame = (PopFrame){.values = pop_aligned_doubles(arena, pop_slot_count(layout) * lanes),
                        .lanes = lanes};
    return frame;
}

PopMachine *pop_machine_new(PopArena *arena, const PopProgram *program, PopFrame *frame)
{
    PopMachine *machine = POP_NEW(arena, PopMachine, 1);
    double **places = POP_NEW(arena, double *, program->count);
    double *registers = pop_aligned_doubles(arena, program->count * frame->lanes);
    *machine = (PopMachine){.program = program,
                            .frame = frame,
                            .places = places,
                            .actions = POP_NEW(arena, Action, program->count),
                            .errors = POP_NEW(arena, double, program->count)};
    for (size_t at = 0; at < program->count; at++) {
        const PopInstruction *instruction = &program->instructions[at];
        const uint32_t *operands = instruction->operands;
        places[at] = registers + at * frame->lanes;
        if (instruction->op == POP_VARIABLE) {
            places[at] = pop_frame_slot(frame, instruction->slot);
        } else if (instruction->op == POP_NUMBER) {
            for (size_t lane = 0; lane < frame->lanes; lane++)
                places[at][lane] = instruction->node->value;
        } else {
            machine->actions[machine->action_count++] =
                (Action){instruction->op,     places[at],          places[operands[0]],
                         places[operands[1]], places[operands[2]], instruction->node};
        }
        if (at < program->first_varying)
            machine->first_varying = machine->action_count;
    }
    return machine;
}

static inline void act_once(const Action *on, const PopFrame *frame)
{
    switch (on->op) {
    case POP_ADD: *on->result = *on->a + *on->b; break;
    case POP_SUB: *on->result = *on->a - *on->b; break;
    case POP_MUL: *on->result = *on->a * *on->b; break;
    case POP_DIV: *on->result = *on->a / *on->b; break;
    case POP_NEG: *on->result = -*on->a; break;
    case POP_SQRT: *on->result = sqrt(*on->a); break;
    case POP_PAST: *on->result = pop_look_back(&frame->past, on->node, *on->b, *on->c); break;
    default: *on->result = pop_op_apply(on->op, *on->a, *on->b, *on->c);
    }
}

static void run_part(const PopMachine *machine, bool is_varying)
{
    const PopProgram *program = machine->program;
    PopFrame *frame = machine->frame;
    const Action *action = machine->actions + (is_varying ? machine->first_varying : 0);
    const Action *end =
        machine->actions + (is_varying ? machine->action_count : machine->first_varying);
    frame->work += (size_t)(end - action);
    pop_work_spend(CALL_WORK + (size_t)(end - action) * (1 + frame->jitter + frame->lanes / 4));
    if (frame->lanes > 1) {
        pop_run_on_lanes(program, is_varying ? program->first_varying : 0,
                         is_varying ? program->count : program->first_varying, machine->places,
                         frame->lanes, frame->jitter);
    } else if (!frame->jitter) {
        for (; action < end; action++)
            act_once(action, frame);
    } else {
        for (; action < end; action++) {
            act_once(action, frame);
            *action->result =
                pop_op_rounds(action->op) ? pop_disturbed(*action->result) : *action->result;
        }
    }
}

void pop_machine_prepare(PopMachine *machine)
{
    run_part(machine, false);
}

void pop_machine_run(PopMachine *machine)
{
    run_part(machine, true);
}

const double *pop_machine_output(const PopMachine *machine, size_t output)
{
    return machine->places[machine->program->outputs[output]];
}

void pop_machine_evaluate(PopMachine *machine, size_t lane, double *outputs)
{
    pop_machine_run(machine);
    for (size_t i = 0; i < machine->program->output_count; i++)
        outputs[i] = pop_machine_output(machine, i)[lane];
}

/* How far the result moves when the operands do. A move out of the domain does not count. */
static double sensitivity(PopOp op, double result, const double x[3], const double error[3])
{
    double moved = 0;
    for (int side = -1; side <= 1; side += 2) {
        double by_a = fabs(pop_op_apply(op, x[0] + side * error[0], x[1], 0) - result);
        double by_b = op == POP_POW ? fabs(pow(x[0], x[1] + side * error[1]) - result) : 0;
        moved = fmax(moved, by_a + by_b);
    }
    return moved;
}

static double inherited_error(PopOp op, double result, const double x[3], const double error[3])
{
    switch (op) {
    case POP_ADD:
    case POP_SUB:
    case POP_AND:
    case POP_OR: return error[0] + error[1];
    case POP_MUL: return fabs(x[0]) * error[1] + (fabs(x[1]) + error[1]) * error[0];
    case POP_DIV:
    case POP_RATIO:
        if (error[0] == 0 && result == 0)
            return 0;
        return (error[0] + fabs(result) * error[1]) / fmax(fabs(x[1]) - error[1], 0);
    case POP_NEG:
    case POP_NOT:
    case POP_ABS: return error[0];
    case POP_MIN:
    case POP_MAX:
        if (fabs(x[0] - x[1]) > error[0] + error[1])
            return result == x[0] ? error[0] : error[1];
        return fmax(error[0], error[1]);
    case POP_IF: return error[x[0] != 0 ? 1 : 2] + (error[0] > 0 ? fabs(x[1] - x[2]) : 0);
    case POP_LOG:
        if (error[0] > 0 && error[0] >= x[0])
            return HUGE_VAL;
        break;
    default: break;
    }
    if (pop_op_compares(op))
        return fabs(x[0] - x[1]) < error[0] + error[1];
    return sensitivity(op, result, x, error);
}

void pop_machine_bound(PopMachine *machine, size_t lane, const double *slot_errors, double *errors)
{
    const PopProgram *program = machine->program;
    pop_work_spend(6 * program->count);
    for (size_t at = 0; at < program->count; at++) {
        const PopInstruction *instruction = &program->instructions[at];
        double result = machine->places[at][lane];
        double error = 0;
        bool rounds = pop_op_rounds(instruction->op);
        if (instruction->op == POP_VARIABLE) {
            error = slot_errors ? slot_errors[instruction->slot] : 0;
            /* Counters, flags and modes are whole numbers, which doubles hold exactly. */
            rounds = !(fabs(result) < 0x1p31 && result == (double)(int32_t)result);
        } else if (instruction->op == POP_NUMBER) {
            rounds = !fmpz_is_one(fmpq_denref(instruction->node->exact)) || fabs(result) > 0x1p53;
        } else if (instruction->node->operand_count > 0) {
            double x[3];
            double x_error[3];
            for (size_t i = 0; i < 3; i++) {
                x[i] = machine->places[instruction->operands[i]][lane];
                x_error[i] = machine->errors[instruction->operands[i]];
            }
            error = instruction->op == POP_PAST
                        ? pop_lookback_error(&machine->frame->past, instruction->node, x[1], x[2],
                                             result, x_error[1])
                        : inherited_error(instruction->op, result, x, x_error);
        }
        if (isinf(result))
            error = 0;
        else if (rounds)
            error += UNIT_ROUNDOFF * fabs(result);
        machine->errors[at] = error;
    }
    for (size_t i = 0; i < program->output_count; i++)
        errors[i] = machine->errors[program->outputs[i]];
}

double pop_value_of(PopExpr expr, const PopLayout *layout, PopFrame *frame)
{
    if (expr->op == POP_NUMBER)
        return expr->value;
    PopArena *scratch = pop_arena_new();
    PopMachine *machine =
        pop_machine_new(scratch, pop_program_new(scratch, layout, &expr, 1), frame);
    double value = 0;
    pop_machine_prepare(machine);
    pop_machine_evaluate(machine, 0, &value);
    pop_arena_free(scratch);
    return value;
}
