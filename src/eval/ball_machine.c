#include "eval/ball_machine.h"

struct PopBallMachine {
    const PopProgram *program;
    arb_srcptr slots;
    arb_ptr registers;
    PopArithmetic *arithmetic;
    bool prepared;
};

PopBallMachine *pop_ball_machine_new(PopArena *arena, const PopProgram *program, arb_srcptr slots,
                                     PopArithmetic *arithmetic)
{
    PopBallMachine *machine = POP_NEW(arena, PopBallMachine, 1);
    *machine =
        (PopBallMachine){program, slots, pop_balls_new(arena, program->count), arithmetic, false};
    return machine;
}

static arb_srcptr place(const PopBallMachine *machine, size_t at)
{
    const PopInstruction *instruction = &machine->program->instructions[at];
    return instruction->op == POP_VARIABLE ? machine->slots + instruction->slot
                                           : machine->registers + at;
}

static void run_instructions(PopBallMachine *machine, size_t first, size_t end)
{
    for (size_t at = first; at < end; at++) {
        const PopInstruction *instruction = &machine->program->instructions[at];
        if (instruction->op == POP_VARIABLE)
            continue;
        arb_srcptr operands[3];
        for (size_t i = 0; i < 3; i++)
            operands[i] = place(machine, instruction->operands[i]);
        pop_ball_apply(machine->arithmetic, machine->registers + at, instruction->op,
                       instruction->node, operands);
    }
}

void pop_ball_machine_prepare(PopBallMachine *machine)
{
    run_instructions(machine, 0, machine->program->first_varying);
    machine->prepared = true;
}

void pop_ball_machine_run(PopBallMachine *machine)
{
    if (!machine->prepared)
        pop_ball_machine_prepare(machine);
    run_instructions(machine, machine->program->first_varying, machine->program->count);
}

arb_srcptr pop_ball_machine_output(const PopBallMachine *machine, size_t output)
{
    return place(machine, machine->program->outputs[output]);
}

void pop_balls_evaluate(arb_ptr outputs, const PopProgram *program, arb_srcptr slots,
                        PopArithmetic *arithmetic)
{
    PopArena *scratch = pop_arena_new();
    PopBallMachine *machine = pop_ball_machine_new(scratch, program, slots, arithmetic);
    pop_ball_machine_run(machine);
    for (size_t i = 0; i < program->output_count; i++)
        arb_set(outputs + i, pop_ball_machine_output(machine, i));
    pop_arena_free(scratch);
}

void pop_ball_of(arb_t result, PopExpr expr, const PopLayout *layout, arb_srcptr slots,
                 PopArithmetic *arithmetic)
{
    if (expr->op == POP_NUMBER) {
        pop_ball_apply(arithmetic, result, expr->op, expr, (arb_srcptr[3]){NULL, NULL, NULL});
        return;
    }
    PopArena *scratch = pop_arena_new();
    pop_balls_evaluate(result, pop_program_new(scratch, layout, &expr, 1), slots, arithmetic);
    pop_arena_free(scratch);
}
