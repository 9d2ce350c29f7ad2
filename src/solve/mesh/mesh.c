#include "solve/mesh/mesh.h"

#include "base/status.h"
#include "eval/machine.h"

#include <math.h>
#include <string.h>

enum { MOST_POINTS = 8 };

PopMesh pop_mesh_of(const PopModel *model, const double *inputs)
{
    const PopSpace *space = model->space;
    PopArena *scratch = pop_arena_new();
    PopLayout layout = pop_model_layout(model);
    PopFrame *frame = pop_frame_new(scratch, &layout, 1);
    memcpy(frame->values + pop_input_slot(0), inputs, layout.inputs * sizeof(double));
    PopMesh mesh = {.dimensions = space->dimensions,
                    .cells = (size_t)inputs[space->cells->variable.index],
                    .counts = {1, 1},
                    .spacings = {1, 1},
                    .is_periodic = space->is_periodic};
    for (size_t axis = 0; axis < space->dimensions; axis++) {
        mesh.counts[axis] = mesh.cells + !mesh.is_periodic;
        mesh.lows[axis] = pop_value_of(space->lows[axis], &layout, frame);
        mesh.highs[axis] = pop_value_of(space->highs[axis], &layout, frame);
        mesh.spacings[axis] = (mesh.highs[axis] - mesh.lows[axis]) / (double)mesh.cells;
    }
    mesh.size = mesh.counts[0] * mesh.counts[1];
    pop_arena_free(scratch);
    return mesh;
}

double *pop_inputs_for_cells(PopArena *arena, const PopModel *model, const double *inputs,
                             size_t cells)
{
    double *copy = POP_COPY(arena, double, inputs, model->input_count);
    copy[model->space->cells->variable.index] = (double)cells;
    PopMesh mesh = pop_mesh_of(model, copy);
    for (size_t axis = 0; axis < mesh.dimensions; axis++)
        copy[model->space->spacings[axis]->variable.index] = mesh.spacings[axis];
    return copy;
}

size_t pop_mesh_fold(const PopMesh *mesh, size_t axis, ptrdiff_t index)
{
    ptrdiff_t count = (ptrdiff_t)mesh->counts[axis];
    if (index >= 0 && index < count)
        return (size_t)index;
    ptrdiff_t period = mesh->is_periodic ? count : 2 * (count - 1);
    index = (index % period + period) % period;
    return (size_t)(index < count ? index : period - index);
}

size_t pop_mesh_neighbour(const PopMesh *mesh, size_t node, const int offsets[2])
{
    size_t width = mesh->counts[0];
    return pop_mesh_fold(mesh, 0, (ptrdiff_t)(node % width) + offsets[0]) +
           width * pop_mesh_fold(mesh, 1, (ptrdiff_t)(node / width) + offsets[1]);
}

static size_t index_of(const PopMesh *mesh, size_t node, size_t axis)
{
    POP_INVARIANT(mesh->counts[0] > 0);
    return axis == 0 ? node % mesh->counts[0] : node / mesh->counts[0];
}

double pop_mesh_place(const PopMesh *mesh, size_t node, size_t axis)
{
    /* One division, so that node 3 of 10 in [0, 1] is the double for 0.3. */
    double index = (double)index_of(mesh, node, axis);
    return (mesh->lows[axis] * ((double)mesh->cells - index) + mesh->highs[axis] * index) /
           (double)mesh->cells;
}

double pop_mesh_share(const PopMesh *mesh, size_t node)
{
    double share = 1;
    for (size_t axis = 0; axis < mesh->dimensions && !mesh->is_periodic; axis++) {
        size_t index = index_of(mesh, node, axis);
        share *= index == 0 || index == mesh->cells ? 0.5 : 1;
    }
    return share;
}

bool pop_mesh_is_wall(const PopMesh *mesh, size_t node)
{
    return pop_mesh_share(mesh, node) < 1;
}

double pop_mesh_integral(const PopMesh *mesh, const double *values)
{
    size_t width = mesh->counts[0];
    long double sum = 0;
    for (size_t start = 0; start < mesh->size; start += width) {
        long double row =
            mesh->is_periodic
                ? 0
                : -((long double)values[start] + (long double)values[start + width - 1]) / 2;
        for (size_t i = 0; i < width; i++)
            row += (long double)values[start + i];
        sum += row * (long double)pop_mesh_share(mesh, start + 1);
    }
    return (double)sum * mesh->spacings[0] * mesh->spacings[1];
}

typedef struct {
    size_t indices[MOST_POINTS];
    double weights[MOST_POINTS];
    size_t count;
} Window;

static Window window_at(const PopMesh *mesh, size_t axis, double place, size_t points)
{
    double position =
        axis < mesh->dimensions ? (place - mesh->lows[axis]) / mesh->spacings[axis] : 0;
    if (fabs(position - round(position)) < 1e-9)
        return (Window){{pop_mesh_fold(mesh, axis, lround(position))}, {1}, 1};
    Window window = {.count = points < mesh->counts[axis] ? points : mesh->counts[axis]};
    double first = floor(position - (double)window.count / 2) + 1;
    if (!mesh->is_periodic)
        first = fmin(fmax(first, 0), (double)(mesh->counts[axis] - window.count));
    for (size_t k = 0; k < window.count; k++) {
        window.indices[k] = pop_mesh_fold(mesh, axis, (ptrdiff_t)first + (ptrdiff_t)k);
        window.weights[k] = 1;
        for (size_t j = 0; j < window.count; j++)
            if (j != k)
                window.weights[k] *= (position - first - (double)j) / ((double)k - (double)j);
    }
    return window;
}

double pop_mesh_interpolate(const PopMesh *mesh, const double *values, const double place[2],
                            size_t points)
{
    Window across = window_at(mesh, 0, place[0], points);
    Window up = window_at(mesh, 1, place[1], points);
    double value = 0;
    for (size_t j = 0; j < up.count; j++)
        for (size_t i = 0; i < across.count; i++)
            value += up.weights[j] * across.weights[i] *
                     values[up.indices[j] * mesh->counts[0] + across.indices[i]];
    return value;
}
