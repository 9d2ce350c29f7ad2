/* A program as native code, by way of the system's C compiler. The code holds no name or number of
 * the study's: every value is read from memory. */
#ifndef POP_EVAL_NATIVE_H
#define POP_EVAL_NATIVE_H

#include "eval/program.h"

/* `places` has the lanes of each instruction that is not computed here, then those of each output.
 */
typedef void PopNativeLoop(double *const *places, size_t count);

/* Each instruction that `is_uniform` has one value for all lanes. NULL, with nothing said, if the
 * program calls a function or no compiler serves. The code is unloaded with the arena. */
PopNativeLoop *pop_compile_loop(PopArena *arena, const PopProgram *program, const bool *is_uniform);

#endif
