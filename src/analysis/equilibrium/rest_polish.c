/* Newton's method at high precision, which tells a root from a near miss. */
#include "analysis/equilibrium/rest_point.h"

#include "base/work.h"
#include "eval/ball_machine.h"

#include <math.h>

enum { MOST_ITERATIONS = 300, SLACK_BITS = 5 };

typedef struct {
    PopRest *rest;
    slong size, precision;
    PopBallMachine *machine;
    arb_ptr x;
    arb_mat_struct *matrix, *residual, *step, *transpose, *normal, *image;
    bool is_smooth;
} Polish;

/* Returns whether every residual vanishes. */
static bool evaluate(Polish *polish)
{
    PopRest *rest = polish->rest;
    const PopSparse *pattern = &rest->plan->jacobian;
    rest->arithmetic.on_switch = false;
    pop_ball_machine_run(polish->machine);
    polish->is_smooth = !rest->arithmetic.on_switch;
    arb_mat_zero(polish->matrix);
    for (size_t k = 0; k < pattern->count; k++) {
        arb_srcptr entry = pop_ball_machine_output(polish->machine, rest->size + k);
        polish->is_smooth &= arb_is_finite(entry) != 0;
        if (arb_is_finite(entry))
            arb_set(arb_mat_entry(polish->matrix, pattern->rows[k], pattern->columns[k]), entry);
    }
    for (size_t i = 0; i < rest->size; i++)
        arb_set(arb_mat_entry(polish->residual, i, 0), pop_ball_machine_output(polish->machine, i));
    for (size_t k = 0; k < rest->totals.count; k++) {
        size_t row = rest->totals.own_states[k];
        arb_srcptr weights = rest->totals.weights + k * rest->size;
        arb_ptr excess = arb_mat_entry(polish->residual, row, 0);
        _arb_vec_set(arb_mat_entry(polish->matrix, row, 0), weights, polish->size);
        arb_dot(excess, NULL, 0, weights, 1, polish->x, 1, polish->size, polish->precision);
        arb_sub(excess, excess, rest->amounts + k, polish->precision);
    }
    for (slong i = 0; i < polish->size; i++)
        if (!pop_ball_vanishes(arb_mat_entry(polish->residual, i, 0)))
            return false;
    return true;
}

/* Where the matrix is singular, the normal equations with a tiny shift give the shortest step. */
static bool find_step(Polish *polish)
{
    uint64_t cost =
        (uint64_t)(polish->size * polish->size * (polish->size + 6) * polish->precision) / 8;
    pop_work_spend(cost);
    if (arb_mat_solve(polish->step, polish->matrix, polish->residual, polish->precision))
        return true;
    pop_work_spend(3 * cost);
    arb_mat_transpose(polish->transpose, polish->matrix);
    arb_mat_mul(polish->normal, polish->transpose, polish->matrix, polish->precision);
    arb_mat_mul(polish->image, polish->transpose, polish->residual, polish->precision);
    arb_t shift;
    arb_init(shift);
    for (slong i = 0; i < polish->size; i++) {
        arb_ptr diagonal = arb_mat_entry(polish->normal, i, i);
        arb_mul_2exp_si(shift, diagonal, -polish->precision / 3);
        if (arb_contains_zero(diagonal))
            arb_one(shift);
        arb_add(diagonal, diagonal, shift, polish->precision);
    }
    arb_clear(shift);
    return arb_mat_solve(polish->step, polish->normal, polish->image, polish->precision) != 0;
}

/* Moves x, and gives `root` the new x with a radius of some times the move. */
static double move(Polish *polish, arb_ptr root)
{
    double longest = 0;
    for (slong i = 0; i < polish->size; i++) {
        arb_srcptr step = arb_mat_entry(polish->step, i, 0);
        arb_sub(root + i, polish->x + i, step, polish->precision);
        arb_get_mid_arb(polish->x + i, root + i);
        arb_add_error(root + i, step);
        mag_mul_2exp_si(arb_radref(root + i), arb_radref(root + i), SLACK_BITS);
        longest = fmax(longest, arb_is_finite(step) ? fabs(pop_ball_value(step)) : HUGE_VAL);
    }
    return longest;
}

static bool converge(Polish *polish, arb_ptr root, double size)
{
    double longest = HUGE_VAL;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        bool vanishes = evaluate(polish);
        if (!find_step(polish)) {
            _arb_vec_set(root, polish->x, polish->size);
            return vanishes;
        }
        longest = move(polish, root);
        if (vanishes)
            return true;
        /* A coordinate that tends to 0 keeps its residual from ever vanishing. */
        if (longest > 1e-3 * size || longest <= ldexp(size, (int)-polish->precision))
            break;
    }
    return longest <= 1e-25 * size;
}

/* A coordinate that may be 0 is made so, if the point is then still at rest. */
static bool settle_zeros(Polish *polish, arb_ptr root)
{
    for (slong i = 0; i < polish->size; i++) {
        arb_set(polish->x + i, root + i);
        if (arb_contains_zero(root + i))
            arb_zero(polish->x + i);
    }
    if (evaluate(polish)) {
        _arb_vec_set(root, polish->x, polish->size);
        return true;
    }
    _arb_vec_set(polish->x, root, polish->size);
    return evaluate(polish);
}

/* Near a multiple root, residuals cancel long before the root is reached, and the last step says
 * little. So a root is simple only if the Jacobian is regular all around it, and any other root is
 * given a quarter of the digits. */
static bool is_simple(Polish *polish, arb_ptr root, double size)
{
    slong blur = ilogb(size) - polish->precision / 4;
    for (slong i = 0; i < polish->size; i++) {
        arb_set(polish->x + i, root + i);
        arb_add_error_2exp_si(polish->x + i, blur);
    }
    evaluate(polish);
    bool is_regular = polish->is_smooth && arb_mat_solve(polish->step, polish->matrix,
                                                         polish->residual, polish->precision);
    if (!is_regular)
        _arb_vec_set(root, polish->x, polish->size);
    return is_regular;
}

PopRootKind pop_rest_polish(PopRest *rest, const double *x, arb_ptr root)
{
    PopArena *scratch = pop_arena_new();
    size_t n = rest->size;
    Polish polish = {.rest = rest,
                     .size = (slong)n,
                     .precision = rest->arithmetic.precision,
                     .machine = pop_ball_machine_new(scratch, rest->plan->program, rest->slots,
                                                     &rest->arithmetic),
                     .x = rest->slots + pop_state_slot(&rest->plan->layout, 0, 0),
                     .matrix = pop_ball_matrix_new(scratch, n, n),
                     .residual = pop_ball_matrix_new(scratch, n, 1),
                     .step = pop_ball_matrix_new(scratch, n, 1),
                     .transpose = pop_ball_matrix_new(scratch, n, n),
                     .normal = pop_ball_matrix_new(scratch, n, n),
                     .image = pop_ball_matrix_new(scratch, n, 1)};
    double size = 1e-12;
    for (size_t i = 0; i < n; i++) {
        arb_set_d(polish.x + i, x[i]);
        size = fmax(size, fabs(x[i]));
    }
    PopRootKind kind = POP_NO_ROOT;
    if (converge(&polish, root, size)) {
        kind = is_simple(&polish, root, size) ? POP_SIMPLE_ROOT : POP_DEGENERATE_ROOT;
        kind = settle_zeros(&polish, root) ? kind : POP_NO_ROOT;
    }
    pop_arena_free(scratch);
    return kind;
}
