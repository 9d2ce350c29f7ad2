#include "harness/reproduction/branch.h"

#include "eval/ball_machine.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/reproduction/products.h"

#include <math.h>

/* With Gauss's rule for an integral, a smaller measure may be its error. */
static const double LEAST_BY_QUADRATURE = 1e-12;

PopExpr *pop_branch_forcing(PopGraph *graph, const PopSplitting *splitting, const PopExpr *slopes,
                            size_t order)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = splitting->model->state_count;
    size_t count = (order - 1) * n;
    const PopExpr *states = pop_model_states(splitting->model, graph, 0);
    PopExpr *moving = POP_NEW(arena, PopExpr, count);
    for (size_t at = 0; at < count; at++)
        moving[at] = at < n ? states[at] : slopes[at - n];
    PopExpr *forcing = POP_COPY(arena, PopExpr, splitting->infections.changes, n);
    for (size_t k = 0; k < order; k++)
        pop_differentiate_along(graph, forcing, n, moving, slopes, count);
    pop_clear_states(graph, forcing, n, splitting->vanishes);
    return forcing;
}

const PopProgram *pop_branch_program(PopArena *arena, const PopSetup *setup,
                                     const PopSplitting *splitting, size_t order)
{
    /* The extras keep their names to this graph. */
    PopGraph *graph = pop_graph_new(arena, splitting->graph);
    PopLayout layout = setup->layout;
    layout.extras = (order - 1) * layout.states;
    PopExpr *slopes = POP_NEW(arena, PopExpr, layout.extras);
    for (size_t at = 0; at < layout.extras; at++)
        slopes[at] = pop_variable(graph, (PopVariable){.kind = POP_EXTRA, .index = at}, "slope");
    return pop_program_new(arena, &layout, pop_branch_forcing(graph, splitting, slopes, order),
                           layout.states);
}

size_t *pop_replaced_by_totals(PopArena *arena, const PopSplitting *splitting,
                               const PopTotals *totals)
{
    size_t n = splitting->model->state_count;
    size_t *replaced = POP_NEW(arena, size_t, totals->count);
    for (size_t k = 0; k < totals->count; k++) {
        replaced[k] = n;
        for (size_t i = n; i-- > 0;) {
            bool is_own = !splitting->is_infected[i];
            for (size_t j = 0; j < totals->count; j++)
                is_own &= (arb_contains_zero(totals->weights + j * n + i) != 0) == (j != k);
            bool is_better = replaced[k] == n || !splitting->vanishes[i];
            replaced[k] = is_own && is_better ? i : replaced[k];
        }
        if (replaced[k] == n)
            return NULL;
    }
    return replaced;
}

typedef struct {
    const PopSplitting *splitting;
    const PopCase *one;
    const PopGeneration *generation;
    size_t n, state;
    const arb_mat_struct *jacobian;
    arb_mat_struct *inverse;
    /* For each state: whether its equation is solved. */
    bool *is_solved;
    arb_ptr slots;
} Reduction;

static bool invert(Reduction *job, const PopTotals *totals, const size_t *replaced)
{
    size_t n = job->n;
    arb_mat_struct *matrix = pop_ball_matrix_new(job->one->arena, n, n);
    arb_mat_neg(matrix, job->jacobian);
    for (size_t i = 0; i < n; i++) {
        job->is_solved[i] = i != job->state;
        arb_set_si(arb_mat_entry(matrix, job->state, i), i == job->state);
    }
    for (size_t k = 0; k < totals->count; k++) {
        job->is_solved[replaced[k]] = false;
        _arb_vec_set(arb_mat_entry(matrix, replaced[k], 0), totals->weights + k * n, (slong)n);
    }
    return arb_mat_inv(job->inverse, matrix, job->one->precision);
}

static arb_ptr slopes_of(const Reduction *job, size_t order)
{
    return job->slots + pop_extra_slot(&job->one->setup->layout, (order - 1) * job->n);
}

/* Finds the curve's derivative of that order, and that of what is left. */
static void extend(const Reduction *job, const PopProgram *program, size_t order, arb_t left)
{
    slong precision = job->one->precision;
    arb_ptr forcing = pop_balls_new(job->one->arena, job->n);
    arb_ptr slopes = slopes_of(job, order);
    pop_balls_evaluate(forcing, program, job->slots,
                       &(PopArithmetic){.precision = precision, .rejects_poles = true});
    arb_set(left, forcing + job->state);
    for (size_t i = 0; i < job->n; i++) {
        for (size_t j = 0; j < job->n; j++)
            if (job->is_solved[j])
                arb_addmul(slopes + i, arb_mat_entry(job->inverse, i, j), forcing + j, precision);
        arb_addmul(left, arb_mat_entry(job->jacobian, job->state, i), slopes + i, precision);
    }
}

/* The size of the coefficient where the branch has moved as far as the point is from 0, against the
 * rate at which the state is left. */
static double measure_of(const Reduction *job, size_t place, const PopBranchDirection *found)
{
    const PopLayout *layout = &job->one->setup->layout;
    double reach = HUGE_VAL;
    for (size_t i = 0; i < job->n; i++)
        if (!job->splitting->vanishes[i])
            reach = fmin(reach, fabs(pop_ball_value(job->slots + pop_state_slot(layout, 0, i)) /
                                     pop_ball_value(found->tangent + i)));
    reach = reach > 0 && isfinite(reach) ? reach : 1;
    double size = pop_ball_value(found->coefficient) * pow(reach, (double)found->order - 1) /
                  pop_ball_value(job->generation->v + place * (job->splitting->size + 1));
    return isfinite(size) ? size / (1 + fabs(size)) : copysign(1, size);
}

static PopBranchDirection reduce(const Reduction *job, const PopProgram *second, size_t place)
{
    const PopCase *one = job->one;
    PopBranchDirection found = {.coefficient = pop_balls_new(one->arena, 1),
                                .state = job->state,
                                .tangent = slopes_of(job, 1)};
    for (size_t i = 0; i < job->n; i++)
        arb_set(slopes_of(job, 1) + i, arb_mat_entry(job->inverse, i, job->state));
    ulong factorial = 1;
    for (found.order = 2; found.order <= POP_HIGHEST_BRANCH_ORDER; found.order++) {
        extend(job,
               found.order == 2 && second
                   ? second
                   : pop_branch_program(one->arena, one->setup, job->splitting, found.order),
               found.order, found.coefficient);
        factorial *= found.order;
        arb_div_ui(found.coefficient, found.coefficient, factorial, one->precision);
        if (!arb_is_finite(found.coefficient)) {
            found.trouble = pop_format(one->arena, "the equations have no derivative of order %zu",
                                       found.order);
            return found;
        }
        found.measure = measure_of(job, place, &found);
        if (!arb_contains_zero(found.coefficient) &&
            !(job->splitting->checking && fabs(found.measure) < LEAST_BY_QUADRATURE))
            return found;
        /* A coefficient that is 0 to hundreds of digits is 0. */
        if (one->effort < POP_UTMOST || !job->generation->is_sharp ||
            !(pop_ball_error(found.coefficient) < 1e-200)) {
            found.trouble = "the coefficient that decides cannot be told from 0";
            return found;
        }
    }
    found.trouble = "the coefficients vanish up to order 5: the branch may be vertical";
    return found;
}

PopBranchDirection pop_branch_direction(const PopSplitting *splitting, const PopProgram *second,
                                        const PopCase *one, const PopGeneration *generation)
{
    size_t n = splitting->model->state_count;
    size_t slot_count = pop_slot_count(&one->setup->layout);
    Reduction job = {.splitting = splitting,
                     .one = one,
                     .generation = generation,
                     .n = n,
                     .jacobian = pop_generation_jacobian(splitting, one, generation),
                     .inverse = pop_ball_matrix_new(one->arena, n, n),
                     .is_solved = POP_NEW(one->arena, bool, n),
                     .slots = pop_balls_new(one->arena, slot_count + POP_HIGHEST_BRANCH_ORDER * n)};
    _arb_vec_set(job.slots, generation->slots, (slong)slot_count);
    PopTotals totals = pop_find_totals(one->arena, one->setup->rest->invariants, generation->slots,
                                       one->precision);
    const size_t *replaced = pop_replaced_by_totals(one->arena, splitting, &totals);
    const PopStrain *strain = &splitting->strains[generation->leader];
    for (size_t k = 0; replaced && k < strain->size; k++) {
        job.state = splitting->infected[strain->members[k]];
        if (invert(&job, &totals, replaced))
            return reduce(&job, second, strain->members[k]);
    }
    return (PopBranchDirection){
        .trouble = "the root 0 is not simple there, as in a closed epidemic or for two equal "
                   "strains, so no single branch leaves the point"};
}
