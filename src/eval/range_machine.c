#include "eval/range_machine.h"

#include "base/work.h"

#include <math.h>
#include <string.h>

enum { FUNCTION_COST = 100 };

static bool is_square(const PopInstruction *step)
{
    return step->op == POP_MUL && step->operands[0] == step->operands[1];
}

static void run_instructions(PopRangeMachine *machine, size_t first, size_t end)
{
    PopInterval *registers = machine->registers;
    for (size_t at = first; at < end; at++) {
        const PopInstruction *step = &machine->program->instructions[at];
        const PopInterval operands[] = {registers[step->operands[0]], registers[step->operands[1]],
                                        registers[step->operands[2]]};
        registers[at] = step->op == POP_VARIABLE ? machine->slots[step->slot]
                        : is_square(step)
                            ? pop_range_square(operands[0])
                            : pop_range_apply(step->node, step->op, operands, &machine->is_smooth);
    }
}

PopRangeMachine *pop_range_machine_new(PopArena *arena, const PopProgram *program,
                                       PopInterval *slots)
{
    PopRangeMachine *machine = POP_NEW(arena, PopRangeMachine, 1);
    *machine = (PopRangeMachine){program,
                                 slots,
                                 POP_NEW(arena, PopInterval, program->count),
                                 POP_NEW(arena, bool, program->count),
                                 true,
                                 10};
    run_instructions(machine, 0, program->first_varying);
    for (const PopInstruction *step = program->instructions + program->first_varying;
         step < program->instructions + program->count; step++)
        machine->cost += step->op > POP_NEG || step->op == POP_POW ? FUNCTION_COST : 1;
    return machine;
}

void pop_range_machine_run(PopRangeMachine *machine)
{
    machine->is_smooth = true;
    pop_work_spend(20 * machine->cost);
    run_instructions(machine, machine->program->first_varying, machine->program->count);
}

static void confine(PopRangeMachine *machine, size_t at, PopInterval range)
{
    machine->is_needed[at] = true;
    if (at >= machine->program->first_varying)
        machine->registers[at] = pop_range_meet(machine->registers[at], range);
}

/* The x for which x*b can be `product`. */
static PopInterval other_factor(PopInterval product, PopInterval b)
{
    return pop_range_has_zero(product) && pop_range_has_zero(b) ? (PopInterval){-HUGE_VAL, HUGE_VAL}
                                                                : pop_range_div(product, b);
}

static PopInterval inverse(PopOp op, PopInterval value, PopInterval second)
{
    bool is_smooth = true;
    return pop_range_apply(NULL, op, (PopInterval[]){value, second, value}, &is_smooth);
}

/* Nothing is concluded through a switch, whose other side may be undefined. */
static void project(PopRangeMachine *machine, const PopInstruction *step, PopInterval z)
{
    size_t first = step->operands[0];
    size_t second = step->operands[1];
    PopInterval a = machine->registers[first];
    PopInterval b = machine->registers[second];
    if (is_square(step)) {
        PopInterval root = inverse(POP_SQRT, z, z);
        confine(machine, first,
                a.low >= 0 ? root : (PopInterval){-root.high, a.high <= 0 ? -root.low : root.high});
        return;
    }
    switch (step->op) {
    case POP_NAMED: confine(machine, first, z); break;
    case POP_NEG: confine(machine, first, (PopInterval){-z.high, -z.low}); break;
    case POP_ADD:
    case POP_SUB:
        confine(machine, first, (step->op == POP_ADD ? pop_range_sub : pop_range_add)(z, b));
        confine(machine, second, step->op == POP_ADD ? pop_range_sub(z, a) : pop_range_sub(a, z));
        break;
    case POP_MUL:
    case POP_DIV:
        confine(machine, first, step->op == POP_MUL ? other_factor(z, b) : pop_range_mul(z, b));
        confine(machine, second, step->op == POP_MUL ? other_factor(z, a) : other_factor(a, z));
        break;
    case POP_SQRT: confine(machine, first, pop_range_mul(z, z)); break;
    case POP_EXP:
    case POP_LOG:
        confine(machine, first, inverse(step->op == POP_EXP ? POP_LOG : POP_EXP, z, z));
        break;
    case POP_POW:
        if (a.low >= 0 && b.low > 0) {
            confine(machine, first,
                    inverse(POP_POW, pop_range_meet(z, (PopInterval){0, HUGE_VAL}),
                            pop_range_div((PopInterval){1, 1}, b)));
        }
        break;
    default: break;
    }
}

bool pop_range_machine_narrow(PopRangeMachine *machine, const PopInterval *targets)
{
    const PopProgram *program = machine->program;
    memset(machine->is_needed, 0, program->count * sizeof(bool));
    for (size_t k = 0; k < program->output_count; k++) {
        PopInterval common = pop_range_meet(pop_range_output(machine, k), targets[k]);
        if (common.low > common.high)
            return false;
        confine(machine, program->outputs[k], common);
    }
    for (size_t at = program->count; at-- > program->first_varying;) {
        const PopInstruction *step = &program->instructions[at];
        PopInterval value = machine->registers[at];
        if (value.low > value.high)
            return false;
        if (step->op == POP_VARIABLE)
            machine->slots[step->slot] = value;
        else if (machine->is_needed[at])
            project(machine, step, value);
    }
    return true;
}
