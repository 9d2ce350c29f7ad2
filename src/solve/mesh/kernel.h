/* Evaluates expressions at every node of a mesh, with a run of nodes as the machine's lanes. */
#ifndef POP_SOLVE_MESH_KERNEL_H
#define POP_SOLVE_MESH_KERNEL_H

#include "eval/loop.h"
#include "eval/machine.h"
#include "solve/mesh/mesh.h"

/* Levels above n+1 hold the stages of a scheme, and the last a monitored expression's first values.
 */
enum { POP_FIRST_STAGE_LEVEL = 2, POP_MEMO_LEVEL = 6, POP_LEVEL_COUNT = POP_MEMO_LEVEL + 130 };

/* What kernels read. A level is the values of every state, one whole state after another. */
typedef struct {
    PopMesh mesh;
    const double *inputs;
    double time;
    double *levels[POP_LEVEL_COUNT];
    /* As in PopFrame. */
    bool jitter;
    /* Operations so far, over all nodes. */
    double work;
} PopFields;

static inline double **pop_level(PopFields *fields, int level)
{
    return &fields->levels[POP_MEMO_LEVEL - level];
}

static inline double *pop_field_of(PopFields *fields, int level, size_t state)
{
    return *pop_level(fields, level) + state * fields->mesh.size;
}

/* With level 0 alone. The inputs must outlive them. */
PopFields *pop_fields_new(PopArena *arena, const PopModel *model, const double *inputs);

typedef struct PopKernel PopKernel;

/* Each extra of the program is a tap: a state at some offset, a place, or a reduction. */
struct PopKernel {
    PopLayout layout;
    const PopProgram *program;
    PopLoopPlan *loop;
    PopExpr *taps;
    /* The furthest offset in x. */
    size_t reach;
    bool reads_x, reads_time;
    /* What the reductions reduce, in the order of their taps; or NULL. */
    const PopKernel *inner;
};

/* Immutable, so threads can share it. Laplacians become central differences. */
const PopKernel *pop_kernel_new(PopGraph *graph, const PopModel *model, const PopExpr *outputs,
                                size_t count);

/* Operations for each node. */
size_t pop_kernel_cost(const PopKernel *kernel);

typedef struct PopSweeper PopSweeper;

PopSweeper *pop_sweeper_new(PopArena *arena, const PopKernel *kernel, PopFields *fields);

/* Call it after the inputs change. */
void pop_sweeper_prepare(PopSweeper *sweeper);

/* Writes each output at all nodes to its target, which the kernel must not read. */
void pop_sweep_to(PopSweeper *sweeper, double *const *targets);

/* The same, to one array that holds output after output. */
void pop_sweep(PopSweeper *sweeper, double *values);

/* By how much a highest or lowest value between the nodes may pass those of the last sweep. */
double pop_sweeper_slack(const PopSweeper *sweeper);

#endif
