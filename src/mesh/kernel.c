#include "mesh/kernel.h"

#include "expr/walk.h"

#include <math.h>
#include <string.h>

enum { MOST_LANES = 256 };

/* Each extra of the program is a tap: a state at some offset, a place, or a reduction. */
struct PopKernel {
    PopLayout layout;
    const PopProgram *program;
    PopExpr *taps;
    /* What the reductions reduce, in the order of their taps; or NULL. */
    const PopKernel *inner;
};

struct PopSweeper {
    const PopKernel *kernel;
    PopFields *fields;
    PopFrame *frame;
    PopMachine *machine;
    PopSweeper *inner;
    double *reduced, *places, **targets;
    double slack;
};

PopFields *pop_fields_new(PopArena *arena, const PopModel *model, const double *inputs)
{
    PopFields *fields = POP_NEW(arena, PopFields, 1);
    fields->mesh = pop_mesh_of(model, inputs);
    fields->inputs = inputs;
    *pop_level(fields, 0) = POP_NEW(arena, double, model->state_count * fields->mesh.size);
    return fields;
}

static bool is_tap(PopExpr node)
{
    return pop_op_reduces(node->op) ||
           (node->op == POP_VARIABLE && (pop_uses(node, POP_STATE) || pop_uses(node, POP_PLACE)));
}

/* From the roots down, and not into what a reduction reduces. */
static void find_taps(PopArena *arena, PopKernel *kernel, const PopExpr *roots, size_t count)
{
    PopWalk walk = pop_walk(arena, roots, count);
    bool *is_reached = POP_NEW(arena, bool, walk.count);
    for (size_t k = 0; k < count; k++)
        is_reached[pop_walk_position(&walk, roots[k])] = true;
    for (size_t at = walk.count; at-- > 0;) {
        PopExpr node = walk.nodes[at];
        if (is_reached[at] && is_tap(node))
            *POP_APPEND(arena, kernel->taps, kernel->layout.extras) = node;
        for (size_t i = 0; is_reached[at] && !is_tap(node) && i < pop_arity(node); i++)
            is_reached[pop_walk_position(&walk, node->operands[i])] = true;
    }
}

const PopKernel *pop_kernel_new(PopGraph *graph, const PopModel *model, const PopExpr *outputs,
                                size_t count)
{
    PopArena *arena = pop_graph_arena(graph);
    PopKernel *kernel = POP_NEW(arena, PopKernel, 1);
    PopExpr *roots = POP_COPY(arena, PopExpr, outputs, count);
    pop_discretise(model->space, graph, roots, count);
    kernel->layout = (PopLayout){.inputs = model->input_count};
    find_taps(arena, kernel, roots, count);
    PopExpr *extras = POP_NEW(arena, PopExpr, kernel->layout.extras);
    PopExpr *reduced = NULL;
    size_t reduced_count = 0;
    for (size_t k = 0; k < kernel->layout.extras; k++) {
        extras[k] = pop_variable(graph, (PopVariable){.kind = POP_EXTRA, .index = k}, "extra");
        if (pop_op_reduces(kernel->taps[k]->op))
            *POP_APPEND(arena, reduced, reduced_count) = kernel->taps[k]->operands[0];
    }
    pop_substitute(graph, roots, count, kernel->taps, extras, kernel->layout.extras);
    kernel->program = pop_program_new(arena, &kernel->layout, roots, count);
    kernel->inner = reduced ? pop_kernel_new(graph, model, reduced, reduced_count) : NULL;
    return kernel;
}

size_t pop_kernel_cost(const PopKernel *kernel)
{
    return kernel->program->count - kernel->program->first_varying + kernel->program->output_count;
}

static void broadcast(const PopSweeper *sweeper, size_t slot, double value)
{
    double *lanes = pop_frame_slot(sweeper->frame, slot);
    for (size_t lane = 0; lane < sweeper->frame->lanes; lane++)
        lanes[lane] = value;
}

void pop_sweeper_prepare(PopSweeper *sweeper)
{
    for (size_t i = 0; i < sweeper->kernel->layout.inputs; i++)
        broadcast(sweeper, pop_input_slot(i), sweeper->fields->inputs[i]);
    pop_machine_prepare(sweeper->machine);
    if (sweeper->inner)
        pop_sweeper_prepare(sweeper->inner);
}

PopSweeper *pop_sweeper_new(PopArena *arena, const PopKernel *kernel, PopFields *fields)
{
    size_t width = fields->mesh.counts[0];
    size_t runs = (width + MOST_LANES - 1) / MOST_LANES;
    PopFrame *frame = pop_frame_new(arena, &kernel->layout, (width + runs - 1) / runs);
    frame->jitter = fields->jitter;
    PopSweeper *sweeper = POP_NEW(arena, PopSweeper, 1);
    *sweeper = (PopSweeper){.kernel = kernel,
                            .fields = fields,
                            .frame = frame,
                            .machine = pop_machine_new(arena, kernel->program, frame),
                            .targets = POP_NEW(arena, double *, kernel->program->output_count)};
    for (size_t k = 0; k < kernel->layout.extras; k++) {
        PopExpr tap = kernel->taps[k];
        if (tap->op != POP_VARIABLE || tap->variable.kind != POP_PLACE || tap->variable.index != 0)
            continue;
        sweeper->places = POP_NEW(arena, double, width);
        for (size_t i = 0; i < width; i++)
            sweeper->places[i] = pop_mesh_place(&fields->mesh, i, 0);
    }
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

static void gather(const PopSweeper *sweeper, size_t k, size_t row, size_t first, size_t count)
{
    const PopMesh *mesh = &sweeper->fields->mesh;
    PopVariable tap = sweeper->kernel->taps[k]->variable;
    size_t slot = pop_extra_slot(&sweeper->kernel->layout, k);
    double *lanes = pop_frame_slot(sweeper->frame, slot);
    if (tap.kind == POP_PLACE && tap.index == 0) {
        memcpy(lanes, sweeper->places + first, count * sizeof(double));
    } else if (tap.kind == POP_PLACE) {
        broadcast(sweeper, slot, pop_mesh_place(mesh, row * mesh->counts[0], 1));
    } else if (tap.kind == POP_STATE) {
        const double *source =
            pop_field_of(sweeper->fields, tap.level, tap.index) +
            mesh->counts[0] * pop_mesh_fold(mesh, 1, (ptrdiff_t)row + tap.offsets[1]);
        ptrdiff_t start = (ptrdiff_t)first + tap.offsets[0];
        size_t lane = 0;
        for (; lane < count && start + (ptrdiff_t)lane < 0; lane++)
            lanes[lane] = source[pop_mesh_fold(mesh, 0, start + (ptrdiff_t)lane)];
        for (; count > lane && start + (ptrdiff_t)count > (ptrdiff_t)mesh->counts[0]; count--)
            lanes[count - 1] = source[pop_mesh_fold(mesh, 0, start + (ptrdiff_t)count - 1)];
        if (count > lane)
            memcpy(lanes + lane, source + start + lane, (count - lane) * sizeof(double));
    }
}

void pop_sweep_to(PopSweeper *sweeper, double *const *targets)
{
    const PopKernel *kernel = sweeper->kernel;
    const PopMesh *mesh = &sweeper->fields->mesh;
    size_t width = mesh->counts[0];
    size_t lanes = sweeper->frame->lanes;
    if (sweeper->inner)
        reduce(sweeper);
    broadcast(sweeper, POP_TIME_SLOT, sweeper->fields->time);
    for (size_t row = 0; row < mesh->counts[1]; row++) {
        for (size_t first = 0; first < width; first += lanes) {
            size_t count = width - first < lanes ? width - first : lanes;
            for (size_t k = 0; k < kernel->layout.extras; k++)
                gather(sweeper, k, row, first, count);
            pop_machine_run(sweeper->machine);
            for (size_t k = 0; k < kernel->program->output_count; k++)
                memcpy(targets[k] + row * width + first, pop_machine_output(sweeper->machine, k),
                       count * sizeof(double));
        }
    }
    sweeper->fields->work += (double)(pop_kernel_cost(kernel) * mesh->size);
}

void pop_sweep(PopSweeper *sweeper, double *values)
{
    for (size_t k = 0; k < sweeper->kernel->program->output_count; k++)
        sweeper->targets[k] = values + k * sweeper->fields->mesh.size;
    pop_sweep_to(sweeper, sweeper->targets);
}

double pop_sweeper_slack(const PopSweeper *sweeper)
{
    return sweeper->slack;
}
