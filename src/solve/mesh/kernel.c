#include "solve/mesh/kernel.h"

#include "expr/walk.h"

#include <stdlib.h>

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

static void plan_loop(PopArena *arena, PopKernel *kernel)
{
    bool *is_uniform = POP_NEW(arena, bool, pop_slot_count(&kernel->layout));
    for (size_t slot = 0; slot < pop_slot_count(&kernel->layout); slot++)
        is_uniform[slot] = true;
    for (size_t k = 0; k < kernel->layout.extras; k++) {
        PopVariable tap = kernel->taps[k]->variable;
        bool is_x = kernel->taps[k]->op == POP_VARIABLE && tap.kind == POP_PLACE && tap.index == 0;
        is_uniform[pop_extra_slot(&kernel->layout, k)] =
            !is_x && (kernel->taps[k]->op != POP_VARIABLE || tap.kind != POP_STATE);
        kernel->reach = (size_t)abs(tap.offsets[0]) > kernel->reach ? (size_t)abs(tap.offsets[0])
                                                                    : kernel->reach;
        kernel->reads_x |= is_x;
    }
    for (size_t at = 0; at < kernel->program->count; at++)
        kernel->reads_time |= pop_uses(kernel->program->instructions[at].node, POP_TIME);
    kernel->loop = pop_loop_plan(arena, kernel->program, is_uniform);
}

/* A stencil is bound by its divisions, so one by a constant becomes a product. */
static PopExpr multiply_instead(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)context;
    if (node->op != POP_DIV || pop_varies(x[1]) || !pop_varies(x[0]) || !pop_uses(x[1], POP_INPUT))
        return NULL;
    return pop_binary(graph, POP_MUL, x[0],
                      pop_binary(graph, POP_DIV, pop_integer(graph, 1), x[1]));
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
    pop_rewrite(graph, roots, count, multiply_instead, NULL);
    kernel->program = pop_program_new(arena, &kernel->layout, roots, count);
    plan_loop(arena, kernel);
    kernel->inner = reduced ? pop_kernel_new(graph, model, reduced, reduced_count) : NULL;
    return kernel;
}

size_t pop_kernel_cost(const PopKernel *kernel)
{
    return kernel->program->count - kernel->program->first_varying + kernel->program->output_count;
}
