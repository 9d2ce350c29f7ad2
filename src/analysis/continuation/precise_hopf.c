#include "analysis/continuation/precise_hopf.h"

#include "base/number.h"
#include "base/work.h"
#include "eval/ball_machine.h"

#include <math.h>

enum { MOST_UNKNOWNS = 16, MOST_ITERATIONS = 16, LOW_PRECISION = 192, HIGH_PRECISION = 256 };

/* Only midpoints are used. Vectors are columns, over the states that no total fixes. */
typedef struct {
    PopArena *arena;
    const PopFamily *family;
    size_t n;
    slong count, precision;
    arb_ptr slots, outputs, parameter, states;
    acb_mat_struct *jacobian, *rates, *roots;
    acb_ptr root;
} Work;

static void release_matrix(void *matrix)
{
    acb_mat_clear(matrix);
}

static acb_mat_struct *new_matrix(const Work *work, slong columns)
{
    acb_mat_struct *matrix = POP_NEW(work->arena, acb_mat_struct, 1);
    acb_mat_init(matrix, work->count, columns);
    pop_arena_defer(work->arena, release_matrix, matrix);
    return matrix;
}

static void evaluate(Work *work, const PopProgram *program)
{
    pop_balls_evaluate(work->outputs, program, work->slots,
                       &(PopArithmetic){.precision = work->precision});
}

static slong weight_of(const PopFamily *family, size_t total, size_t state)
{
    return (slong)family->weights[total * family->plan->layout.states + state];
}

/* Gives each fixed state the value at which its total is 0. */
static void lift(const Work *work, arb_ptr states)
{
    const PopFamily *family = work->family;
    for (size_t k = 0; k < family->total_count; k++) {
        arb_zero(states + family->fixed[k]);
        for (size_t i = 0; i < family->count; i++)
            arb_submul_si(states + family->fixed[k], states + family->free[i],
                          weight_of(family, k, family->free[i]), work->precision);
    }
}

/* The program's residuals are the rates with the other sign, and its initial values follow them. */
static void linearise(Work *work)
{
    const PopFamily *family = work->family;
    const PopSparse *pattern = &family->plan->jacobian;
    size_t n = work->n;
    if (family->total_count > 0)
        evaluate(work, family->plan->program);
    lift(work, work->states);
    for (size_t at = 0; at < family->total_count * n; at++)
        if (weight_of(family, at / n, at % n) != 0)
            arb_addmul_si(work->states + family->fixed[at / n], work->outputs + n + at % n,
                          weight_of(family, at / n, at % n), work->precision);
    evaluate(work, family->plan->program);
    acb_mat_zero(work->jacobian);
    for (size_t i = 0; i < family->count; i++) {
        arb_neg(acb_realref(acb_mat_entry(work->rates, i, 0)), work->outputs + family->free[i]);
        for (size_t k = 0; k < pattern->count; k++) {
            for (size_t j = 0; j < family->count && pattern->rows[k] == family->free[i]; j++) {
                slong share = pattern->columns[k] == n + family->free[j];
                for (size_t total = 0; total < family->total_count; total++)
                    share -= pattern->columns[k] == n + family->fixed[total]
                                 ? weight_of(family, total, family->free[j])
                                 : 0;
                arb_submul_si(acb_realref(acb_mat_entry(work->jacobian, i, j)),
                              work->outputs + 4 * n + k, share, work->precision);
            }
        }
    }
    acb_mat_get_mid(work->jacobian, work->jacobian);
}

/* Overwrites the vector with its image under the inverse of shift - J, or of its transpose. */
static bool solve(const Work *work, const acb_t shift, bool is_transposed, acb_mat_t vector)
{
    acb_mat_struct *matrix = new_matrix(work, work->count);
    acb_mat_neg(matrix, work->jacobian);
    if (is_transposed)
        acb_mat_transpose(matrix, matrix);
    for (slong i = 0; i < work->count && shift; i++)
        acb_add(acb_mat_entry(matrix, i, i), acb_mat_entry(matrix, i, i), shift, work->precision);
    pop_work_spend((uint64_t)(work->count * work->count * work->count * work->precision));
    bool is_solved = acb_mat_is_finite(matrix) && acb_mat_is_finite(vector) &&
                     acb_mat_approx_solve(vector, matrix, vector, work->precision);
    acb_mat_get_mid(vector, vector);
    return is_solved;
}

/* Whether a change is below the square root of the precision, so that the next is below that. */
static bool is_settled(const Work *work, const arb_t change, const arb_t value)
{
    return arf_is_zero(arb_midref(change)) ||
           arf_abs_bound_lt_2exp_si(arb_midref(change)) <
               (arf_is_zero(arb_midref(value)) ? 0 : arf_abs_bound_lt_2exp_si(arb_midref(value))) -
                   2 * work->precision / 3;
}

/* Newton's method at the present parameter, and then the root nearest to the last one. */
static bool find_root(Work *work)
{
    bool is_found = false;
    for (int step = 0; step < MOST_ITERATIONS && !is_found; step++) {
        linearise(work);
        if (!solve(work, NULL, false, work->rates))
            return false;
        is_found = true;
        for (size_t i = 0; i < work->family->count; i++) {
            arb_ptr state = work->states + work->family->free[i];
            arb_srcptr change = acb_realref(acb_mat_entry(work->rates, i, 0));
            is_found &= is_settled(work, change, state) ||
                        arf_cmpabs_2exp_si(arb_midref(change), -work->precision) < 0;
            arb_add(state, state, change, work->precision);
            arb_get_mid_arb(state, state);
        }
    }
    linearise(work);
    acb_ptr roots = work->roots->entries;
    pop_work_spend(40 * (uint64_t)(work->count * work->count * work->count * work->precision));
    if (!is_found || !acb_mat_is_finite(work->jacobian) ||
        !acb_mat_approx_eig_qr(roots, NULL, NULL, work->jacobian, NULL, 0, work->precision))
        return false;
    double last[] = {pop_ball_value(acb_realref(work->root)),
                     pop_ball_value(acb_imagref(work->root))};
    double least = HUGE_VAL;
    for (slong k = 0; k < work->count; k++) {
        double distance = hypot(pop_ball_value(acb_realref(roots + k)) - last[0],
                                pop_ball_value(acb_imagref(roots + k)) - last[1]);
        if (distance < least)
            acb_get_mid(work->root, roots + k);
        least = fmin(least, distance);
    }
    return true;
}

static bool find_crossing(Work *work, const PopSpecial *special)
{
    arb_ptr move = pop_balls_new(work->arena, 2);
    arb_ptr before = move + 1;
    arb_ptr real = acb_realref(work->root);
    arb_set_d(move,
              1e-6 * pop_special_error(special) + 1e-30 * (work->family->high - work->family->low));
    bool is_found = false;
    for (int step = 0; step < MOST_ITERATIONS && find_root(work); step++) {
        if (is_found || arb_is_zero(real))
            return arb_is_positive(acb_imagref(work->root)) &&
                   fabs(pop_ball_value(work->parameter) - pop_special_parameter(special)) <=
                       10 * pop_special_error(special);
        if (step > 0) {
            arb_sub(before, before, real, work->precision);
            arb_mul(move, move, real, work->precision);
            arb_div(move, move, before, work->precision);
            arb_get_mid_arb(move, move);
            is_found = is_settled(work, move, work->parameter);
        }
        arb_set(before, real);
        arb_add(work->parameter, work->parameter, move, work->precision);
        arb_get_mid_arb(work->parameter, work->parameter);
    }
    return false;
}

/* By inverse iteration. */
static acb_mat_struct *eigenvector(const Work *work, bool is_left)
{
    acb_mat_struct *vector = new_matrix(work, 1);
    acb_ptr shift = new_matrix(work, 1)->entries;
    acb_mul_2exp_si(shift, work->root, -work->precision / 2);
    acb_add(shift, shift, work->root, work->precision);
    for (slong i = 0; i < work->count; i++)
        acb_set_d(acb_mat_entry(vector, i, 0), pop_scatter(9, (uint64_t)i));
    for (int step = 0; step < 3; step++)
        if (!solve(work, shift, is_left, vector))
            acb_indeterminate(vector->entries);
    return vector;
}

/* Puts one part of a vector into the slots of a direction, and returns those. */
static arb_srcptr place_direction(const Work *work, size_t place, const acb_mat_t vector,
                                  bool is_imaginary)
{
    arb_ptr direction =
        work->slots + pop_extra_slot(&work->family->plan->layout, (2 * place + 1) * work->n);
    for (size_t i = 0; i < work->family->count; i++)
        arb_set(direction + work->family->free[i],
                is_imaginary ? acb_imagref(vector->entries + i) : acb_realref(vector->entries + i));
    lift(work, direction);
    return direction;
}

/* The second derivative of the rates on two vectors or, with a third, the third. */
static acb_mat_struct *apply(Work *work, const acb_mat_t a, const acb_mat_t b, const acb_mat_t c)
{
    const acb_mat_struct *vectors[] = {a, b, c};
    size_t order = c ? 3 : 2;
    acb_mat_struct *sum = new_matrix(work, 1);
    for (unsigned choice = 0; choice < 1U << order; choice++) {
        for (size_t place = 0; place < order; place++)
            place_direction(work, place, vectors[place], (choice >> place & 1U) != 0);
        evaluate(work, work->family->plan->forms[order - 2]);
        int turns = __builtin_popcount(choice);
        for (size_t i = 0; i < work->family->count; i++)
            arb_submul_si(
                turns % 2 == 0 ? acb_realref(sum->entries + i) : acb_imagref(sum->entries + i),
                work->outputs + work->family->free[i], turns < 2 ? 1 : -1, work->precision);
    }
    return sum;
}

static bool find_coefficient(Work *work, arb_t value)
{
    slong precision = work->precision;
    acb_mat_struct *left = eigenvector(work, true);
    acb_mat_struct *wave = eigenvector(work, false);
    acb_mat_struct *mirror = new_matrix(work, 1);
    acb_ptr number = new_matrix(work, 2)->entries;
    acb_mat_conjugate(mirror, wave);
    acb_mat_struct *steady = apply(work, wave, mirror, NULL);
    acb_mat_struct *doubled = apply(work, wave, wave, NULL);
    acb_mul_2exp_si(number, work->root, 1);
    if (!solve(work, NULL, false, steady) || !solve(work, number, false, doubled))
        return false;
    acb_mat_struct *sum = apply(work, wave, wave, mirror);
    acb_mat_scalar_addmul_si(sum, apply(work, wave, steady, NULL), 2, precision);
    acb_mat_add(sum, sum, apply(work, mirror, doubled, NULL), precision);
    acb_dot(number, NULL, 0, left->entries, 1, sum->entries, 1, work->count, precision);
    acb_dot(number + 1, NULL, 0, left->entries, 1, wave->entries, 1, work->count, precision);
    acb_div(number, number, number + 1, precision);
    /* The coefficient grows as the square of the eigenvector's length. */
    arb_zero(value);
    for (int part = 0; part < 2; part++) {
        arb_srcptr direction = place_direction(work, 0, wave, part);
        arb_dot(value, value, 0, direction, 1, direction, 1, (slong)work->n, precision);
    }
    arb_mul(value, value, acb_imagref(work->root), precision);
    arb_mul_2exp_si(value, value, 1);
    arb_div(value, acb_realref(number), value, precision);
    return arb_is_finite(value);
}

static bool compute(PopArena *arena, const PopFamily *family, const PopSpecial *special,
                    slong precision, arb_t value)
{
    const PopFamilyPlan *plan = family->plan;
    Work work = {.arena = arena,
                 .family = family,
                 .n = plan->layout.states,
                 .count = (slong)family->count,
                 .precision = precision,
                 .slots = pop_balls_new(arena, pop_slot_count(&plan->layout)),
                 .outputs = pop_balls_new(arena, plan->program->output_count)};
    work.parameter = work.slots + pop_input_slot(plan->parameter->variable.index);
    work.states = work.slots + pop_state_slot(&plan->layout, 0, 0);
    work.jacobian = new_matrix(&work, work.count);
    work.rates = new_matrix(&work, 1);
    work.roots = new_matrix(&work, 1);
    work.root = new_matrix(&work, 1)->entries;
    for (size_t slot = pop_input_slot(0); slot < pop_input_slot(plan->layout.inputs); slot++)
        arf_set_round(arb_midref(work.slots + slot), arb_midref(family->exact_slots + slot),
                      precision, ARF_RND_NEAR);
    for (size_t i = 0; i < family->count; i++)
        arb_set_d(work.states + family->free[i], special->z[i]);
    arb_set_d(work.parameter, pop_special_parameter(special));
    acb_set_d_d(work.root, 0, cimag(special->root));
    return find_crossing(&work, special) && find_coefficient(&work, value);
}

PopCoefficient pop_precise_lyapunov(const PopFamily *family, const PopSpecial *special)
{
    PopCoefficient found = {(double)NAN, HUGE_VAL, NULL};
    /* The family keeps the totals' weights in doubles. */
    bool suits = family->exact_slots && family->count <= MOST_UNKNOWNS;
    for (size_t at = 0; at < family->total_count * family->plan->layout.states; at++)
        suits &=
            family->weights[at] == round(family->weights[at]) && fabs(family->weights[at]) < 1e9;
    PopArena *scratch = pop_arena_new();
    arb_ptr values = pop_balls_new(scratch, 2);
    if (suits && compute(scratch, family, special, LOW_PRECISION, values) &&
        compute(scratch, family, special, HIGH_PRECISION, values + 1)) {
        double rounding = pop_ball_error(values);
        arb_sub(values, values, values + 1, HIGH_PRECISION);
        found.value = pop_ball_value(values + 1);
        found.error = 4 * fabs(pop_ball_value(values)) + rounding + 1e-15 * fabs(found.value);
    }
    pop_arena_free(scratch);
    return found;
}
