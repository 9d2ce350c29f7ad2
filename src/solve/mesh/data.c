#include "solve/mesh/data.h"

#include "eval/ball_machine.h"
#include "expr/derivative.h"

#include <math.h>
#include <string.h>

/* Enough to see a difference of 1e-300 between numbers near 1. */
enum { PRECISION = 1152 };

static const double WELL_ROUNDED = 1e-12;

struct PopPinner {
    const PopMeshData *data;
    const PopMesh *mesh;
    PopFrame *frame;
    PopMachine *machine;
    size_t *nodes;
    size_t count;
};

const PopMeshData *pop_mesh_data(PopGraph *graph, const PopModel *model, const PopExpr *initial,
                                 const PopExpr *walls)
{
    PopArena *arena = pop_graph_arena(graph);
    PopLayout layout = pop_model_layout(model);
    size_t n = model->state_count;
    PopMeshData *data = POP_NEW(arena, PopMeshData, 1);
    *data = (PopMeshData){.model = model,
                          .initial_values = POP_COPY(arena, PopExpr, initial, n),
                          .initial = pop_program_new(arena, &layout, initial, n),
                          .is_pinned = POP_NEW(arena, bool, n)};
    PopExpr *outputs = POP_NEW(arena, PopExpr, 2 * n);
    for (size_t i = 0; i < n; i++) {
        data->has_pins |= data->is_pinned[i] = walls[i] != NULL;
        outputs[i] = walls[i] ? walls[i] : pop_integer(graph, 0);
        outputs[n + i] = pop_derivative(graph, outputs[i], model->time);
    }
    for (size_t at = 0; at < data->initial->count; at++) {
        PopOp op = data->initial->instructions[at].op;
        data->has_tails |=
            op == POP_EXP || op == POP_EXPM1 || op == POP_COSH || op == POP_TANH || op == POP_ERF;
    }
    data->walls = pop_program_new(arena, &layout, outputs, 2 * n);
    return data;
}

static PopMachine *point_machine(PopArena *arena, const PopModel *model, const PopProgram *program,
                                 const double *inputs, PopFrame **frame)
{
    PopLayout layout = pop_model_layout(model);
    *frame = pop_frame_new(arena, &layout, 1);
    memcpy((*frame)->values + pop_input_slot(0), inputs, layout.inputs * sizeof(double));
    PopMachine *machine = pop_machine_new(arena, program, *frame);
    pop_machine_prepare(machine);
    return machine;
}

static void run_at(PopMachine *machine, PopFrame *frame, const PopMesh *mesh, size_t node,
                   double time)
{
    frame->values[POP_TIME_SLOT] = time;
    for (size_t axis = 0; axis < mesh->dimensions; axis++)
        frame->values[POP_PLACE_SLOT + axis] = pop_mesh_place(mesh, node, axis);
    pop_machine_run(machine);
}

bool pop_mesh_fill(const PopModel *model, const PopProgram *program, const PopFields *fields,
                   double time, double *values)
{
    PopArena *scratch = pop_arena_new();
    PopFrame *frame = NULL;
    PopMachine *machine = point_machine(scratch, model, program, fields->inputs, &frame);
    size_t slot_count = pop_input_slot(model->input_count);
    arb_ptr slots = pop_balls_new(scratch, slot_count);
    PopArithmetic arithmetic = {.precision = PRECISION, .trust_ties = true};
    PopBallMachine *balls = pop_ball_machine_new(scratch, program, slots, &arithmetic);
    double *errors = POP_NEW(scratch, double, program->output_count);
    bool is_finite = true;
    for (size_t node = 0, redone = 0; node < fields->mesh.size; node++) {
        run_at(machine, frame, &fields->mesh, node, time);
        pop_machine_bound(machine, 0, NULL, errors);
        bool is_rough = false;
        for (size_t k = 0; k < program->output_count; k++)
            is_rough |=
                !(errors[k] <= WELL_ROUNDED * fabs(*pop_machine_output(machine, k)) + 1e-305);
        for (size_t slot = 0; is_rough && slot < (redone == 0 ? slot_count : pop_input_slot(0));
             slot++)
            pop_ball_set_decimal(slots + slot, frame->values[slot], PRECISION);
        if (is_rough)
            pop_ball_machine_run(balls);
        redone += is_rough;
        for (size_t k = 0; k < program->output_count; k++) {
            double value = *pop_machine_output(machine, k);
            if (is_rough && arb_is_finite(pop_ball_machine_output(balls, k)))
                value = pop_ball_shown(pop_ball_machine_output(balls, k));
            values[k * fields->mesh.size + node] = value;
            is_finite &= isfinite(value) != 0;
        }
    }
    pop_arena_free(scratch);
    return is_finite;
}

PopPinner *pop_pinner_new(PopArena *arena, const PopMeshData *data, const PopFields *fields)
{
    PopPinner *pinner = POP_NEW(arena, PopPinner, 1);
    pinner->data = data;
    pinner->mesh = &fields->mesh;
    pinner->machine =
        point_machine(arena, data->model, data->walls, fields->inputs, &pinner->frame);
    for (size_t node = 0; data->has_pins && node < fields->mesh.size; node++)
        if (pop_mesh_is_wall(&fields->mesh, node))
            *POP_APPEND(arena, pinner->nodes, pinner->count) = node;
    return pinner;
}

void pop_pin(PopPinner *pinner, double time, double *level, bool rates)
{
    size_t n = pinner->data->model->state_count;
    for (size_t k = 0; k < pinner->count; k++) {
        run_at(pinner->machine, pinner->frame, pinner->mesh, pinner->nodes[k], time);
        for (size_t i = 0; i < n; i++)
            if (pinner->data->is_pinned[i])
                level[i * pinner->mesh->size + pinner->nodes[k]] =
                    *pop_machine_output(pinner->machine, rates ? n + i : i);
    }
}
