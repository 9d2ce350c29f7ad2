#include "eval/ball.h"

#include "base/number.h"
#include "base/status.h"
#include "base/work.h"
#include "expr/exact.h"

#include <float.h>
#include <math.h>

/* Past the range of doubles. */
enum { VAGUE_BITS = 1100 };

/* A ball with fewer good bits is treated by its ends. */
enum { WIDE_BITS = 8 };

typedef struct {
    arb_ptr balls;
    slong count;
} BallVector;

static void release_vector(void *object)
{
    BallVector *vector = object;
    for (slong i = 0; i < vector->count; i++)
        arb_clear(vector->balls + i);
}

arb_ptr pop_balls_new(PopArena *arena, size_t count)
{
    pop_work_spend(100 + 20 * count);
    BallVector *vector = POP_NEW(arena, BallVector, 1);
    *vector = (BallVector){POP_NEW(arena, arb_struct, count), (slong)count};
    for (size_t i = 0; i < count; i++)
        arb_init(vector->balls + i);
    pop_arena_defer(arena, release_vector, vector);
    return vector->balls;
}

static void release_matrix(void *matrix)
{
    arb_mat_clear(matrix);
}

arb_mat_struct *pop_ball_matrix_new(PopArena *arena, size_t rows, size_t columns)
{
    arb_mat_struct *matrix = POP_NEW(arena, arb_mat_struct, 1);
    arb_mat_init(matrix, (slong)rows, (slong)columns);
    pop_arena_defer(arena, release_matrix, matrix);
    return matrix;
}

void pop_ball_set(arb_t ball, double value, double error)
{
    arb_set_d(ball, value);
    if (isfinite(value) && !isfinite(error))
        arb_zero_pm_inf(ball);
    else if (isfinite(value))
        mag_set_d(arb_radref(ball), error);
}

void pop_ball_set_decimal(arb_t ball, double value, slong precision)
{
    if (!isfinite(value)) {
        arb_set_d(ball, value);
        return;
    }
    fmpq_t exact;
    fmpq_init(exact);
    pop_exact_from_decimal(exact, NULL, pop_number_text(value).text);
    arb_set_fmpq(ball, exact, precision);
    fmpq_clear(exact);
}

void pop_ball_set_at_least(arb_t ball, size_t least)
{
    arb_one(ball);
    arb_mul_2exp_si(ball, ball, VAGUE_BITS);
    arb_add_ui(ball, ball, least, 2 * (slong)VAGUE_BITS);
    mag_set_ui_2exp_si(arb_radref(ball), 1, VAGUE_BITS);
}

bool pop_ball_is_vague(const arb_t ball)
{
    return mag_cmp_2exp_si(arb_radref(ball), VAGUE_BITS) >= 0 && arb_rel_accuracy_bits(ball) < 2;
}

void pop_ball_set_truth(arb_t ball, PopTruth truth)
{
    if (truth == POP_UNSURE)
        arb_unit_interval(ball);
    else
        arb_set_si(ball, truth == POP_YES);
}

double pop_ball_value(const arb_t ball)
{
    return arf_get_d(arb_midref(ball), ARF_RND_NEAR);
}

double pop_ball_shown(const arb_t ball)
{
    return pop_ball_vanishes(ball) ? 0 : pop_ball_value(ball);
}

double pop_ball_error(const arb_t ball)
{
    return mag_get_d(arb_radref(ball));
}

PopTruth pop_ball_truth(const arb_t ball)
{
    if (arb_is_zero(ball))
        return POP_NO;
    return arb_is_one(ball) ? POP_YES : POP_UNSURE;
}

bool pop_ball_is_undefined(const arb_t ball)
{
    return arf_is_nan(arb_midref(ball)) && arb_is_exact(ball);
}

bool pop_ball_vanishes(const arb_t ball)
{
    return arb_is_finite(ball) && arb_contains_zero(ball);
}

static bool is_unknown(const arb_t ball)
{
    return mag_is_inf(arb_radref(ball));
}

/* A double on the same side of 0 and of infinity. */
static double stand_in(const arf_t number)
{
    double value = arf_get_d(number, ARF_RND_NEAR);
    if (arf_is_special(number))
        return value;
    return arf_sgn(number) * fmin(fmax(fabs(value), DBL_MIN), DBL_MAX);
}

/* The sign of a - b, or NaN if it cannot be told. Neither may be undefined. */
static double compare(PopArithmetic *arithmetic, const arb_t a, const arb_t b)
{
    if (is_unknown(a) || is_unknown(b))
        return (double)NAN;
    bool finite = arb_is_finite(a) && arb_is_finite(b);
    if (!finite || !arb_overlaps(a, b))
        return arf_cmp(arb_midref(a), arb_midref(b));
    arithmetic->on_switch = true;
    if (arb_is_exact(a) && arb_is_exact(b))
        return 0;
    arithmetic->tied |= arithmetic->trust_ties;
    return arithmetic->trust_ties ? 0 : (double)NAN;
}

static void apply_comparison(PopArithmetic *arithmetic, arb_t result, PopOp op, const arb_t a,
                             const arb_t b)
{
    double sign = compare(arithmetic, a, b);
    if (!isnan(sign)) {
        arb_set_d(result, pop_op_apply(op, sign, 0, 0));
        return;
    }
    /* Balls that only touch still settle half of the comparisons. */
    double side = arb_le(a, b) ? -1 : 1;
    bool touch = arb_le(a, b) || arb_ge(a, b);
    if (touch && pop_op_apply(op, side, 0, 0) == pop_op_apply(op, 0, 0, 0))
        arb_set_d(result, pop_op_apply(op, 0, 0, 0));
    else
        arb_unit_interval(result);
}

static void apply_logic(arb_t result, PopOp op, const arb_t a, const arb_t b)
{
    PopTruth truth = pop_truth_not(pop_ball_truth(a));
    if (op != POP_NOT)
        truth =
            (op == POP_AND ? pop_truth_and : pop_truth_or)(pop_ball_truth(a), pop_ball_truth(b));
    if (truth == POP_UNSURE && (pop_ball_is_undefined(a) || pop_ball_is_undefined(b)))
        arb_set_d(result, (double)NAN);
    else
        pop_ball_set_truth(result, truth);
}

static void choose(arb_t result, PopTruth first, const arb_t a, const arb_t b, slong precision)
{
    if (first != POP_UNSURE)
        arb_set(result, first == POP_YES ? a : b);
    else if (arb_is_finite(a) && arb_is_finite(b))
        arb_union(result, a, b, precision);
    else
        arb_zero_pm_inf(result);
}

static void apply_floor(PopArithmetic *arithmetic, arb_t result, const arb_t a)
{
    fmpz_t whole;
    fmpz_init(whole);
    bool on_step = arb_is_finite(a) && arb_contains_int(a);
    arithmetic->on_switch |= on_step;
    if (on_step && !arb_is_exact(a) && arithmetic->trust_ties && arb_get_unique_fmpz(whole, a)) {
        arithmetic->tied = true;
        arb_set_fmpz(result, whole);
    } else if (arb_is_finite(a)) {
        arb_floor(result, a, arithmetic->precision);
    } else {
        arb_set(result, a);
    }
    fmpz_clear(whole);
}

static void apply_switch(PopArithmetic *arithmetic, arb_t result, PopOp op, const arb_srcptr x[3])
{
    slong precision = arithmetic->precision;
    if (op == POP_AND || op == POP_OR || op == POP_NOT) {
        apply_logic(result, op, x[0], x[1]);
    } else if (pop_ball_is_undefined(x[0]) || (op != POP_IF && pop_ball_is_undefined(x[1]))) {
        arb_set_d(result, (double)NAN);
    } else if (op == POP_IF) {
        choose(result, pop_ball_truth(x[0]), x[1], x[2], precision);
    } else if (op == POP_ABS) {
        arithmetic->on_switch |= arb_contains_zero(x[0]);
        arb_abs(result, x[0]);
    } else if (op == POP_FLOOR) {
        apply_floor(arithmetic, result, x[0]);
    } else if (pop_op_compares(op)) {
        apply_comparison(arithmetic, result, op, x[0], x[1]);
    } else {
        double sign = compare(arithmetic, x[0], x[1]);
        PopTruth first = isnan(sign) ? POP_UNSURE : pop_truth((sign < 0) == (op == POP_MIN));
        if (first == POP_UNSURE && arb_is_finite(x[0]) && arb_is_finite(x[1]))
            (op == POP_MIN ? arb_min : arb_max)(result, x[0], x[1], precision);
        else
            choose(result, first, x[0], x[1], precision);
    }
}

/* What is unknown may be undefined, and then so is a switch that reads it. */
static bool may_be_undefined(const arb_t result, PopOp op, const arb_t a, const arb_t b)
{
    bool is_settled = pop_ball_is_undefined(result) ||
                      ((op == POP_AND || op == POP_OR) && pop_ball_truth(result) != POP_UNSURE);
    return !is_settled && (is_unknown(a) || (op != POP_IF && is_unknown(b)));
}

/* Midpoint and radius would take the square of a wide ball below 0, so its ends are raised. */
static void apply_power(arb_t result, const arb_t base, const arb_t exponent, slong precision)
{
    if (arb_rel_accuracy_bits(base) > WIDE_BITS || !arb_is_positive(exponent) ||
        !(arb_is_int(exponent) || arb_is_nonnegative(base))) {
        arb_pow(result, base, exponent, precision);
        return;
    }
    arb_ptr ends = _arb_vec_init(3);
    arb_get_interval_arf(arb_midref(ends), arb_midref(ends + 1), base, precision);
    arb_pow(ends, ends, exponent, precision);
    arb_pow(ends + 1, ends + 1, exponent, precision);
    arb_union(result, ends, ends + 1, precision);
    if (arb_contains_zero(base))
        arb_union(result, result, ends + 2, precision);
    if (arb_is_nonnegative(ends) && arb_is_nonnegative(ends + 1))
        arb_nonnegative_part(result, result);
    _arb_vec_clear(ends, 3);
}

static void apply_product(arb_t result, const arb_t a, const arb_t b, slong precision)
{
    if (a != b || arb_rel_accuracy_bits(a) > WIDE_BITS) {
        arb_mul(result, a, b, precision);
        return;
    }
    arb_t two;
    arb_init(two);
    arb_set_ui(two, 2);
    apply_power(result, a, two, precision);
    arb_clear(two);
}

/* Arb's own bound for a wide ball can be far above the value at its upper end. */
static void apply_rising(arb_t result, void (*function)(arb_t, const arb_t, slong), const arb_t a,
                         slong precision)
{
    if (mag_cmp_2exp_si(arb_radref(a), 0) < 0) {
        function(result, a, precision);
        return;
    }
    arb_ptr ends = _arb_vec_init(2);
    arb_get_interval_arf(arb_midref(ends), arb_midref(ends + 1), a, precision);
    function(ends, ends, precision);
    function(ends + 1, ends + 1, precision);
    arb_union(result, ends, ends + 1, precision);
    _arb_vec_clear(ends, 2);
}

static void apply_smooth(arb_t result, PopOp op, const arb_t a, const arb_t b, slong precision)
{
    static void (*const functions[POP_OP_COUNT])(arb_t, const arb_t, slong) = {
        [POP_SQRT] = arb_sqrt,   [POP_EXP] = arb_exp,     [POP_EXPM1] = arb_expm1,
        [POP_LOG] = arb_log,     [POP_LOG1P] = arb_log1p, [POP_SIN] = arb_sin,
        [POP_COS] = arb_cos,     [POP_TAN] = arb_tan,     [POP_ASIN] = arb_asin,
        [POP_ACOS] = arb_acos,   [POP_ATAN] = arb_atan,   [POP_SINH] = arb_sinh,
        [POP_COSH] = arb_cosh,   [POP_TANH] = arb_tanh,   [POP_ASINH] = arb_asinh,
        [POP_ACOSH] = arb_acosh, [POP_ATANH] = arb_atanh, [POP_ERF] = arb_hypgeom_erf};
    switch (op) {
    case POP_ADD: arb_add(result, a, b, precision); break;
    case POP_SUB: arb_sub(result, a, b, precision); break;
    case POP_MUL: apply_product(result, a, b, precision); break;
    case POP_DIV:
    case POP_RATIO: arb_div(result, a, b, precision); break;
    case POP_POW: apply_power(result, a, b, precision); break;
    case POP_NEG: arb_neg(result, a); break;
    case POP_EXP:
    case POP_EXPM1:
    case POP_TANH:
    case POP_ERF: apply_rising(result, functions[op], a, precision); break;
    default: POP_INVARIANT(functions[op]); functions[op](result, a, precision);
    }
}

static bool is_outside_domain(PopOp op, const arb_t a, const arb_t b)
{
    arb_t gap;
    arb_init(gap);
    bool outside = false;
    if (op == POP_SQRT || op == POP_LOG) {
        outside = arb_is_negative(a);
    } else if (op == POP_POW) {
        outside = arb_is_negative(a) && !arb_contains_int(b);
    } else if (op == POP_LOG1P || op == POP_ACOSH) {
        arb_set_si(gap, op == POP_LOG1P ? -1 : 1);
        outside = arb_lt(a, gap);
    } else if (op == POP_ASIN || op == POP_ACOS || op == POP_ATANH) {
        arb_abs(gap, a);
        arb_sub_si(gap, gap, 1, MAG_BITS);
        outside = arb_is_positive(gap);
    }
    arb_clear(gap);
    return outside;
}

/* Arb gives no number: tell an undefined or infinite result from one that is merely unknown. */
static void settle_irregular(PopArithmetic *arithmetic, arb_t result, PopOp op, const arb_t a,
                             const arb_t b)
{
    double value = pop_op_apply(op, stand_in(arb_midref(a)), stand_in(arb_midref(b)), 0);
    bool undefined = pop_ball_is_undefined(a) || pop_ball_is_undefined(b);
    bool infinite = !arb_is_finite(a) || !arb_is_finite(b);
    bool divides = op == POP_DIV || op == POP_RATIO;
    bool at_pole = divides ? arb_is_zero(b) : (op == POP_LOG || op == POP_POW) && arb_is_zero(a);
    bool signs_known =
        (arb_is_exact(a) || !arb_contains_zero(a)) && (arb_is_exact(b) || !arb_contains_zero(b));
    bool is_sum = op == POP_ADD || op == POP_SUB;
    if (undefined || (at_pole && arithmetic->rejects_poles) ||
        (!infinite && is_outside_domain(op, a, b))) {
        arb_set_d(result, (double)NAN);
    } else if ((infinite || at_pole) && !is_unknown(a) && !is_unknown(b) &&
               (signs_known || is_sum)) {
        pop_ball_set(result, value, DBL_EPSILON * fabs(value));
    } else if (op == POP_SQRT && !infinite && arithmetic->trust_ties) {
        arithmetic->tied = arithmetic->on_switch = true;
        arb_sqrtpos(result, a, arithmetic->precision);
    } else {
        arb_zero_pm_inf(result);
    }
}

static bool is_extreme(const arb_t ball, slong bits)
{
    return (arf_cmpabs_2exp_si(arb_midref(ball), bits) > 0 ||
            arf_cmpabs_2exp_si(arb_midref(ball), -bits) < 0) &&
           arb_is_finite(ball) && !arb_contains_zero(ball);
}

static void apply_past(const PopArithmetic *arithmetic, arb_t result, PopExpr node,
                       const arb_t time, const arb_t hint)
{
    PopTrack track = pop_track_of(node);
    if (arithmetic->invents_past) {
        arb_set_d(result, 6 * pop_scatter(2 * track.index + pop_track_is_integral(track),
                                          (uint64_t)track.order));
        arb_add(result, result, time, arithmetic->precision);
        arb_sin(result, result, arithmetic->precision);
        arb_add_ui(result, result, 2, arithmetic->precision);
        arb_div_ui(result, result, 3, arithmetic->precision);
        return;
    }
    double when = arb_is_finite(time) ? pop_ball_value(time) : (double)NAN;
    double value = pop_look_back(&arithmetic->past, node, when, pop_ball_value(hint));
    double blur = pop_ball_error(time) > DBL_EPSILON * fabs(when) ? pop_ball_error(time) : 0;
    if (isfinite(value))
        pop_ball_set(
            result, value,
            pop_lookback_error(&arithmetic->past, node, when, pop_ball_value(hint), value, blur));
    else
        arb_zero_pm_inf(result);
}

/* Products grow with the square of the digits, and a function takes some tens of them. */
static uint64_t work_of(PopOp op, slong precision)
{
    uint64_t limbs = (uint64_t)precision / 64;
    uint64_t product = 40 + limbs * limbs / 3;
    if (op == POP_DIV || op == POP_SQRT || op == POP_NUMBER)
        return 2 * product;
    return op == POP_POW || (op > POP_NEG && !pop_op_switches(op)) ? 12 * product : product;
}

void pop_ball_apply(PopArithmetic *arithmetic, arb_t result, PopOp op, PopExpr node,
                    const arb_srcptr operands[3])
{
    arb_srcptr a = operands[0];
    arb_srcptr b = operands[1];
    pop_work_spend(work_of(op, arithmetic->precision));
    if (op == POP_NUMBER) {
        arb_set_fmpq(result, node->exact, arithmetic->precision);
    } else if (op == POP_PI) {
        arb_const_pi(result, arithmetic->precision);
    } else if (op == POP_INFINITY) {
        arb_pos_inf(result);
    } else if (op == POP_NAMED || (op == POP_RATIO && arb_is_zero(a) && arb_is_finite(b))) {
        arb_set(result, a);
    } else if (op == POP_PAST) {
        apply_past(arithmetic, result, node, b, operands[2]);
    } else if (pop_op_switches(op)) {
        apply_switch(arithmetic, result, op, operands);
        if (arithmetic->rejects_poles && may_be_undefined(result, op, a, b))
            arb_zero_pm_inf(result);
    } else {
        bool regular = arb_is_finite(a) && arb_is_finite(b);
        if (regular)
            apply_smooth(result, op, a, b, arithmetic->precision);
        if (!regular || !arb_is_finite(result))
            settle_irregular(arithmetic, result, op, a, b);
        /* These two come exponentially close to 1 with no small value on the way. */
        if ((op == POP_TANH || op == POP_ERF) && arf_cmpabs_2exp_si(arb_midref(a), 3) > 0)
            arithmetic->extreme = true;
    }
    arithmetic->extreme |= is_extreme(result, arithmetic->precision / 4);
}
