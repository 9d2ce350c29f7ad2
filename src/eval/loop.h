/* A program run over long arrays: by the interpreter, a block of lanes at a time, or as native code
 * once enough work is in sight to repay the compiler. Both give the same bits. */
#ifndef POP_EVAL_LOOP_H
#define POP_EVAL_LOOP_H

#include "eval/machine.h"

/* Threads can share it. */
typedef struct PopLoopPlan PopLoopPlan;

/* `is_uniform` tells for each slot whether all lanes have the same value. With NULL none has. */
PopLoopPlan *pop_loop_plan(PopArena *arena, const PopProgram *program, const bool *is_uniform);

/* Announce runs over so many more lanes, or so many in all. */
void pop_loop_expect(PopLoopPlan *plan, double lanes);
void pop_loop_foresee(PopLoopPlan *plan, double lanes);

typedef struct PopLoop PopLoop;

/* It reads the frame's slots, but for those that are bound. It cannot read the past. */
PopLoop *pop_loop_new(PopArena *arena, PopLoopPlan *plan, PopFrame *frame);

/* Call it whenever the inputs change. */
void pop_loop_prepare(PopLoop *loop);

/* Makes a slot that is not uniform read an array. */
void pop_loop_bind(PopLoop *loop, size_t slot, const double *values);

/* Writes each output to its target, which the program must not read. The count may pass the frame's
 * lanes if every slot that is not uniform is bound. */
void pop_loop_run(PopLoop *loop, size_t count, double *const *targets);

#endif
