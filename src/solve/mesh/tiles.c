#include "solve/mesh/tiles.h"

#include "base/threads.h"
#include "base/work.h"

#include <string.h>

enum {
    TILE = 4096,
    STEPS_PER_PASS = 64,
    LEAST_STEPS = 16,

    GHOSTS = 8,
    LANES = 256
};

typedef struct {
    PopFrame *frame;
    PopLoop *loop;
    /* For each side and state, and then for x: a tile with its margins, between ghost nodes. */
    double **buffers, **targets;
} Worker;

typedef struct {
    PopMeshRun *run;
    const PopKernel *kernel;
    const PopMesh *mesh;
    size_t n, reach, tile_count, worker_count;
    Worker *workers;
    /* Of the current pass. */
    size_t steps;
} Tiling;

/* The nodes from `first` on, which may lie beyond a periodic end. */
typedef struct {
    ptrdiff_t first;
    size_t count;
    bool has_wall[2];
} Span;

static void load(const Tiling *tiling, const Worker *worker, Span span)
{
    const PopMesh *mesh = tiling->mesh;
    size_t inside = span.first < 0 ? (size_t)-span.first : 0;
    size_t end = span.first + (ptrdiff_t)span.count > (ptrdiff_t)mesh->size
                     ? (size_t)((ptrdiff_t)mesh->size - span.first)
                     : span.count;
    for (size_t i = 0; i < tiling->n; i++) {
        const double *field = pop_field_of(tiling->run->fields, 0, i);
        memcpy(worker->buffers[i] + inside, field + (span.first + (ptrdiff_t)inside),
               (end - inside) * sizeof(double));
        for (size_t at = inside > 0 ? 0 : end; at < span.count;
             at = at + 1 == inside ? end : at + 1)
            worker->buffers[i][at] = field[pop_mesh_fold(mesh, 0, span.first + (ptrdiff_t)at)];
    }
    for (size_t at = 0; tiling->kernel->reads_x && at < span.count; at++)
        worker->buffers[2 * tiling->n][at] =
            pop_mesh_place(mesh, pop_mesh_fold(mesh, 0, span.first + (ptrdiff_t)at), 0);
}

/* Beyond a margin any finite value serves, since what it spoils is thrown away. */
static void set_ghosts(const Tiling *tiling, double *values, Span span)
{
    for (size_t k = 1; k <= tiling->reach; k++) {
        values[-(ptrdiff_t)k] = values[span.has_wall[0] ? k : 0];
        values[span.count - 1 + k] = values[span.count - 1 - (span.has_wall[1] ? k : 0)];
    }
}

static void step_tile(const Tiling *tiling, const Worker *worker, Span span, size_t step)
{
    const PopKernel *kernel = tiling->kernel;
    const PopMeshPhase *phase = tiling->run->recipe.scheme->phases;
    double *const *from = worker->buffers + step % 2 * tiling->n;
    double *const *to = worker->buffers + (1 - step % 2) * tiling->n;
    double time = (double)((long double)(tiling->run->step + step) * tiling->run->stride);
    for (size_t lane = 0; kernel->reads_time && lane < LANES; lane++)
        worker->frame->values[lane] = time;
    for (size_t i = 0; i < tiling->n; i++) {
        set_ghosts(tiling, from[i], span);
        worker->targets[i] = to[phase->stencil.states[i]];
    }
    for (size_t k = 0; k < kernel->layout.extras; k++) {
        PopVariable tap = kernel->taps[k]->variable;
        pop_loop_bind(worker->loop, pop_extra_slot(&kernel->layout, k),
                      tap.kind == POP_PLACE ? worker->buffers[2 * tiling->n]
                                            : from[tap.index] + tap.offsets[0]);
    }
    pop_loop_run(worker->loop, span.count, worker->targets);
}

static void run_worker(void *context, size_t index)
{
    const Tiling *tiling = context;
    const Worker *worker = &tiling->workers[index];
    size_t size = tiling->mesh->size;
    size_t margin = tiling->reach * tiling->steps;
    for (size_t tile = tiling->tile_count * index / tiling->worker_count;
         tile < tiling->tile_count * (index + 1) / tiling->worker_count; tile++) {
        size_t low = size * tile / tiling->tile_count;
        size_t high = size * (tile + 1) / tiling->tile_count;
        Span span = {.has_wall = {!tiling->mesh->is_periodic && low == 0,
                                  !tiling->mesh->is_periodic && high == size}};
        size_t before = span.has_wall[0] ? 0 : margin;
        span.first = (ptrdiff_t)low - (ptrdiff_t)before;
        span.count = before + high - low + (span.has_wall[1] ? 0 : margin);
        load(tiling, worker, span);
        for (size_t step = 0; step < tiling->steps; step++)
            step_tile(tiling, worker, span, step);
        for (size_t i = 0; i < tiling->n; i++)
            memcpy(pop_field_of(tiling->run->fields, 1, i) + low,
                   worker->buffers[tiling->steps % 2 * tiling->n + i] + before,
                   (high - low) * sizeof(double));
    }
}

static Worker new_worker(PopArena *arena, const Tiling *tiling)
{
    Worker worker = {pop_frame_new(arena, &tiling->kernel->layout, LANES), NULL,
                     POP_NEW(arena, double *, 2 * tiling->n + 1),
                     POP_NEW(arena, double *, tiling->n)};
    size_t length = pop_whole_vectors(tiling->mesh->size / tiling->tile_count + 1 +
                                      2 * (tiling->reach * STEPS_PER_PASS + GHOSTS));
    for (size_t k = 0; k <= 2 * tiling->n; k++)
        worker.buffers[k] = pop_aligned_doubles(arena, length) + GHOSTS;
    worker.frame->jitter = tiling->run->fields->jitter;
    worker.loop = pop_loop_new(arena, tiling->kernel->loop, worker.frame);
    for (size_t at = 0; at < tiling->kernel->layout.inputs * LANES; at++)
        pop_frame_slot(worker.frame, pop_input_slot(0))[at] = tiling->run->inputs[at / LANES];
    pop_loop_prepare(worker.loop);
    return worker;
}

void pop_step_in_tiles(PopMeshRun *run, size_t steps)
{
    const PopMeshScheme *scheme = run->recipe.scheme;
    const PopKernel *kernel = scheme->phases->kernel;
    PopFields *fields = run->fields;
    if (steps < LEAST_STEPS || run->trouble || scheme->phase_count > 1 ||
        scheme->phases->kind != POP_PHASE_EXPLICIT || scheme->depth > 1 || scheme->data->has_pins ||
        kernel->inner || fields->mesh.dimensions > 1 || fields->mesh.size <= 2 * (size_t)GHOSTS)
        return;
    PopArena *scratch = pop_arena_new();
    Tiling tiling = {run,
                     kernel,
                     &fields->mesh,
                     scheme->model->state_count,
                     kernel->reach,
                     (fields->mesh.size + TILE - 1) / TILE,
                     0,
                     NULL,
                     0};
    tiling.worker_count =
        tiling.tile_count < pop_thread_count() ? tiling.tile_count : pop_thread_count();
    tiling.workers = POP_NEW(scratch, Worker, tiling.worker_count);
    for (size_t k = 0; k < tiling.worker_count; k++)
        tiling.workers[k] = new_worker(scratch, &tiling);
    for (; steps > 0; steps -= tiling.steps) {
        tiling.steps = steps < STEPS_PER_PASS ? steps : STEPS_PER_PASS;
        pop_parallel_for(tiling.worker_count, run_worker, &tiling);
        double *old = *pop_level(fields, 0);
        *pop_level(fields, 0) = *pop_level(fields, 1);
        *pop_level(fields, 1) = old;
        run->step += tiling.steps;
        fields->time = (double)((long double)run->step * run->stride);
        size_t operations = pop_kernel_cost(kernel) * fields->mesh.size * tiling.steps;
        fields->work += (double)operations;
        pop_work_spend(operations / 4);
    }
    pop_arena_free(scratch);
}
