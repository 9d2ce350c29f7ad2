/* Runs a kernel over a mesh. The loop reads the fields in place, but near the ends of a row, where
 * the neighbours are gathered. */
#include "solve/mesh/kernel.h"

#include "base/threads.h"
#include "base/work.h"

#include <math.h>
#include <string.h>

enum { MOST_LANES = 256, NODES_PER_WORKER = 50000 };

typedef struct {
    PopFrame *frame;
    PopLoop *loop;
    double **targets;
} Worker;

struct PopSweeper {
    const PopKernel *kernel;
    PopFields *fields;
    Worker *workers;
    size_t worker_count;
    PopSweeper *inner;
    double *reduced, *places, **outputs;
    double *const *targets;
    double slack;
};

static void fill(const PopFrame *frame, size_t slot, double value)
{
    double *lanes = pop_frame_slot(frame, slot);
    for (size_t lane = 0; lane < frame->lanes; lane++)
        lanes[lane] = value;
}

static void broadcast(const PopSweeper *sweeper, size_t slot, double value)
{
    for (size_t k = 0; k < sweeper->worker_count; k++)
        fill(sweeper->workers[k].frame, slot, value);
}

void pop_sweeper_prepare(PopSweeper *sweeper)
{
    for (size_t i = 0; i < sweeper->kernel->layout.inputs; i++)
        broadcast(sweeper, pop_input_slot(i), sweeper->fields->inputs[i]);
    for (size_t k = 0; k < sweeper->worker_count; k++)
        pop_loop_prepare(sweeper->workers[k].loop);
    if (sweeper->inner)
        pop_sweeper_prepare(sweeper->inner);
}

PopSweeper *pop_sweeper_new(PopArena *arena, const PopKernel *kernel, PopFields *fields)
{
    size_t width = fields->mesh.counts[0];
    size_t outputs = kernel->program->output_count;
    size_t workers = 1 + fields->mesh.size / NODES_PER_WORKER;
    PopSweeper *sweeper = POP_NEW(arena, PopSweeper, 1);
    *sweeper =
        (PopSweeper){.kernel = kernel,
                     .fields = fields,
                     .worker_count = workers < pop_thread_count() ? workers : pop_thread_count(),
                     .outputs = POP_NEW(arena, double *, outputs)};
    sweeper->workers = POP_NEW(arena, Worker, sweeper->worker_count);
    for (Worker *worker = sweeper->workers; worker < sweeper->workers + sweeper->worker_count;
         worker++) {
        PopFrame *frame = pop_frame_new(arena, &kernel->layout,
                                        width < MOST_LANES ? pop_whole_vectors(width) : MOST_LANES);
        frame->jitter = fields->jitter;
        *worker = (Worker){frame, pop_loop_new(arena, kernel->loop, frame),
                           POP_NEW(arena, double *, outputs)};
    }
    sweeper->places = kernel->reads_x ? POP_NEW(arena, double, width) : NULL;
    for (size_t i = 0; kernel->reads_x && i < width; i++)
        sweeper->places[i] = pop_mesh_place(&fields->mesh, i, 0);
    if (kernel->inner) {
        sweeper->inner = pop_sweeper_new(arena, kernel->inner, fields);
        sweeper->reduced =
            POP_NEW(arena, double, kernel->inner->program->output_count * fields->mesh.size);
    }
    pop_sweeper_prepare(sweeper);
    return sweeper;
}

static double extreme(PopSweeper *sweeper, const double *values, double sign)
{
    const PopMesh *mesh = &sweeper->fields->mesh;
    size_t best = 0;
    for (size_t node = 1; node < mesh->size && !isnan(values[best]); node++)
        best = sign * values[node] <= sign * values[best] ? best : node;
    /* The top of a parabola lies at most an eighth of its second difference beyond its best node.
     */
    for (size_t axis = 0; axis < mesh->dimensions && !pop_mesh_is_wall(mesh, best); axis++)
        sweeper->slack +=
            fabs(values[pop_mesh_neighbour(mesh, best, (int[]){axis == 0, axis == 1})] -
                 2 * values[best] +
                 values[pop_mesh_neighbour(mesh, best, (int[]){-(axis == 0), -(axis == 1)})]) /
            8;
    return values[best];
}

static void reduce(PopSweeper *sweeper)
{
    const PopKernel *kernel = sweeper->kernel;
    const double *values = sweeper->reduced;
    pop_sweep(sweeper->inner, sweeper->reduced);
    sweeper->slack = sweeper->inner->slack;
    for (size_t k = 0; k < kernel->layout.extras; k++) {
        PopOp op = kernel->taps[k]->op;
        if (!pop_op_reduces(op))
            continue;
        broadcast(sweeper, pop_extra_slot(&kernel->layout, k),
                  op == POP_TOTAL ? pop_mesh_integral(&sweeper->fields->mesh, values)
                                  : extreme(sweeper, values, op == POP_HIGHEST ? 1 : -1));
        values += sweeper->fields->mesh.size;
    }
}

/* The values of a state for `count` nodes of a row: in place, or gathered if they pass an end. */
static const double *read_tap(const PopSweeper *sweeper, PopVariable tap, double *lanes,
                              size_t node, size_t count)
{
    const PopMesh *mesh = &sweeper->fields->mesh;
    size_t width = mesh->counts[0];
    const double *source =
        pop_field_of(sweeper->fields, tap.level, tap.index) +
        width * pop_mesh_fold(mesh, 1, (ptrdiff_t)(node / width) + tap.offsets[1]);
    ptrdiff_t start = (ptrdiff_t)(node % width) + tap.offsets[0];
    if (start >= 0 && (size_t)start + count <= width)
        return source + start;
    size_t lane = 0;
    for (; lane < count && start + (ptrdiff_t)lane < 0; lane++)
        lanes[lane] = source[pop_mesh_fold(mesh, 0, start + (ptrdiff_t)lane)];
    for (; count > lane && start + (ptrdiff_t)count > (ptrdiff_t)width; count--)
        lanes[count - 1] = source[pop_mesh_fold(mesh, 0, start + (ptrdiff_t)count - 1)];
    if (count > lane)
        memcpy(lanes + lane, source + start + lane, (count - lane) * sizeof(double));
    return lanes;
}

static void run_part(const PopSweeper *sweeper, const Worker *worker, size_t node, size_t count)
{
    const PopKernel *kernel = sweeper->kernel;
    const PopMesh *mesh = &sweeper->fields->mesh;
    for (size_t k = 0; k < kernel->layout.extras; k++) {
        PopVariable tap = kernel->taps[k]->variable;
        size_t slot = pop_extra_slot(&kernel->layout, k);
        if (tap.kind == POP_STATE)
            pop_loop_bind(worker->loop, slot,
                          read_tap(sweeper, tap, pop_frame_slot(worker->frame, slot), node, count));
        else if (tap.kind == POP_PLACE && tap.index == 0)
            pop_loop_bind(worker->loop, slot, sweeper->places + node % mesh->counts[0]);
        else if (tap.kind == POP_PLACE)
            fill(worker->frame, slot, pop_mesh_place(mesh, node, 1));
    }
    for (size_t k = 0; k < kernel->program->output_count; k++)
        worker->targets[k] = sweeper->targets[k] + node;
    pop_loop_run(worker->loop, count, worker->targets);
}

static void run_worker(void *context, size_t index)
{
    const PopSweeper *sweeper = context;
    const PopMesh *mesh = &sweeper->fields->mesh;
    size_t width = mesh->counts[0];
    size_t end = mesh->size * (index + 1) / sweeper->worker_count;
    for (size_t node = mesh->size * index / sweeper->worker_count; node < end;) {
        size_t column = node % width;
        size_t count = width - column < end - node ? width - column : end - node;
        /* What fits the lanes is done at once, and otherwise the ends of the row go apart. */
        if (count > MOST_LANES && column < sweeper->kernel->reach)
            count = MOST_LANES;
        else if (count > MOST_LANES && column + count + sweeper->kernel->reach > width)
            count = (count - 1 - sweeper->kernel->reach) / POP_VECTOR * POP_VECTOR;
        run_part(sweeper, &sweeper->workers[index], node, count);
        node += count;
    }
}

void pop_sweep_to(PopSweeper *sweeper, double *const *targets)
{
    if (sweeper->inner)
        reduce(sweeper);
    if (sweeper->kernel->reads_time)
        broadcast(sweeper, POP_TIME_SLOT, sweeper->fields->time);
    sweeper->targets = targets;
    pop_parallel_for(sweeper->worker_count, run_worker, sweeper);
    size_t operations = pop_kernel_cost(sweeper->kernel) * sweeper->fields->mesh.size;
    sweeper->fields->work += (double)operations;
    pop_work_spend(100 + operations / 3);
}

void pop_sweep(PopSweeper *sweeper, double *values)
{
    for (size_t k = 0; k < sweeper->kernel->program->output_count; k++)
        sweeper->outputs[k] = values + k * sweeper->fields->mesh.size;
    pop_sweep_to(sweeper, sweeper->outputs);
}

double pop_sweeper_slack(const PopSweeper *sweeper)
{
    return sweeper->slack;
}
