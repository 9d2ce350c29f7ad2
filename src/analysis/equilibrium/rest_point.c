#include "analysis/equilibrium/rest_point.h"

#include "base/vector.h"
#include "base/work.h"
#include "eval/ball_machine.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "study/delay.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MOST_HALVINGS = 12, LARGEST_SEARCHED = 2000 };

/* next - x, with x cancelled where it is a term or a factor as written, or NULL. In balls, the
 * difference itself would not vanish along a line of fixed points. */
static PopExpr change_of(PopGraph *graph, PopExpr next, PopExpr x)
{
    next = pop_unnamed(next);
    if (next == x)
        return pop_integer(graph, 0);
    for (size_t side = 0; side < 2 && next->printed_size < LARGEST_SEARCHED; side++) {
        if (next->op == POP_MUL && pop_unnamed(next->operands[side]) == x)
            return pop_mul(graph, x,
                           pop_sub(graph, next->operands[1 - side], pop_integer(graph, 1)));
        PopExpr rest = next->op == POP_ADD || (next->op == POP_SUB && side == 0)
                           ? change_of(graph, next->operands[side], x)
                           : NULL;
        if (rest)
            return (next->op == POP_ADD ? pop_add : pop_sub)(graph, rest, next->operands[1 - side]);
    }
    return NULL;
}

const PopRestPlan *pop_rest_plan(PopGraph *graph, const PopModel *model, const PopMethod *map)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    const PopExpr *states = pop_model_states(model, graph, 0);
    PopExpr *changes = POP_COPY(arena, PopExpr, map ? map->residuals : model->rates, n);
    for (size_t i = 0; map && map->solved && i < n; i++) {
        changes[i] = change_of(graph, map->solved[i], states[i]);
        changes[i] =
            changes[i] ? changes[i] : pop_binary(graph, POP_SUB, map->solved[i], states[i]);
    }
    size_t depth = map ? map->layout.depth : 1;
    PopExpr *same = POP_NEW(arena, PopExpr, (depth + 1) * n);
    for (size_t at = 0; at < (depth + 1) * n; at++)
        same[at] = states[at % n];
    pop_substitute(graph, changes, n, pop_model_levels(model, graph, depth), same, (depth + 1) * n);

    /* A total that only the steady equations conserve is none of the delayed ones. */
    const PopExpr *whole = POP_COPY(arena, PopExpr, changes, n);
    PopExpr *checking = POP_COPY(arena, PopExpr, changes, n);
    pop_hold_steady(graph, model, changes, n, POP_GAUSS_NODES);
    PopRestPlan *plan = POP_NEW(arena, PopRestPlan, 1);
    *plan = (PopRestPlan){.model = model,
                          .layout = pop_model_layout(model),
                          .jacobian = pop_jacobian(graph, changes, n, states, n)};
    plan->program = pop_program_with_entries(arena, &plan->layout, changes, n, &plan->jacobian);
    plan->invariants = pop_invariant_plan(graph, &plan->layout,
                                          !map || (map->solved && depth == 1) ? whole : NULL);
    if (model->delay && model->delay->integral_count > 0) {
        pop_hold_steady(graph, model, checking, n, POP_CHECKING_GAUSS_NODES);
        for (size_t i = 0; i < n; i++)
            checking[i] = pop_binary(graph, POP_SUB, checking[i], changes[i]);
        plan->quadrature_errors = pop_program_new(arena, &plan->layout, checking, n);
    }
    for (size_t i = 0; i < n; i++)
        plan->depends_on_time |= pop_uses(changes[i], POP_TIME) || pop_uses(changes[i], POP_PLACE);
    return plan;
}

bool pop_rest_is_resolved(const PopRestPlan *plan, arb_srcptr slots, arb_srcptr point,
                          slong precision)
{
    if (!plan->quadrature_errors)
        return true;
    size_t n = plan->layout.states;
    size_t count = pop_slot_count(&plan->layout);
    PopArena *scratch = pop_arena_new();
    arb_ptr own = pop_balls_new(scratch, count + n);
    _arb_vec_set(own, slots, (slong)pop_input_slot(plan->layout.inputs));
    _arb_vec_set(own + pop_state_slot(&plan->layout, 0, 0), point, (slong)n);
    pop_balls_evaluate(own + count, plan->quadrature_errors, own,
                       &(PopArithmetic){.precision = precision});
    bool is_resolved = true;
    for (size_t i = 0; i < n; i++)
        is_resolved &= fabs(pop_ball_value(own + count + i)) <=
                       POP_QUADRATURE_NOISE * (1 + fabs(pop_ball_value(point + i)));
    pop_arena_free(scratch);
    return is_resolved;
}

static void find_amounts(PopRest *rest, const double *fallback)
{
    const PopModel *model = rest->plan->model;
    arb_ptr start = rest->slots + pop_state_slot(&rest->plan->layout, 0, 0);
    bool is_known = true;
    for (size_t i = 0; i < rest->size; i++) {
        arb_set(start + i, rest->slots + pop_input_slot(model->states[i].initial));
        is_known &= arb_is_finite(start + i) != 0;
    }
    for (size_t i = 0; !is_known && fallback && i < rest->size; i++)
        pop_ball_set_decimal(start + i, fallback[i], rest->arithmetic.precision);
    for (size_t k = 0; k < rest->totals.count; k++)
        arb_dot(rest->amounts + k, NULL, 0, rest->totals.weights + k * rest->size, 1, start, 1,
                (slong)rest->size, rest->arithmetic.precision);
}

PopRest *pop_rest_new(PopArena *arena, const PopRestPlan *plan, arb_srcptr slots, slong precision,
                      const double *fallback)
{
    size_t n = plan->layout.states;
    PopRest *rest = POP_NEW(arena, PopRest, 1);
    PopFrame *frame = pop_frame_new(arena, &plan->layout, 1);
    *rest = (PopRest){.plan = plan,
                      .size = n,
                      .arithmetic = {.precision = precision, .trust_ties = true},
                      .slots = pop_balls_new(arena, pop_slot_count(&plan->layout)),
                      .frame = frame,
                      .machine = pop_machine_new(arena, plan->program, frame),
                      .totals = pop_find_totals(arena, plan->invariants, slots, precision),
                      .amounts = pop_balls_new(arena, n),
                      .outputs = POP_NEW(arena, double, plan->program->output_count),
                      .matrix = POP_NEW(arena, double, n *n),
                      .residual = POP_NEW(arena, double, n),
                      .step = POP_NEW(arena, double, n),
                      .trial = POP_NEW(arena, double, n),
                      .scales = POP_NEW(arena, double, 2 * n),
                      .singular_values = POP_NEW(arena, double, n)};
    for (size_t slot = pop_input_slot(0); slot < pop_input_slot(plan->layout.inputs); slot++) {
        arb_set(rest->slots + slot, slots + slot);
        frame->values[slot] = pop_ball_value(slots + slot);
    }
    pop_machine_prepare(rest->machine);
    find_amounts(rest, fallback);
    return rest;
}

/* Each total takes the place of its own state's equation, which the others imply. */
static bool evaluate(PopRest *rest, const double *x)
{
    size_t n = rest->size;
    memcpy(rest->frame->values + pop_state_slot(&rest->plan->layout, 0, 0), x, n * sizeof(double));
    pop_machine_evaluate(rest->machine, 0, rest->outputs);
    memcpy(rest->residual, rest->outputs, n * sizeof(double));
    for (size_t k = 0; k < rest->totals.count; k++) {
        double *excess = &rest->residual[rest->totals.own_states[k]];
        *excess = -pop_ball_value(rest->amounts + k);
        for (size_t j = 0; j < n; j++)
            *excess += pop_ball_value(rest->totals.weights + k * n + j) * x[j];
    }
    for (size_t i = 0; i < n; i++)
        if (!isfinite(rest->residual[i]) || !isfinite(x[i]))
            return false;
    return true;
}

/* By columns, each scaled to a largest entry of 1, and then the rows likewise. */
static void fill_matrix(PopRest *rest)
{
    size_t n = rest->size;
    const PopSparse *pattern = &rest->plan->jacobian;
    memset(rest->matrix, 0, n * n * sizeof(double));
    for (size_t k = 0; k < pattern->count; k++)
        if (isfinite(rest->outputs[n + k]))
            rest->matrix[pattern->columns[k] * n + pattern->rows[k]] = rest->outputs[n + k];
    for (size_t k = 0; k < rest->totals.count; k++)
        for (size_t j = 0; j < n; j++)
            rest->matrix[j * n + rest->totals.own_states[k]] =
                pop_ball_value(rest->totals.weights + k * n + j);
    for (size_t line = 0; line < 2 * n; line++) {
        double *first = line < n ? rest->matrix + line * n : rest->matrix + (line - n);
        size_t stride = line < n ? 1 : n;
        double largest = 0;
        for (size_t i = 0; i < n; i++)
            largest = fmax(largest, fabs(first[i * stride]));
        rest->scales[line] = largest > DBL_MIN ? 1 / largest : 1;
        for (size_t i = 0; i < n; i++)
            first[i * stride] *= rest->scales[line];
    }
}

/* Least squares, so that a singular matrix gives the shortest step that serves. */
static bool find_step(PopRest *rest, const double *x)
{
    lapack_int n = (lapack_int)rest->size;
    pop_work_spend(1500 + rest->size * rest->size * (150 + 8 * rest->size));
    fill_matrix(rest);
    for (size_t i = 0; i < rest->size; i++)
        rest->step[i] = -rest->residual[i] * rest->scales[rest->size + i];
    lapack_int rank = 0;
    if (LAPACKE_dgelss(LAPACK_COL_MAJOR, n, n, 1, rest->matrix, n, rest->step, n,
                       rest->singular_values, 1e-14, &rank) != 0)
        return false;
    double largest = pop_max_norm(rest->step, rest->size);
    /* The solve smears round-off over a state that is at rest at exactly 0. */
    for (size_t i = 0; i < rest->size; i++) {
        bool stays = x[i] == 0 && rest->outputs[i] == 0 && fabs(rest->step[i]) < 1e-8 * largest;
        rest->step[i] *= stays ? 0 : rest->scales[i];
    }
    return true;
}

static double scaled_residual(const PopRest *rest)
{
    double size = 0;
    for (size_t i = 0; i < rest->size; i++)
        size = hypot(size, rest->residual[i] * rest->scales[rest->size + i]);
    return size;
}

static bool take_step(PopRest *rest, double *x, bool cautious)
{
    double before = scaled_residual(rest);
    for (int halving = 0; halving <= MOST_HALVINGS; halving++) {
        for (size_t i = 0; i < rest->size; i++)
            rest->trial[i] = x[i] + ldexp(rest->step[i], -halving);
        if (evaluate(rest, rest->trial) &&
            (!cautious || halving == MOST_HALVINGS || scaled_residual(rest) <= before)) {
            memcpy(x, rest->trial, rest->size * sizeof(double));
            return true;
        }
    }
    return false;
}

bool pop_rest_approach(PopRest *rest, double *x, int iterations, bool cautious)
{
    if (!evaluate(rest, x))
        return false;
    for (int iteration = 0; iteration < iterations; iteration++) {
        if (!find_step(rest, x))
            return false;
        double size = pop_max_norm(x, rest->size);
        bool is_last = true;
        for (size_t i = 0; i < rest->size; i++)
            is_last &= fabs(rest->step[i]) <= 1e-7 * fabs(x[i]) + 1e-14 * size + 1e-20;
        if (is_last) {
            take_step(rest, x, false);
            return true;
        }
        if (!take_step(rest, x, cautious))
            return false;
    }
    return false;
}
