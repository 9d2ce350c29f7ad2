#include "harness/solution/closed_form_space.h"

#include "base/number.h"
#include "eval/ball_machine.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/solution/checks.h"
#include "solve/scheme/manufactured.h"

#include <math.h>

enum { INNER_POINTS = 300, BOUNDARY_POINTS = 24 };

static const PopProgram *boundary_defects(PopSetup *setup, const PopSolution *solution, size_t axis,
                                          bool own_walls)
{
    PopGraph *graph = setup->graph;
    const PopSpace *space = setup->model->space;
    size_t n = setup->layout.states;
    PopExpr *defects = POP_NEW(setup->arena, PopExpr, 2 * n);
    for (size_t i = 0; i < n; i++) {
        PopExpr value = solution->values[i];
        PopExpr slope = pop_derivative(graph, value, space->places[axis]);
        PopExpr at_wall =
            !space->walls[i] ? slope : pop_sub(graph, value, own_walls ? value : space->walls[i]);
        /* A state that does not diffuse has no condition of flux. */
        if (!space->walls[i] && !(space->rates[i]->uses & POP_USES_LAPLACE))
            at_wall = pop_integer(graph, 0);
        PopExpr ends[2][3] = {{at_wall, value, slope}, {at_wall, value, slope}};
        pop_substitute(graph, ends[0], 3, &space->places[axis], &space->lows[axis], 1);
        pop_substitute(graph, ends[1], 3, &space->places[axis], &space->highs[axis], 1);
        for (size_t k = 0; k < 2; k++)
            defects[k * n + i] =
                space->is_periodic ? pop_sub(graph, ends[0][1 + k], ends[1][1 + k]) : ends[k][0];
    }
    return pop_setup_program(setup, defects, 2 * n);
}

const PopMeshClosedForm *pop_mesh_closed_form_new(PopSetup *setup, const PopSolution *solution,
                                                  bool own_walls)
{
    size_t n = setup->layout.states;
    PopMeshClosedForm *form = POP_NEW(setup->arena, PopMeshClosedForm, 1);
    *form = (PopMeshClosedForm){
        solution,
        pop_setup_program(setup, solution->values, n),
        pop_setup_program(setup, pop_defects(setup->graph, setup->model, solution->values), n),
        {NULL, NULL}};
    for (size_t axis = 0; axis < setup->model->space->dimensions; axis++)
        form->boundary_defects[axis] = boundary_defects(setup, solution, axis, own_walls);
    return form;
}

static PopTruth vanishes(const PopProgram *defects, const PopCase *one, size_t points,
                         const char *what, const char **note)
{
    const PopModel *model = one->setup->model;
    PopMesh mesh = pop_mesh_of(model, one->inputs);
    size_t slot_count = pop_slot_count(&one->setup->layout);
    arb_ptr slots = pop_balls_new(one->arena, slot_count + defects->output_count);
    arb_ptr outputs = slots + slot_count;
    _arb_vec_set(slots, one->slots, (slong)slot_count);
    PopTruth truth = POP_YES;
    for (size_t trial = 0; trial < points; trial++) {
        arb_set_d(slots, one->inputs[POP_UNTIL] * ((double)trial + pop_scatter(0, trial)) /
                             (double)points);
        for (size_t axis = 0; axis < mesh.dimensions; axis++)
            arb_set_d(slots + POP_PLACE_SLOT + axis,
                      mesh.lows[axis] +
                          (mesh.highs[axis] - mesh.lows[axis]) * pop_scatter(1 + axis, trial));
        pop_balls_evaluate(outputs, defects, slots,
                           &(PopArithmetic){.precision = one->precision, .trust_ties = true});
        for (size_t k = 0; k < defects->output_count; k++) {
            if (pop_ball_vanishes(outputs + k))
                continue;
            truth = arb_is_finite(outputs + k) ? POP_NO : POP_UNSURE;
            *note = truth == POP_UNSURE
                        ? pop_format(one->arena, "at t = %s it or the %s of %s is undefined",
                                     pop_number_rounded(pop_ball_value(slots), 6).text, what,
                                     pop_state_name(model, k % model->state_count))
                        : pop_format(one->arena, "at t = %s it misses the %s of %s by %s",
                                     pop_number_rounded(pop_ball_value(slots), 6).text, what,
                                     pop_state_name(model, k % model->state_count),
                                     pop_number_rounded(pop_ball_value(outputs + k), 3).text);
            if (truth == POP_NO)
                return truth;
        }
    }
    return truth;
}

static PopTruth if_in_one_piece(const PopMeshClosedForm *form, const PopCase *one,
                                const char **note)
{
    for (size_t i = 0; i < one->setup->layout.states; i++) {
        if (form->solution->values[i]->uses & POP_USES_SWITCH) {
            *note = "it is piecewise, and how its pieces join is not checked";
            return POP_UNSURE;
        }
    }
    return POP_YES;
}

PopTruth pop_mesh_closed_form_solves(const PopMeshClosedForm *form, const PopCase *one,
                                     const char **note)
{
    PopTruth truth = vanishes(form->defects, one, INNER_POINTS, "equation", note);
    return truth == POP_YES ? if_in_one_piece(form, one, note) : truth;
}

PopTruth pop_mesh_closed_form_fits(const PopMeshClosedForm *form, const PopCase *one,
                                   const char **note)
{
    PopTruth truth = POP_YES;
    for (size_t axis = 0; axis < one->setup->model->space->dimensions && truth != POP_NO; axis++)
        truth = pop_truth_and(truth, vanishes(form->boundary_defects[axis], one, BOUNDARY_POINTS,
                                              "boundary condition", note));
    return truth;
}

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    (void)error;
    probe->plan = pop_mesh_closed_form_new(setup, probe->call->solution, false);
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    const char *note = NULL;
    const PopMeshClosedForm *form = probe->plan;
    PopTruth truth = vanishes(form->defects, one, INNER_POINTS, "equation", &note);
    if (truth == POP_YES) {
        truth = pop_mesh_closed_form_fits(form, one, &note);
        note = truth == POP_YES
                   ? NULL
                   : pop_format(one->arena, "it satisfies the equations, but %s", note);
    }
    truth = truth == POP_YES ? if_in_one_piece(form, one, &note) : truth;
    pop_answer_note(probe, one, note);
    pop_answer_truth(probe, one, truth, (double)NAN);
}

const PopCheckMethod POP_MESH_SOLVES = {.prepare = prepare,
                                        .answer = answer,
                                        .prove = pop_solves_rule,
                                        .samples_with_steps = 24,
                                        .samples_without = 24};
