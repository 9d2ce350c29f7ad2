/* Runs a program in intervals: forwards, and backwards from what its outputs must be. */
#ifndef POP_EVAL_RANGE_MACHINE_H
#define POP_EVAL_RANGE_MACHINE_H

#include "eval/program.h"
#include "eval/range.h"

typedef struct {
    const PopProgram *program;
    /* The caller's, with the inputs set. */
    PopInterval *slots;
    PopInterval *registers;
    bool *is_needed;
    /* Of the last run: every operation was defined and without a switch. */
    bool is_smooth;
    /* About the basic operations that a run takes. */
    size_t cost;
} PopRangeMachine;

PopRangeMachine *pop_range_machine_new(PopArena *arena, const PopProgram *program,
                                       PopInterval *slots);

void pop_range_machine_run(PopRangeMachine *machine);

static inline PopInterval pop_range_output(const PopRangeMachine *machine, size_t output)
{
    return machine->registers[machine->program->outputs[output]];
}

/* After a run: narrows the slots to where each output can lie in its target. False if none can. */
bool pop_range_machine_narrow(PopRangeMachine *machine, const PopInterval *targets);

#endif
