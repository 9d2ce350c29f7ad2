/* Expressions flattened into a list of operations, which the evaluators of this folder run. */
#ifndef POP_EVAL_PROGRAM_H
#define POP_EVAL_PROGRAM_H

#include "expr/derivative.h"

/* Variables live in the slots of a frame: the time, x and y, the inputs, the states level by level
 * from n+1 down, then the extras. Layouts that differ in depth or extras agree on what they share,
 * up to the states at level n. */
typedef struct {
    size_t inputs;
    size_t states;
    /* How many levels from n down are kept: 1, or more for a multistep scheme. */
    size_t depth;
    size_t extras;
} PopLayout;

enum { POP_TIME_SLOT = 0, POP_PLACE_SLOT = 1, POP_FIRST_INPUT_SLOT = 3 };

static inline size_t pop_input_slot(size_t index)
{
    return POP_FIRST_INPUT_SLOT + index;
}

static inline size_t pop_state_slot(const PopLayout *layout, int level, size_t index)
{
    return POP_FIRST_INPUT_SLOT + layout->inputs + (size_t)(1 - level) * layout->states + index;
}

static inline size_t pop_extra_slot(const PopLayout *layout, size_t index)
{
    return POP_FIRST_INPUT_SLOT + layout->inputs + (layout->depth + 1) * layout->states + index;
}

static inline size_t pop_slot_count(const PopLayout *layout)
{
    return pop_extra_slot(layout, layout->extras);
}

size_t pop_slot(const PopLayout *layout, PopVariable variable);

typedef struct {
    PopOp op;
    /* Positions of earlier instructions; unused ones repeat the first. */
    uint32_t operands[3];
    /* Of a variable. */
    size_t slot;
    PopExpr node;
} PopInstruction;

/* Immutable, so threads can share it. */
typedef struct {
    PopInstruction *instructions;
    size_t count;
    /* The instructions before this one read nothing but inputs: once a run is enough for them. */
    size_t first_varying;
    uint32_t *outputs;
    size_t output_count;
} PopProgram;

const PopProgram *pop_program_new(PopArena *arena, const PopLayout *layout, const PopExpr *outputs,
                                  size_t output_count);

/* The expressions of its outputs. */
PopExpr *pop_program_roots(PopArena *arena, const PopProgram *program);

/* The outputs are some functions, then the entries of a matrix: as a rule, their Jacobian. */
const PopProgram *pop_program_with_entries(PopArena *arena, const PopLayout *layout,
                                           const PopExpr *functions, size_t count,
                                           const PopSparse *matrix);

#endif
