#include "analysis/spectrum/linearise.h"

#include "analysis/spectrum/nearby.h"
#include "base/number.h"
#include "base/work.h"
#include "eval/ball_machine.h"

#include <math.h>

enum { TIMES_TRIED = 48, NEAR_BITS = 100, MOST_LIMIT_STATES = 40 };

const PopLinearPlan *pop_linear_plan(PopGraph *graph, const PopModel *model,
                                     const PopMethod *method)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    PopLinearPlan *plan = POP_NEW(arena, PopLinearPlan, 1);
    plan->layout = method ? method->layout : pop_model_layout(model);
    plan->is_step = method != NULL;
    const PopExpr *variables = method ? pop_model_levels(model, graph, plan->layout.depth)
                                      : pop_model_states(model, graph, 0);
    PopExpr *residuals = POP_COPY(arena, PopExpr, method ? method->residuals : model->rates, n);
    for (size_t i = 0; method && method->solved && i < n; i++)
        residuals[i] = pop_binary(graph, POP_SUB, variables[i], method->solved[i]);
    plan->jacobian =
        pop_jacobian(graph, residuals, n, variables, method ? (plan->layout.depth + 1) * n : n);
    plan->program = pop_program_with_entries(arena, &plan->layout, residuals, n, &plan->jacobian);
    PopExpr *conditions = POP_NEW(arena, PopExpr, model->event_count);
    for (size_t e = 0; e < model->event_count; e++) {
        conditions[e] = model->events[e].condition;
        plan->has_timed_events |= pop_event_is_timed(&model->events[e]);
    }
    plan->conditions = pop_program_new(arena, &plan->layout, conditions, model->event_count);
    for (size_t at = 0; at < plan->program->count; at++) {
        PopExpr node = plan->program->instructions[at].node;
        plan->depends_on_time |= pop_uses(node, POP_TIME);
    }
    return plan;
}

typedef struct {
    const PopLinearPlan *plan;
    PopArena *arena;
    size_t n;
    arb_ptr slots, outputs;
    PopArithmetic arithmetic;
} Probe;

static void place(Probe *probe, arb_srcptr point)
{
    const PopLayout *layout = &probe->plan->layout;
    for (size_t at = 0; at < (layout->depth + 1) * probe->n; at++)
        arb_set(probe->slots + pop_state_slot(layout, 1, at), point + at % probe->n);
}

static Probe new_probe(PopArena *arena, const PopLinearPlan *plan, arb_srcptr slots,
                       arb_srcptr point, slong precision)
{
    Probe probe = {plan,
                   arena,
                   plan->layout.states,
                   pop_balls_new(arena, pop_slot_count(&plan->layout)),
                   pop_balls_new(arena, plan->program->output_count),
                   {.precision = precision, .trust_ties = true}};
    _arb_vec_set(probe.slots + pop_input_slot(0), slots + pop_input_slot(0),
                 (slong)plan->layout.inputs);
    place(&probe, point);
    return probe;
}

static void evaluate(Probe *probe)
{
    pop_evaluate_at_point(probe->outputs, probe->plan->program, probe->slots, &probe->arithmetic);
}

static PopTruth residuals_vanish(const Probe *probe, double *largest)
{
    PopTruth truth = POP_YES;
    for (size_t i = 0; i < probe->n; i++) {
        arb_srcptr residual = probe->outputs + i;
        if (!arb_is_finite(residual)) {
            truth = pop_truth_and(truth, POP_UNSURE);
        } else if (!arb_contains_zero(residual)) {
            truth = POP_NO;
            *largest = fmax(*largest, fabs(pop_ball_value(residual)));
        }
    }
    return truth;
}

/* Evaluates with every time from 0 to far beyond `until` in one ball. */
static void evaluate_for_all_times(Probe *probe)
{
    arb_unit_interval(probe->slots);
    arb_mul_2exp_si(probe->slots, probe->slots, 100);
    probe->arithmetic.trust_ties = false;
    evaluate(probe);
    probe->arithmetic.trust_ties = true;
}

static void set_time(Probe *probe, size_t trial)
{
    double until = pop_ball_value(probe->slots + pop_input_slot(POP_UNTIL));
    arb_set_d(probe->slots, until * ((double)trial - pop_scatter(0, trial)) / TIMES_TRIED);
}

static PopTruth rests_at_all_times(Probe *probe, double *largest)
{
    PopTruth truth = POP_YES;
    for (size_t trial = 1; trial <= TIMES_TRIED; trial++) {
        set_time(probe, trial);
        evaluate(probe);
        truth = pop_truth_and(truth, residuals_vanish(probe, largest));
    }
    /* Samples can miss a pulse, so the time must be seen to have no effect. */
    evaluate_for_all_times(probe);
    for (size_t i = 0; i < probe->n; i++)
        if (!arb_is_finite(probe->outputs + i) ||
            mag_cmp_2exp_si(arb_radref(probe->outputs + i), -NEAR_BITS) > 0)
            truth = pop_truth_and(truth, POP_UNSURE);
    return truth;
}

/* Approaches the point with one coordinate far closer than the rest, or far less close. */
static void place_nearby(Probe *probe, arb_srcptr point, arb_ptr near, size_t trial)
{
    size_t special = trial / 4;
    for (size_t i = 0; i < probe->n; i++) {
        bool is_closer = (i == special) == (trial / 2 % 2 == 0);
        bool is_below = trial % 2 == 1 && i == special;
        arb_set_d(near + i,
                  ldexp(is_below ? -1 : 1, is_closer ? -NEAR_BITS - 100 : -NEAR_BITS + 40));
        arf_add(arb_midref(near + i), arb_midref(near + i), arb_midref(point + i), ARF_PREC_EXACT,
                ARF_RND_NEAR);
    }
    place(probe, near);
}

/* On a threshold, a slide can stand still only if each rate has both signs nearby. */
static bool may_be_held(Probe *probe, arb_srcptr point)
{
    arb_ptr near = pop_balls_new(probe->arena, probe->n);
    arb_ptr hulls = pop_balls_new(probe->arena, probe->n);
    _arb_vec_set(hulls, probe->outputs, (slong)probe->n);
    for (size_t trial = 0; trial < 4 * probe->n && probe->n <= MOST_LIMIT_STATES; trial++) {
        place_nearby(probe, point, near, trial);
        evaluate(probe);
        for (size_t i = 0; i < probe->n; i++)
            if (arb_is_finite(probe->outputs + i))
                arb_union(hulls + i, hulls + i, probe->outputs + i, probe->arithmetic.precision);
    }
    place(probe, point);
    for (size_t i = 0; i < probe->n; i++)
        if (!arb_contains_zero(hulls + i))
            return false;
    return true;
}

PopTruth pop_is_at_rest(const PopLinearPlan *plan, arb_srcptr slots, arb_srcptr point,
                        slong precision, double *largest)
{
    Probe probe = new_probe(pop_arena_new(), plan, slots, point, precision);
    *largest = 0;
    evaluate(&probe);
    PopTruth truth = residuals_vanish(&probe, largest);
    if (truth == POP_NO && !plan->is_step && probe.arithmetic.on_switch &&
        may_be_held(&probe, point))
        truth = POP_UNSURE;
    else if (plan->depends_on_time && truth != POP_NO)
        truth = pop_truth_and(truth, rests_at_all_times(&probe, largest));
    pop_arena_free(probe.arena);
    return truth;
}

/* From the entries of the equations' Jacobian. A step A x[n+1] + B (x[n], x[n-1], ...) = 0 has
 * -A^-1 B on top, and below that the rows that move each level down. */
static bool assemble(const Probe *probe, arb_srcptr entries, arb_mat_t matrix)
{
    const PopSparse *pattern = &probe->plan->jacobian;
    size_t n = probe->n;
    size_t size = (size_t)arb_mat_nrows(matrix);
    size_t skipped = probe->plan->is_step ? n : 0;
    PopArena *scratch = pop_arena_new();
    arb_mat_struct *newest = pop_ball_matrix_new(scratch, skipped, skipped);
    arb_mat_struct *top = pop_ball_matrix_new(scratch, n, size);
    bool exists = true;
    for (size_t k = 0; k < pattern->count; k++) {
        size_t column = pattern->columns[k];
        exists &= arb_is_finite(entries + k) != 0;
        arb_set(column < skipped ? arb_mat_entry(newest, pattern->rows[k], column)
                                 : arb_mat_entry(top, pattern->rows[k], column - skipped),
                entries + k);
    }
    if (exists && probe->plan->is_step) {
        pop_work_spend(n * n * (n + size) * (size_t)probe->arithmetic.precision / 8);
        exists = arb_mat_solve(top, newest, top, probe->arithmetic.precision) != 0;
        arb_mat_neg(top, top);
    }
    for (size_t i = 0; i < size; i++) {
        if (i < n)
            _arb_vec_set(arb_mat_entry(matrix, i, 0), arb_mat_entry(top, i, 0), (slong)size);
        else
            arb_one(arb_mat_entry(matrix, i, i - n));
    }
    pop_arena_free(scratch);
    return exists;
}

static bool assemble_nearby(void *probe, arb_srcptr entries, arb_mat_t matrix)
{
    return assemble(probe, entries, matrix);
}

static const char *find_matrix(Probe *probe, PopJacobian *jacobian)
{
    const PopLinearPlan *plan = probe->plan;
    arb_ptr conditions = pop_balls_new(probe->arena, plan->conditions->output_count);
    pop_balls_evaluate(conditions, plan->conditions, probe->slots, &probe->arithmetic);
    if (plan->has_timed_events || probe->arithmetic.on_switch)
        return "an event can fire arbitrarily near it";
    size_t skipped = plan->is_step ? 0 : probe->n;
    PopNeighbourhood around = {.program = plan->program,
                               .residual_count = probe->n,
                               .slots = probe->slots,
                               .slot_count = pop_slot_count(&plan->layout),
                               .first_variable = pop_state_slot(&plan->layout, 1, skipped),
                               .variable_count = (plan->layout.depth + 1) * probe->n - skipped,
                               .precision = probe->arithmetic.precision};
    if (plan->depends_on_time) {
        evaluate_for_all_times(probe);
        for (size_t k = 0; k < plan->jacobian.count; k++)
            if (mag_cmp_2exp_si(arb_radref(probe->outputs + probe->n + k), -NEAR_BITS) > 0)
                return "the Jacobian changes with time, so its eigenvalues decide nothing";
        if (!pop_is_uniform_in_time(&around))
            return POP_NOT_UNIFORM;
        set_time(probe, 1);
    }
    evaluate(probe);
    jacobian->is_sharp = !probe->arithmetic.extreme;
    if (!probe->arithmetic.on_switch &&
        assemble(probe, probe->outputs + probe->n, jacobian->matrix))
        return NULL;
    jacobian->is_limit = true;
    jacobian->is_sharp = false;
    if (probe->n <= MOST_LIMIT_STATES &&
        pop_limit_of_jacobians(&around, assemble_nearby, probe, jacobian->matrix))
        return NULL;
    return "there is no Jacobian at it";
}

PopJacobian pop_linearise(PopArena *arena, const PopLinearPlan *plan, arb_srcptr slots,
                          arb_srcptr point, slong precision)
{
    Probe probe = new_probe(pop_arena_new(), plan, slots, point, precision);
    size_t size = plan->layout.states * (plan->is_step ? plan->layout.depth : 1);
    PopJacobian jacobian = {.matrix = pop_ball_matrix_new(arena, size, size)};
    jacobian.trouble = find_matrix(&probe, &jacobian);
    if (jacobian.trouble)
        jacobian.matrix = NULL;
    pop_arena_free(probe.arena);
    return jacobian;
}

/* A conserved total's weights c satisfy c (J_1 + J_2 + ...) = c, where J_k is the block for level
 * k. */
size_t pop_totals_kept_by(const arb_mat_t jacobian, const PopTotals *totals, size_t n,
                          slong precision)
{
    size_t size = (size_t)arb_mat_ncols(jacobian);
    arb_ptr change = _arb_vec_init((slong)n);
    size_t kept = 0;
    for (size_t k = 0; k < totals->count; k++) {
        arb_srcptr weights = totals->weights + k * n;
        _arb_vec_set(change, weights, (slong)n);
        for (size_t row = 0; row < n; row++)
            for (size_t column = 0; column < size; column++)
                arb_submul(change + column % n, weights + row, arb_mat_entry(jacobian, row, column),
                           precision);
        bool is_kept = true;
        for (size_t j = 0; j < n; j++)
            is_kept &= pop_ball_vanishes(change + j);
        kept += is_kept;
    }
    _arb_vec_clear(change, (slong)n);
    return kept;
}

size_t pop_totals_kept(const PopLinearPlan *plan, arb_srcptr slots, arb_srcptr point,
                       const PopTotals *totals, slong precision)
{
    size_t n = plan->layout.states;
    size_t size = n * plan->layout.depth;
    Probe probe = new_probe(pop_arena_new(), plan, slots, point, precision);
    arb_ptr general = pop_balls_new(probe.arena, n);
    for (size_t i = 0; i < n; i++)
        arb_set_d(general + i, (fabs(pop_ball_value(point + i)) + 0.1) * (0.5 + pop_scatter(1, i)));
    place(&probe, general);
    evaluate(&probe);
    arb_mat_struct *matrix = pop_ball_matrix_new(probe.arena, size, size);
    size_t kept = assemble(&probe, probe.outputs + n, matrix)
                      ? pop_totals_kept_by(matrix, totals, n, precision)
                      : 0;
    pop_arena_free(probe.arena);
    return kept;
}
