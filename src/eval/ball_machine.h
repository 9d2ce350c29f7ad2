/* Runs a program in balls. */
#ifndef POP_EVAL_BALL_MACHINE_H
#define POP_EVAL_BALL_MACHINE_H

#include "eval/ball.h"
#include "eval/program.h"

typedef struct PopBallMachine PopBallMachine;

/* The machine reads its variables from `slots` and keeps using `arithmetic`. */
PopBallMachine *pop_ball_machine_new(PopArena *arena, const PopProgram *program, arb_srcptr slots,
                                     PopArithmetic *arithmetic);

/* Computes what depends on the inputs alone: the first run does so by itself, and this is needed
 * only after they change. */
void pop_ball_machine_prepare(PopBallMachine *machine);
void pop_ball_machine_run(PopBallMachine *machine);
arb_srcptr pop_ball_machine_output(const PopBallMachine *machine, size_t output);

/* Runs a program once, into `outputs`. */
void pop_balls_evaluate(arb_ptr outputs, const PopProgram *program, arb_srcptr slots,
                        PopArithmetic *arithmetic);

/* One expression. For use outside loops. */
void pop_ball_of(arb_t result, PopExpr expr, const PopLayout *layout, arb_srcptr slots,
                 PopArithmetic *arithmetic);

#endif
