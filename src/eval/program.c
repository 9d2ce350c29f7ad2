#include "eval/program.h"

#include "base/work.h"
#include "expr/walk.h"

size_t pop_slot(const PopLayout *layout, PopVariable variable)
{
    switch (variable.kind) {
    /* A track has no value of its own, so any slot serves. */
    case POP_TRACK:
    case POP_TIME: return POP_TIME_SLOT;
    case POP_PLACE: return POP_PLACE_SLOT + variable.index;
    case POP_INPUT: return pop_input_slot(variable.index);
    case POP_STATE: return pop_state_slot(layout, variable.level, variable.index);
    default: return pop_extra_slot(layout, variable.index);
    }
}

static PopInstruction translate(const PopLayout *layout, const PopWalk *walk,
                                const uint32_t *positions, PopExpr node)
{
    PopInstruction instruction = {.op = node->op, .node = node};
    if (node->op == POP_VARIABLE)
        instruction.slot = pop_slot(layout, node->variable);
    for (size_t i = 0; i < 3 && pop_arity(node) > 0; i++) {
        PopExpr operand = node->operands[i < pop_arity(node) ? i : 0];
        instruction.operands[i] = positions[pop_walk_position(walk, operand)];
    }
    if (node->op == POP_POW && pop_is_integer(node->operands[1], 2)) {
        instruction.op = POP_MUL;
        instruction.operands[1] = instruction.operands[0];
    }
    return instruction;
}

/* Denominator functions and Nicholson-Bailey terms, 1 - exp(a), lose their digits for a small a. */
static void avoid_cancellation(PopProgram *program, PopInstruction *instruction)
{
    for (size_t side = 0; side < 2 && instruction->op == POP_SUB; side++) {
        PopInstruction power = program->instructions[instruction->operands[side]];
        if (power.op != POP_EXP || !pop_is_integer(instruction->node->operands[1 - side], 1))
            continue;
        power.op = POP_EXPM1;
        if (side == 0) {
            *instruction = power;
            return;
        }
        uint32_t at = (uint32_t)program->count++;
        program->instructions[at] = power;
        *instruction = (PopInstruction){POP_NEG, {at, at, at}, 0, instruction->node};
    }
}

const PopProgram *pop_program_new(PopArena *arena, const PopLayout *layout, const PopExpr *outputs,
                                  size_t output_count)
{
    pop_work_spend(500);
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, outputs, output_count);
    uint32_t *positions = POP_NEW(scratch, uint32_t, walk.count);
    PopProgram *program = POP_NEW(arena, PopProgram, 1);
    program->instructions = POP_NEW(arena, PopInstruction, 2 * walk.count);
    for (int varying = 0; varying <= 1; varying++) {
        program->first_varying = program->count;
        for (size_t at = 0; at < walk.count; at++) {
            PopExpr node = walk.nodes[at];
            if (pop_varies(node) != (varying == 1))
                continue;
            PopInstruction instruction = translate(layout, &walk, positions, node);
            if (node->op == POP_NAMED) {
                positions[at] = instruction.operands[0];
            } else {
                avoid_cancellation(program, &instruction);
                positions[at] = (uint32_t)program->count;
                program->instructions[program->count++] = instruction;
            }
        }
    }
    program->output_count = output_count;
    program->outputs = POP_NEW(arena, uint32_t, output_count);
    for (size_t i = 0; i < output_count; i++)
        program->outputs[i] = positions[pop_walk_position(&walk, outputs[i])];
    pop_arena_free(scratch);
    return program;
}

const PopProgram *pop_program_with_entries(PopArena *arena, const PopLayout *layout,
                                           const PopExpr *functions, size_t count,
                                           const PopSparse *matrix)
{
    PopExpr *outputs = POP_NEW(arena, PopExpr, count + matrix->count);
    for (size_t k = 0; k < count + matrix->count; k++)
        outputs[k] = k < count ? functions[k] : matrix->entries[k - count];
    return pop_program_new(arena, layout, outputs, count + matrix->count);
}

PopExpr *pop_program_roots(PopArena *arena, const PopProgram *program)
{
    PopExpr *roots = POP_NEW(arena, PopExpr, program->output_count);
    for (size_t k = 0; k < program->output_count; k++)
        roots[k] = program->instructions[program->outputs[k]].node;
    return roots;
}
