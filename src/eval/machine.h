/* Runs a program in doubles over many lanes at once. A lane is one case, and gives the same bits
 * whatever the other lanes hold. */
#ifndef POP_EVAL_MACHINE_H
#define POP_EVAL_MACHINE_H

#include "eval/lookback.h"
#include "eval/program.h"

/* The doubles in the widest vector of a processor, which is fastest on arrays that start at one. */
enum { POP_VECTOR = 8 };

static inline size_t pop_whole_vectors(size_t count)
{
    return (count + POP_VECTOR - 1) / POP_VECTOR * POP_VECTOR;
}

double *pop_aligned_doubles(PopArena *arena, size_t count);

/* The values of the variables. Machines that share a frame see each other's inputs. */
typedef struct {
    double *values;
    size_t lanes;
    /* Disturbs every rounded result by a few units in the last place, so that the distance from
     * an undisturbed twin measures the effect of round-off. */
    bool jitter;
    /* How many operations have been run on each lane. */
    size_t work;
    /* For a frame of one lane. */
    PopLookback past;
} PopFrame;

PopFrame *pop_frame_new(PopArena *arena, const PopLayout *layout, size_t lanes);

/* The lanes of one slot. Neighbouring slots follow each other in memory. */
static inline double *pop_frame_slot(const PopFrame *frame, size_t slot)
{
    return frame->values + slot * frame->lanes;
}

typedef struct PopMachine PopMachine;

PopMachine *pop_machine_new(PopArena *arena, const PopProgram *program, PopFrame *frame);

/* Computes what depends on the inputs alone. Call it whenever they change. */
void pop_machine_prepare(PopMachine *machine);
void pop_machine_run(PopMachine *machine);

/* The lanes of one output. An output that is a bare variable is the frame's own slot. */
const double *pop_machine_output(const PopMachine *machine, size_t output);

/* Runs, then copies one lane of every output. */
void pop_machine_evaluate(PopMachine *machine, size_t lane, double *outputs);

/* After a run: first-order bounds on the errors of one lane's outputs, from round-off and from
 * the errors of the slots (NULL for none). */
void pop_machine_bound(PopMachine *machine, size_t lane, const double *slot_errors, double *errors);

/* One expression at one frame of a single lane. For use outside loops. */
double pop_value_of(PopExpr expr, const PopLayout *layout, PopFrame *frame);

#endif
